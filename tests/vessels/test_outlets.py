"""Resistances, Windkessels and backflow."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.vessels import BOXES, mesh


@pytest.mark.parametrize("dim", [2, 3])
def test_windkessel_answers_a_sine(piola, dim):
    """Plug flow, so that the outlet's mean pressure is the Windkessel's. The miss is that of BDF2."""
    proximal, capacitance, distal, start = 2, 0.1, 5, 3
    history = piola(
        BOXES[dim],
        "-order 1 -fluid_density 1 -fluid_viscosity 1 -bc_slip bottom,top" + (",back,front" if dim == 3 else ""),
        f"-bc_flowrate_left sin(2*pi*t) -bc_windkessel_right {proximal},{capacitance},{distal},{start}",
        "-ts_type bdf -ts_dt 0.01 -ts_max_time 1 -flux_out right -output_interval 0",
        ranks=dim - 1,
    ).history
    t = history["time"][1:]
    impedance = distal / (1 + 2j * np.pi * distal * capacitance)
    periodic = ((proximal + impedance) * np.exp(2j * np.pi * t)).imag
    expected = periodic + (start - impedance.imag) * np.exp(-t / (distal * capacitance))
    assert_allclose(history["out_p"][1:], expected, atol=1e-3 * expected.max())


@pytest.mark.parametrize("dim", [2, 3])
def test_flow_splits_by_resistance(piola, dim):
    """The box's own resistance is about 1. In a steady flow a Windkessel's two resistances add."""
    history = piola(
        BOXES[dim],
        "-steady -fluid_density 1 -fluid_viscosity 0.1 -bc_flowrate_left 7 -bc_windkessel_right 0,0,1e6",
        "-bc_windkessel_top 5e5,1,1.5e6 -bc_windkessel_bottom 0,0,4e6 -flux_a right -flux_b top -flux_c bottom",
        "-backflow 0.5",
        ranks=5 - dim,
    ).history
    for name, flow in ("a", 4), ("b", 2), ("c", 1):
        assert_allclose(history[f"{name}_q"], flow, rtol=2e-5)
        assert_allclose(history[f"{name}_p"], 4e6, rtol=2e-5)


def test_backflow_through_a_stenosis(piola):
    """Without the damping, the first eddy to cross the outlet draws in energy without bound."""
    case = (
        f"{mesh('stenosis')} -mesh_size_factor 1.5 -fluid_density 1 -fluid_viscosity 2e-3 -flux_out outlet"
        " -bc_pressure_inlet 20*sin(2*pi*t/5) -bc_pressure_outlet 0 -ts_type bdf -ts_dt 0.05 -ts_max_time 5"
        " -snes_max_it 12 -snes_rtol 1e-3 -output_interval 0"
    )

    def largest_work(history):
        return np.sum(20 * np.abs(history["out_q"]) * history["dt"])

    damped = piola(case, "-backflow 0.5").history
    assert_allclose(damped["dt"][1:], 0.05)
    assert damped["out_q"].min() < -0.5 * damped["out_q"].max()
    assert damped["energy"].max() < largest_work(damped)
    free = piola(case, "-ts_max_steps 60").history
    assert free["energy"][-1] > 100 * largest_work(free)
