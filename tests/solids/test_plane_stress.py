"""Thin sheets."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.conditions import last
from support.solids import TRACES_AND_RANKS, block, cases, own_mesh
from support.vessels import read_frame

SHEET = "-solid_plane stress -steady"


@cases("law", ["neohookean"], ["linear", "stvk", "mooney_rivlin -solid_mooney_fraction 0.4"])
def test_a_strip_is_a_bar_with_free_sides(piola, law):
    material = f"-solid_model {law} -solid_young 1 -solid_poisson 0.45 -order 1 -steady -output_interval 1"
    strip = piola(block(2), SHEET, material, "-bc_traction_right 0.4,0 -output_dir strip")
    bar = piola(block(3), material, "-bc_traction_right 0.4,0,0")
    columns = "a_dx", "a_dy", "energy"
    assert_allclose(last(strip, *columns), last(bar, *columns), rtol=1e-9)
    assert_allclose(read_frame(strip)["stress"][0], read_frame(bar)["stress"][0], atol=1e-6)
    if law == "linear":
        assert_allclose(last(strip, *columns), [0.4, -0.45 * 0.4, 0.08], rtol=1e-10)


@pytest.mark.long
def test_a_rubber_strip_does_not_lock(piola):
    """Incompressible, it takes the traction mu (s - 1 / s^2) at the stretch s."""
    rubber = "-solid_model neohookean -solid_mu 1 -solid_lambda 1e7 -bc_traction_right 1.75,0"
    assert_allclose(last(piola(block(2), SHEET, rubber), "a_dx", "a_dy"), [1, np.sqrt(0.5) - 1], rtol=1e-6)


@TRACES_AND_RANKS
def test_a_cantilever(piola, traces, ranks):
    """Timoshenko and Goodier's, under a parabolic shear at its tip. The displacement is cubic, so order 3 is exact."""
    young, poisson, length, inertia = 1000, 0.3, 10, 1 / 12
    root = f"-define_c 1/(6*{young}*{inertia}) -bc_displacement_root '-c*2.3*y*(y^2-0.25), c*9*y^2'"
    case = f"-solid_density 1 -solid_young {young} -solid_poisson {poisson} -bc_traction_tip 0,6*(0.25-y^2) -order 3"
    run = piola(own_mesh("beam"), SHEET, traces, root, case, "-probe_a 10,0 -output_interval 0", ranks=ranks)
    deflection = (2 * length**3 + (4 + 5 * poisson) * length / 4) / (6 * young * inertia)
    assert last(run, "a_dy") == pytest.approx([deflection], rel=1e-8)


@pytest.mark.long
def test_it_is_refused_in_3d(piola):
    assert "the mesh is 3D" in piola(block(3), SHEET, "-solid_mu 1 -solid_lambda 1", status=2).stderr
