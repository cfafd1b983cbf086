"""Walls that move as prescribed, and meshes that slide."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.vessels import BOXES, mesh, read_frame, vector


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("scheme", ["nonconservative", "conservative"])
def test_piston_displaces_its_volume(piola, dim, scheme):
    """A piston with a bulge, in a cylinder along which the mesh slides."""
    sides = "bottom,top" + (",back,front" if dim == 3 else "")
    run = piola(
        BOXES[dim],
        f"-scheme {scheme} -fluid_density 1 -fluid_viscosity 0.1 -bc_pressure_right 0 -snes_rtol 1e-12",
        f"-bc_displacement_left {vector(dim, '0.3*sin(t)*(1+y*(1-y))')}",
        f"-bc_slip {sides}" if scheme == "conservative" else f"-ale_slide {sides}",
        "-ts_dt 0.4 -ts_max_time 1.2 -flux_out right",
        ranks=2 if scheme == "conservative" else 1,
    )
    history = run.history
    assert_allclose(np.cumsum(history["out_q"] * history["dt"]), 0.35 * np.sin(history["time"]), atol=1e-12)
    assert history["div_l2"].max() < 1e-11
    x, y, _ = read_frame(run)["points"].T
    assert_allclose([x.min(), x.max(), y.min(), y.max()], [0.3 * np.sin(1.2), 1, 0, 1], atol=1e-12)


@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("time", ["-steady", "-ts_dt 0.5 -ts_max_steps 2"])
def test_flow_rate_holds_on_an_inlet_that_widens(piola, dim, time):
    run = piola(
        mesh("channel" if dim == 2 else "quarter-3d"),
        "-order 1 -fluid_density 1 -fluid_viscosity 0.01 -solid_density 1 -solid_mu 10 -solid_lambda 10",
        "-bc_slip planes,ends -bc_support_outside 10,0 -ale_slide inlet,outlet -bc_flowrate_inlet 1",
        f"-bc_windkessel_outlet 0,0,2 -flux_in inlet -probe_rim {vector(dim, 0, 1)} -snes_rtol 1e-12",
        time,
        ranks=dim - 1,
    )
    assert run.history["rim_dy"][-1] > 0.05
    assert_allclose(run.history["in_q"][-1], -1, rtol=1e-10)
