"""The artery tutorial: its volumes balance, and its outlets follow a circuit without the vessel."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.program import ROOT
from support.vessels import read_frame

TUTORIAL = ROOT / "tutorials" / "artery"
PROXIMAL, CAPACITANCE, DISTAL = np.array([[3.8e8, 7e8], [1.15e-10, 6e-11], [2.5e9, 4.6e9]])


def lumen_volume(frame):
    """Exact at order 1, whose cells are straight."""
    corners = frame["points"][frame["cells"][frame["region"] == 0, :4]]
    return np.linalg.det(corners[:, 1:] - corners[:, :1]).sum() / 6


def integral(values, times):
    return np.r_[0, np.cumsum(np.diff(times) * (values[1:] + values[:-1]) / 2)]


def check(run):
    history = run.history
    times = history["time"]
    table_times, table_flows = np.loadtxt(TUTORIAL / "inflow.csv", delimiter=",", skiprows=2).T
    start = np.sin(np.pi * np.minimum(times, 0.06) / 0.12) ** 2
    assert_allclose(-history["inlet_q"], 1e-6 * start * np.interp(times, table_times, table_flows), rtol=1e-12)

    stroke = 1e-6 * integral(table_flows, table_times)[-1]
    stored = integral(-history["inlet_q"] - history["outlet_1_q"] - history["outlet_2_q"], times)
    frames = sorted((run.directory / "frames").glob("*.h5"))
    volumes = np.array([lumen_volume(read_frame(run, number=number)) for number in range(len(frames))])
    assert_allclose(volumes - volumes[0], stored[[int(frame.stem) for frame in frames]], atol=1e-3 * stroke)

    for index, name in enumerate(["outlet_1", "outlet_2"]):
        flow, decay = history[f"{name}_q"], np.exp(-times / (DISTAL * CAPACITANCE)[index])
        capacitor = decay * (1e4 + integral(flow / decay, times) / CAPACITANCE[index])
        assert_allclose(history[f"{name}_p"], PROXIMAL[index] * flow + capacitor, rtol=0.01)
    assert (history["linear_its"][1:] / history["newton_its"][1:]).max() < 30


def test_the_first_step(piola):
    check(piola("-options_file", TUTORIAL / "artery.opts", "-ts_max_steps 1"))


@pytest.mark.long
def test_a_heartbeat(piola):
    run = piola("-options_file", TUTORIAL / "artery.opts", ranks=2)
    assert run.history["time"][-1] == pytest.approx(0.8)
    check(run)
