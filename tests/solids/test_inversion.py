"""A solid that is pushed through itself."""

import re

import pytest

from support.conditions import last
from support.solids import CONTINUOUS, FACET, TRACES, block, cases, neo_hookean, own_mesh, stretches_under

BAR = (
    f"{own_mesh('bar')} -order 1 -solid_density 1 -solid_young 1000 -solid_poisson 0 -bc_clamp foot -output_interval 0"
)
SQUASH = "-bc_displacement_tip -6,0,0 -steady"
BLOW = "-bc_traction_tip -600,0,0 -ts_dt 0.05 -ts_max_time 0.3"


@cases("law, load, ranks", [("stvk", SQUASH, 1)], [("stvk", BLOW, 2), ("stvk -traces continuous", BLOW, 1)])
def test_a_nonlinear_law_stops_and_says_where(piola, law, load, ranks):
    run = piola(BAR, "-solid_model", law, load, status=3, ranks=ranks)
    place = re.search(r"solid cell that began at \((.*?), (.*?), (.*?)\)", run.stderr)
    assert place, run.stderr
    assert all(0 < float(value) < size for value, size in zip(place.groups(), (4, 1, 1), strict=True))
    assert all(ratio > 0 for ratio in run.history.get("min_jacobian", []))


RUBBER = f"{block(2)} -solid_model neohookean -solid_mu 1 -solid_lambda 1 -steady"


@pytest.mark.long
def test_a_rubber_cannot_be_squashed_to_nothing(piola):
    run = piola(RUBBER, CONTINUOUS, "-order 1 -bc_displacement_right -1.5,free", status=3)
    assert "solid cell that began at" in run.stderr


@cases(
    "traces, order, squeeze, ranks",
    [(FACET, 2, 0.42, 1), (CONTINUOUS, 2, 0.42, 1)],
    [(FACET, 1, 0.5, 3), (FACET, 3, 0.5, 1), (CONTINUOUS, 3, 0.5, 2)],
)
def test_a_squeezed_block_stays_homogeneous(piola, traces, order, squeeze, ranks):
    run = piola(RUBBER, traces, f"-order {order} -bc_displacement_right {-squeeze},free", ranks=ranks)
    energy = neo_hookean(1, 1)
    height = stretches_under(lambda stretches: energy([1 - squeeze, *stretches[1:]]), (None, 0, None))[1]
    assert last(run, "a_dx", "a_dy") == pytest.approx([-squeeze, height - 1], rel=1e-6)
    assert run.stderr == ""


@TRACES
def test_a_pressure_far_above_the_shear_modulus_buckles_no_cell(piola, traces):
    """A nearly incompressible body deforms alike at any ambient pressure."""
    rubber = f"{block(2)} {traces} -solid_model neohookean -solid_mu 1 -solid_lambda 5e4 -steady"
    tips = []
    for level in 0, 30:
        loads = f"-bc_pressure_right {level}+0.2*y -bc_pressure_top {level}"
        tips.append(last(piola(rubber, loads, f"-output_dir level{level}"), "a_dx", "a_dy"))
    assert tips[1] == pytest.approx(tips[0], rel=0.04)


@cases("ranks", [1], [3])
def test_cells_that_part_from_their_facets_are_reported(piola, ranks):
    run = piola(RUBBER, "-stabilization 0.5 -order 1 -bc_traction_right 0,0.15", ranks=ranks)
    assert run.stderr.count("has come apart from its facets") == 1


@pytest.mark.long
def test_a_sheet_cannot_be_stretched_to_no_thickness(piola):
    """St. Venant-Kirchhoff's law has none left at E11 + E22 = (1 - nu) / (2 nu), here a stretch of 1.32 each way."""
    sheet = f"{block(2)} -order 1 -solid_model stvk -solid_young 1 -solid_poisson 0.4 -solid_plane stress -steady"
    piola(sheet, "-bc_displacement_right 0.3,free -bc_displacement_top free,0.3")
    run = piola(sheet, "-bc_displacement_right 0.35,free -bc_displacement_top free,0.35", status=3)
    assert "solid cell that began at" in run.stderr


@pytest.mark.long
def test_the_linear_law_goes_on_and_warns(piola):
    run = piola(BAR, SQUASH)
    assert run.history["min_jacobian"][-1] == pytest.approx(-0.5)
    assert "inside out" in run.stderr
