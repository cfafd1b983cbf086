"""The artery tutorial: its volumes balance, and its outlets follow a circuit without the vessel."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.program import ROOT
from support.vessels import read_frame

TUTORIAL = ROOT / "tutorials" / "artery"
PROXIMAL, CAPACITANCE, DISTAL = np.array([[3.8e8, 7e8], [1.15e-10, 6e-11], [2.5e9, 4.6e9]])
EDGES = [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)]  # in VTK's order
CASE = ("-options_file", TUTORIAL / "artery.opts", "-output_interval 1 -output_fields velocity")


def lumen_volume(frame):
    """Of the quadratic tetrahedra, by a five-point rule that is exact for their cubic Jacobian determinant."""
    nodes = frame["points"][frame["cells"][frame["region"] == 0]]
    slopes = np.vstack([-np.ones(3), np.eye(3)])  # of the barycentric coordinates
    volume = 0
    for weight, point in [(-4 / 5, np.full(4, 1 / 4)), *((9 / 20, 1 / 6 + corner / 3) for corner in np.eye(4))]:
        corners = (4 * point[:, None] - 1) * slopes
        edges = [4 * (point[i] * slopes[j] + point[j] * slopes[i]) for i, j in EDGES]
        volume += weight / 6 * np.linalg.det(nodes.transpose(0, 2, 1) @ np.vstack([corners, edges])).sum()
    return volume


def integral(values, times):
    return np.r_[0, np.cumsum(np.diff(times) * (values[1:] + values[:-1]) / 2)]


def check(run):
    history = run.history
    times = history["time"]
    table_times, table_flows = np.loadtxt(TUTORIAL / "inflow.csv", delimiter=",", skiprows=2).T
    start = np.sin(np.pi * np.minimum(times, 0.06) / 0.12) ** 2
    # The inlet's rim follows the wall, and an iterative solver meets that coupling only to its tolerance.
    assert_allclose(-history["inlet_q"], 1e-6 * start * np.interp(times, table_times, table_flows), rtol=1e-6)

    # BDF2's derivative of the volume is the net inflow, but for terms of the order of the wall's strain in one step.
    net_inflow = -history["inlet_q"] - history["outlet_1_q"] - history["outlet_2_q"]
    volumes = np.array([lumen_volume(read_frame(run, number=number)) for number in range(len(times))])
    growth = (3 * volumes[2:] - 4 * volumes[1:-1] + volumes[:-2]) / (2 * history["dt"][2:])
    assert_allclose(growth, net_inflow[2:], rtol=0, atol=2e-3 * np.abs(net_inflow).max())

    for index, name in enumerate(["outlet_1", "outlet_2"]):
        flow, decay = history[f"{name}_q"], np.exp(-times / (DISTAL * CAPACITANCE)[index])
        capacitor = decay * (1e4 + integral(flow / decay, times) / CAPACITANCE[index])
        assert_allclose(history[f"{name}_p"], PROXIMAL[index] * flow + capacitor, rtol=0.01)
    assert (history["linear_its"][1:] / history["newton_its"][1:]).max() < 30


def test_the_first_steps(piola):
    check(piola(*CASE, "-order 1 -ts_max_steps 2"))


@pytest.mark.long
def test_a_heartbeat(piola):
    run = piola(*CASE, ranks=2)
    assert run.history["time"][-1] == pytest.approx(0.8)
    check(run)
