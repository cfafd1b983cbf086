"""Continuous traces, whose nodes belong to several facets, conditions and ranks."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support import vessels
from support.conditions import last
from support.small_cases import CUBE, FLUID, ONLY_FLUID, ONLY_SOLID, SOLID, SQUARE, assert_same

CONTINUOUS = "-traces continuous"


@pytest.mark.long
def test_half_a_channel_is_exact(piola):
    case = "-bc_flowrate_left 2/3 -bc_slip bottom -bc_traction_right 0,-0.2*y -steady -probe_a 0.3,0.6 -flux_out right"
    run = piola(SQUARE, ONLY_FLUID, CONTINUOUS, case, ranks=3)
    assert last(run, "a_ux", "a_uy", "a_p", "out_q") == pytest.approx([0.64, 0, 0.14, 2 / 3], abs=1e-9)


def test_a_wall_wins_over_a_given_velocity(piola):
    """The inflow is 0 at its two ends, so each of the outer facets of four loses a sixth."""
    case = "-bc_velocity_left 1,0 -bc_pressure_right 0 -steady -flux_in left -flux_wall top"
    assert last(piola(SQUARE, ONLY_FLUID, CONTINUOUS, case), "in_q", "wall_q") == pytest.approx(
        [-11 / 12, 0], abs=1e-12
    )


def test_inlets_that_meet_keep_their_rates(piola):
    inlets = "-bc_flowrate_left 1 -bc_flowrate_left_profile flat -bc_flowrate_top 2 -bc_flowrate_top_profile flat"
    case = "-bc_velocity_bottom 0.3,0.1,0 -bc_slip back -bc_pressure_right 0 -steady -flux_a left -flux_b top"
    run = piola(CUBE, ONLY_FLUID, CONTINUOUS, "-fluid_viscosity 1", inlets, case, ranks=2)
    assert last(run, "a_q", "b_q") == pytest.approx([-1, -2], rel=1e-13)


MOVING_RIM = (
    f"{vessels.mesh('channel')} {FLUID} {SOLID} {CONTINUOUS} -bc_slip planes -bc_support_outside 10,0"
    " -solid_force 40,0 -bc_flowrate_inlet 1 -bc_windkessel_outlet 0,0,2 -flux_in inlet -probe_a 0,1"
    " -ts_dt 0.2 -ts_max_steps 2 -snes_rtol 1e-12 -output_interval 0"
)


def test_an_inlet_keeps_its_rate_while_the_solid_moves_its_rim(piola):
    history = piola(MOVING_RIM).history
    assert history["a_dx"][-1] > 0.05
    assert_allclose(history["in_q"][1:], -1, rtol=1e-10)


@pytest.mark.long
def test_a_moving_rim_is_the_same_on_several_ranks(piola):
    assert_same(piola(MOVING_RIM, ranks=3).history, piola(MOVING_RIM).history, 1e-9, ("energy", "a_dx", "in_p"))


def test_the_mesh_follows_the_solid_where_it_meets_a_wall(piola):
    case = "-bc_displacement_right 0,0.05*t -bc_pressure_left 0 -ts_dt 0.5 -ts_max_steps 1 -probe_a 0.5,1"
    run = piola(SQUARE, FLUID, SOLID, CONTINUOUS, case, "-order 1 -output_interval 1")
    frame = vessels.read_frame(run)
    rise = run.history["a_dy"][-1]
    assert rise > 0.01
    assert frame["points"][vessels.points_of(frame, 0), 1].max() == pytest.approx(1 + rise, abs=0.1 * rise)


@pytest.mark.long
def test_slip_planes_meet_at_edges_and_corners(piola):
    case = "-bc_slip left,bottom,back -bc_traction_right 4,0,0 -steady -probe_a 1,1,1"
    run = piola(CUBE, ONLY_SOLID, CONTINUOUS, case, ranks=3)
    assert last(run, "a_dx", "a_dy", "a_dz") == pytest.approx(np.array([1, -1 / 3, -1 / 3]) * 4 * 3 / 80)


def test_slip_planes_that_meet_at_a_sharp_angle_hold_their_edge(piola, tmp_path):
    (tmp_path / "wedge.geo").write_text(
        "Point(1) = {0, 0, 0, 0.4}; Point(2) = {1, 0.1, 0, 0.4}; Point(3) = {1, 0.3, 0, 0.4};"
        "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1}; Curve Loop(1) = {1:3}; Plane Surface(1) = {1};"
        'Physical Surface("solid") = {1}; Physical Curve("sides") = {1, 3}; Physical Curve("end") = {2};\n'
    )
    run = piola("-mesh wedge.geo", SOLID, CONTINUOUS, "-bc_slip sides -bc_traction_end -6,0 -steady -probe_a 1,0.2")
    assert last(run, "a_dx", "a_dy") == pytest.approx([-0.1, -0.02])


@pytest.mark.long
def test_an_inlet_without_a_node_of_its_own_is_refused(piola):
    case = "-mesh_size_factor 1 -order 1 -bc_flowrate_left 1 -bc_pressure_right 0 -steady"
    assert "all nodes of this inlet lie on its rim" in piola(SQUARE, ONLY_FLUID, CONTINUOUS, case, status=2).stderr
