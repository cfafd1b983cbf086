"""A solid that is pushed through itself."""

import re

import pytest

from support.conditions import last
from support.solids import CONTINUOUS, block, cases, neo_hookean, own_mesh, stretches_under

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


@cases("order, squeeze, ranks", [(2, 0.3, 1)], [(1, 0.3, 3), (1, 1.5, 1)])
def test_facet_traces_that_buckle_falsely_are_reported(piola, order, squeeze, ranks):
    run = piola(RUBBER, f"-order {order} -bc_displacement_right {-squeeze},free", ranks=ranks)
    assert run.stderr.count("has come apart from its facets") == 1


@cases("cure", ["-stabilization 48"], [CONTINUOUS])
def test_the_cures_for_it_give_the_homogeneous_state(piola, cure):
    run = piola(RUBBER, cure, "-bc_displacement_right -0.3,free")
    energy = neo_hookean(1, 1)
    height = stretches_under(lambda stretches: energy([0.7, *stretches[1:]]), (None, 0, None))[1]
    assert last(run, "a_dx", "a_dy") == pytest.approx([-0.3, height - 1], rel=1e-6)
    assert run.stderr == ""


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
