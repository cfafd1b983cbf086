"""The pulsatile profile at the inlet itself, at Womersley number 10."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.conditions import TRACES_AND_RANKS
from support.small_cases import assert_same
from support.vessels import mesh
from vessels.test_inflow import womersley

RADII = (0.02, 0.5, 0.8, 0.93)
PULSE = (
    f"-solid_regions none -bc_slip planes -fluid_density 3 -fluid_viscosity {3 * 2 * math.pi / 100} -output_interval 0"
    " -bc_flowrate_inlet_profile womersley -bc_opening_outlet 0 -flux_in inlet -ts_type bdf -ts_dt 0.025"
)
CHANNEL = f"{mesh('channel')} {PULSE} -order 4 -bc_flowrate_inlet 1e-3*(1+cos(2*pi*t)) " + " ".join(
    f"-probe_r{i} 0,{r}" for i, r in enumerate(RADII)
)


def assert_closed_form(history, dim, column, mean, tolerance):
    profile, _ = womersley(dim, 10)
    late = history["time"] > history["time"][-1] - 1
    for i, r in enumerate(RADII):
        expected = mean * (dim + 1) / 2 * (1 - r**2) + (profile(r) * np.exp(2j * np.pi * history["time"][late])).real
        assert_allclose(1e3 * history[f"r{i}_{column}"][late], expected, atol=tolerance)


@TRACES_AND_RANKS
def test_womersley_inlet_of_a_channel(piola, traces, ranks):
    start = "-initial_velocity 1e-3*(1.5*(1-y^2)+1),0"
    history = piola(CHANNEL, traces, start, "-ts_max_time 2", ranks=min(ranks, 2)).history
    assert_allclose(history["in_q"], -1e-3 * (1 + np.cos(2 * np.pi * history["time"])), atol=1e-16)
    assert_closed_form(history, 2, "ux", 1, 0.01)


@pytest.mark.long
def test_womersley_inlet_of_a_pipe(piola):
    probes = " ".join(f"-probe_r{i} {0.6 * r},{0.8 * r},0" for i, r in enumerate(RADII))
    case = (
        "-order 4 -traces continuous -bc_flowrate_inlet 1e-3*pi/4*cos(2*pi*t) -initial_velocity 0,0,1e-3 -ts_max_time 2"
    )
    assert_closed_form(piola(mesh("quarter-3d"), PULSE, probes, case).history, 3, "uz", 0, 0.02)


def test_womersley_inlet_goes_on_after_a_restart(piola):
    case = f"{CHANNEL} -order 2 -snes_rtol 1e-10 -ts_max_steps"
    whole = piola(case, 6, "-output_dir whole").history
    piola(case, 3)
    assert_same(piola(case, 6, "-restart latest").history, whole, 1e-8, ("r0_ux", "r3_ux"))
