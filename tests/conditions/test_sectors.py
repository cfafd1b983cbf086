"""Boundaries that are periodic by rotation: against closed forms, and against the whole ring."""

import numpy as np
import pytest

from support.conditions import last
from support.sectors import CENTRE, X, Y, at, curved_sector, text, vessel
from support.vessels import read_frame

FLUID = "-fluid_density 1 -fluid_viscosity 0.1"
SOLID = "-solid_density 1 -solid_mu 2 -solid_lambda 3"


@pytest.mark.parametrize(
    ("dim", "degrees", "traces", "ranks", "error"),
    [
        (2, 120, "facet", 3, 1e-3),
        (2, 120, "continuous", 1, 1e-3),
        pytest.param(3, 60, "continuous", 3, 1e-2, marks=pytest.mark.long),
    ],
)
def test_couette_flow_and_its_torque(piola, tmp_path, dim, degrees, traces, ranks, error):
    """The inner cylinder turns at the rate 1, so u = (4/r - r) / 3 and the shear stress is 8 mu / (3 r^2)."""
    run = piola(
        curved_sector(tmp_path, dim, degrees, "fluid", 0.25 if dim == 2 else 0.4),
        FLUID,
        f"-steady -traces {traces} -bc_velocity_inner '{text([f'-{Y}', X, 0], dim)}'",
        "-bc_slip ends" * (dim == 3),
        f"-torque_t inner -torque_t_about {text(CENTRE, dim)} -flux_cut cut -wall_shear inner",
        f"-probe_copy {text(at(1.5, degrees, 0.3), dim)}",
        ranks=ranks,
    )
    height = 1 if dim == 2 else 0.6
    stress = 0.8 / 3
    assert last(run, "t_z") == pytest.approx([-stress * np.radians(degrees) * height], rel=error)
    assert last(run, "cut_q") == pytest.approx([(4 * np.log(2) - 1.5) / 3 * height], rel=error)
    along = at(1, degrees + 90) - CENTRE
    assert last(run, "copy_ux", "copy_uy") == pytest.approx((4 / 1.5 - 1.5) / 3 * along[:2], abs=3 * error)
    wall = read_frame(run, "wall-frames")
    expected = stress * np.cross(wall["points"] - CENTRE, [0, 0, 1])
    assert wall["wall_shear"] == pytest.approx(expected, abs=0.1 * stress)


@pytest.mark.parametrize(
    ("dim", "traces", "ranks", "error"),
    [(2, "facet", 1, 2e-3), (2, "continuous", 3, 2e-3), pytest.param(3, "facet", 3, 1e-2, marks=pytest.mark.long)],
)
def test_a_thick_tube_under_pressure(piola, tmp_path, dim, traces, ranks, error):
    """Lame's d = a (4/r - r), clamped at r = 2, has the radial stress -2 a (mu + lambda) - 8 a mu / r^2."""
    run = piola(
        curved_sector(tmp_path, dim, 60, "solid", 0.25 if dim == 2 else 0.4),
        SOLID,
        f"-steady -traces {traces} -bc_pressure_inner 26e-6 -bc_clamp outer -reaction_r outer",
        "-bc_displacement_ends free,free,0" * (dim == 3),
        f"-probe_copy {text(at(1, 60, 0.3), dim)}",
        ranks=ranks,
    )
    assert last(run, "copy_dx", "copy_dy") == pytest.approx(3e-6 * (at(1, 60) - CENTRE)[:2], rel=error)
    # The stress -14e-6 acts on an arc whose chord is 2.
    force = -28e-6 * (1 if dim == 2 else 0.6) * (at(1, 30) - CENTRE)
    assert last(run, "r_x", "r_y") == pytest.approx(force[:2], rel=error)


