"""A solid that is pushed through itself."""

import re

import pytest

from support.solids import block, own_mesh

BAR = (
    f"{own_mesh('bar')} -order 1 -solid_density 1 -solid_young 1000 -solid_poisson 0 -bc_clamp foot -output_interval 0"
)
SQUASH = "-bc_displacement_tip -6,0,0 -steady"
BLOW = "-bc_traction_tip -600,0,0 -ts_dt 0.05 -ts_max_time 0.3"


@pytest.mark.parametrize(
    ("law", "load", "ranks"), [("stvk", SQUASH, 1), ("stvk", BLOW, 2), ("stvk -traces continuous", BLOW, 1)]
)
def test_a_nonlinear_law_stops_and_says_where(piola, law, load, ranks):
    run = piola(BAR, "-solid_model", law, load, status=3, ranks=ranks)
    place = re.search(r"solid cell that began at \((.*?), (.*?), (.*?)\)", run.stderr)
    assert place, run.stderr
    assert all(0 < float(value) < size for value, size in zip(place.groups(), (4, 1, 1), strict=True))
    assert all(ratio > 0 for ratio in run.history.get("min_jacobian", []))


def test_a_rubber_cannot_be_squashed_to_nothing(piola):
    run = piola(
        block(2),
        "-order 1 -solid_model neohookean -solid_mu 1 -solid_lambda 1 -bc_displacement_right -1.5,free -steady",
        status=3,
    )
    assert "solid cell that began at" in run.stderr


def test_a_sheet_cannot_be_stretched_to_no_thickness(piola):
    """St. Venant-Kirchhoff's law has none left at E11 + E22 = (1 - nu) / (2 nu), here a stretch of 1.32 each way."""
    sheet = f"{block(2)} -order 1 -solid_model stvk -solid_young 1 -solid_poisson 0.4 -solid_plane stress -steady"
    piola(sheet, "-bc_displacement_right 0.3,free -bc_displacement_top free,0.3")
    run = piola(sheet, "-bc_displacement_right 0.35,free -bc_displacement_top free,0.35", status=3)
    assert "solid cell that began at" in run.stderr


def test_the_linear_law_goes_on_and_warns(piola):
    run = piola(BAR, SQUASH)
    assert run.history["min_jacobian"][-1] == pytest.approx(-0.5)
    assert "inside out" in run.stderr
