"""Supports that act along the normal only, or vary from place to place."""

import pytest

from support.conditions import TRACES, TRACES_AND_RANKS, last
from support.small_cases import ONLY_SOLID, SQUARE
from support.vessels import mesh

TUBE = f"{mesh('quarter-3d')} -fluid_regions none -solid_density 2 -solid_mu 10 -solid_lambda 20 -output_interval 0"
SPRINGS = "-bc_slip planes -bc_support_outside 30,5 -bc_support_outside_direction normal"


@TRACES
def test_a_tube_slides_freely_along_its_axis(piola, traces):
    start = "-order 1 -initial_solid_velocity 0,0,1 -ts_dt 0.5 -ts_max_steps 2 -probe_a 1,1,0.2"
    assert last(piola(TUBE, traces, SPRINGS, start), "a_dx", "a_dz") == pytest.approx([0, 1], abs=1e-9)


def test_a_tube_that_slides_has_no_steady_state(piola):
    assert "nothing holds the solid" in piola(TUBE, SPRINGS, "-steady -check", status=2).stderr


def test_springs_along_the_normal_carry_a_pressure(piola):
    """Lame's d = a r + b / r, with the stress 60 a - 20 b / r^2 equal to -0.01 at r = 1 and to -30 d at r = 2."""
    run = piola(
        TUBE, SPRINGS, "-traces continuous -bc_slip planes,ends -bc_pressure_inside 0.01 -steady -probe_a 1,0,0.2"
    )
    b = 0.02 / 50
    assert last(run, "a_dx") == pytest.approx([b - b / 12], rel=0.01)


@TRACES_AND_RANKS
def test_graded_springs_under_a_load_in_proportion(piola, traces, ranks):
    case = (
        "-bc_support_right 'max(1, 3*y)*exp(y), y' -bc_traction_right 'max(1,3*y)*exp(y)/10,0' -steady -probe_a 0,0.3"
    )
    assert last(piola(SQUARE, ONLY_SOLID, traces, case, ranks=ranks), "a_dx", "a_dy") == pytest.approx(
        [0.1, 0], abs=1e-10
    )


@pytest.mark.parametrize(
    ("support", "words"),
    [("y-0.5,0", "must be at least 0"), ("t,0", "cannot depend on t"), ("stiffness,0", "stiffness is not defined")],
)
def test_wrong_supports_are_refused(piola, support, words):
    assert (
        words
        in piola(SQUARE, ONLY_SOLID, "-ts_dt 1 -ts_max_steps 1 -check -bc_support_right", support, status=2).stderr
    )