def swirling_vessel(dim, traces):
    """A swirl twists and widens the wall.

    There is no upwinding, since its integral is inexact and so depends on the order of each cell's vertices.
    """
    swirl = text([f"-{Y} * (1 + t)", f"{X} * (1 + t)", 0], dim)
    return [
        FLUID,
        SOLID,
        f"-traces {traces} -ts_dt 0.1 -snes_rtol 1e-10 -ale_weight 1 -upwind 0",
        f"-bc_support_outer 5,0 -fluid_force '{swirl}'",
        f"-initial_velocity '{swirl}' -initial_solid_velocity '{swirl}'".replace("(1 + t)", "0.1"),
        f"-torque_t wetted -torque_t_about {text(CENTRE, dim)}",
        f"-probe_wall {text(at(1.1, 5, 0.6), dim)} -probe_core {text(at(0.3, 12, 0.6), dim)}",
    ]


def assert_is_a_sector_of(sector, whole, sectors, names=()):
    assert abs(whole.history["wall_dy"][-1]) > 1e-3
    for name in ("wall_dx", "wall_dy", "core_ux", "core_uy", "core_p", "min_jacobian", *names):
        assert last(sector, name) == pytest.approx(last(whole, name), rel=1e-7), name
    for name in ("t_z", "energy"):
        assert sectors * sector.history[name][-1] == pytest.approx(whole.history[name][-1], rel=1e-7), name
    assert sector.history["div_l2"].max() < 1e-10


@pytest.mark.parametrize(("traces", "sectors"), [("facet", 4), ("continuous", 2)])
def test_an_elastic_ring_full_of_fluid_across_a_restart(piola, tmp_path, traces, sectors):
    case = swirling_vessel(2, traces)
    whole = piola(vessel(tmp_path, 2, sectors, whole=True), *case, "-ts_max_steps 3 -output_dir whole")
    piola(vessel(tmp_path, 2, sectors), *case, "-ts_max_steps 2", ranks=3)
    assert_is_a_sector_of(piola("-mesh sector.msh", *case, "-ts_max_steps 3 -restart latest"), whole, sectors)


@pytest.mark.parametrize(("traces", "ranks"), [pytest.param("facet", 1, marks=pytest.mark.long), ("continuous", 3)])
def test_flow_through_an_elastic_tube(piola, tmp_path, traces, ranks):
    case = [*swirling_vessel(3, traces), "-ts_max_steps 1 -bc_slip ends -ale_slide inlet,outlet"]
    whole = piola(
        vessel(tmp_path, 3, 3, whole=True),
        *case,
        "-bc_flowrate_inlet 0.3 -bc_windkessel_outlet 0,0,1 -output_dir whole",
    )
    sector = piola(vessel(tmp_path, 3, 3), *case, "-bc_flowrate_inlet 0.1 -bc_windkessel_outlet 0,0,3", ranks=ranks)
    assert_is_a_sector_of(sector, whole, 3, ["core_uz", "wall_dz"])


def test_a_prepared_sector_that_is_periodic_along_its_axis_too(piola, tmp_path):
    case = [*swirling_vessel(3, "continuous"), f"-ts_max_steps 1 -order 1 -fluid_force '-{Y},{X},1'"]
    whole = piola(vessel(tmp_path, 3, 3, whole=True, periodic_ends=True), *case, "-output_dir whole")
    piola(vessel(tmp_path, 3, 3, periodic_ends=True), "-mesh_prepare sector.h5")
    assert_is_a_sector_of(piola("-mesh sector.h5", *case, ranks=3), whole, 3, ["core_uz", "wall_dz"])


def test_what_a_sector_cannot_have_is_refused(piola, tmp_path):
    tube = [curved_sector(tmp_path, 3, 60, "solid", 0.4), SOLID, "-steady -order 1 -bc_pressure_inner 1"]
    partial = "-traces continuous -bc_clamp outer -bc_displacement_ends 0,free,0"
    assert "mixes its given" in piola(*tube, partial, status=2).stderr
    assert "nothing holds the solid" in piola(*tube, "-bc_slip ends", status=2).stderr
    fibres = "-solid_model hgo -solid_fiber_k1 1 -solid_fiber_k2 1 -solid_fiber_angle 30 -bc_clamp outer"
    assert "is a periodic sector" in piola(*tube, fibres, status=2).stderr
