"""The law of Holzapfel, Gasser and Ogden, with given directions and with those of a vessel's own frame."""

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

from support.conditions import last
from support.solids import CONTINUOUS, FACET, TRACES, block, cases, helices, hgo, inflated_radii, stretches_under, tube
from support.vessels import points_of, read_frame, vector

MATRIX = "-solid_model hgo -solid_mu 1 -solid_lambda 499"  # Poisson's ratio is 0.499
FIBERS = f"{MATRIX} -solid_fiber_k1 2 -solid_fiber_k2 1.5"
PAIR = [(0.8, 0.6, 0), (0.8, -0.6, 0)]


@cases(
    "dim, plane, tractions, kappa",
    [(3, "strain", (2, 1.5, 0), 0.1)],
    [(3, "strain", (2, 0, 0), 0), (2, "strain", (2, 0, None), 0.2), (2, "stress", (2, 1.5, 0), 0)],
)
def test_uniaxial_and_biaxial_stretch(piola, dim, plane, tractions, kappa):
    run = piola(
        block(dim),
        f"{FIBERS} -solid_fiber_dispersion {kappa} -solid_plane {plane} -steady -order 1",
        f"-solid_fiber_1 {vector(dim, 4, 3)} -solid_fiber_2 {vector(dim, -0.4, 0.3)}",
        f"-bc_traction_right {vector(dim, tractions[0])} -bc_traction_top {vector(dim, 0, tractions[1])}",
    )
    expected = stretches_under(hgo(1, 499, 2, 1.5, kappa, PAIR), tractions) - 1
    assert_allclose(last(run, *["a_dx", "a_dy", "a_dz"][:dim]), expected[:dim], rtol=1e-7)


@pytest.mark.long
def test_fibers_carry_no_compression(piola):
    case = f"{block(2)} {MATRIX} -bc_traction_right -0.5,0 -steady -order 1"
    fibrous = piola(case, FIBERS, "-solid_fiber_1 1,0")
    assert last(fibrous, "a_dx") == pytest.approx(last(piola(case, "-solid_model neohookean"), "a_dx"), rel=1e-9)


LAYERS = [hgo(1, 499, 2, 1.5, 0, helices(29)), hgo(0.5, 249.5, 1, 0.7, 0.1, helices(62))]
TWO_LAYERS = (
    f"{FIBERS} -solid_adventitia_mu 0.5 -solid_adventitia_lambda 249.5 -solid_adventitia_fiber_k1 1"
    " -solid_adventitia_fiber_k2 0.7 -solid_adventitia_fiber_dispersion 0.1"
    " -fluid_regions none -bc_pressure_inside 1.5 -steady -output_interval 0"
)
ANGLES = "-solid_fiber_angle 29 -solid_adventitia_fiber_angle 62"
DIRECTIONS = (
    "-define_r sqrt(x^2+y^2) -define_pitch 'r*tan(pi/180*(r < 1.5 ? 29 : 62))'"
    " -solid_fiber_1 -y,x,pitch -solid_fiber_2 -y,x,-pitch"
)


@pytest.mark.long
@pytest.mark.parametrize(
    ("fibers", "traces", "ranks"),
    [(ANGLES, CONTINUOUS, 2), (DIRECTIONS, CONTINUOUS, 1), (DIRECTIONS, FACET, 1)],
)
def test_inflation_and_extension_of_two_layers(piola, fibers, traces, ranks):
    ends = "-bc_slip planes -bc_displacement_ends free,free,0.1*z"
    run = piola(tube(3), TWO_LAYERS, fibers, traces, ends, ranks=ranks)
    assert_allclose(last(run, "inner_dx", "outer_dx"), inflated_radii(LAYERS, 1.5, 1.1)[::2] - [1, 2], atol=0.003)


@TRACES
def test_a_2d_mesh_is_a_cross_section(piola, traces):
    run = piola(tube(2), TWO_LAYERS, ANGLES, traces, "-bc_slip planes -order 3 -mesh_size_factor 0.5")
    assert_allclose(last(run, "inner_dx", "outer_dx"), inflated_radii(LAYERS, 1.5)[::2] - [1, 2], rtol=0.002)


def fibers_at_rest(piola, case, ranks=1):
    """The solid's points, and the two families there."""
    frame = read_frame(piola(case, f"{FIBERS} -solid_density 1 -solid_fiber_angle 30 -steady", ranks=ranks))
    solid = points_of(frame, 1)
    return frame["points"][solid], frame["fiber_1"][solid], frame["fiber_2"][solid]


def degrees_between(a, b):
    """Of lines, which have no sense."""
    return np.degrees(np.arctan2(norm(np.cross(a, b), axis=-1), np.abs(np.sum(a * b, axis=-1))))


def test_the_frame_of_a_tube_comes_from_its_interface(piola):
    fluid = "-fluid_density 1 -fluid_viscosity 1 -bc_pressure_outlet 0 -bc_clamp ends"
    points, first, second = fibers_at_rest(piola, f"{tube(3)} {fluid} -traces continuous -mesh_size_factor 0.5")
    around = np.cross([0, 0, 1], points)
    around /= norm(around, axis=1)[:, None]
    for family, side in (first, 1), (second, -1):
        assert degrees_between(family, around * np.cos(np.pi / 6) + [0, 0, side / 2]).max() < 0.5


@pytest.mark.long
def test_the_frame_follows_each_branch_of_a_fork_on_any_number_of_ranks(piola):
    artery = (
        "-mesh artery.geo -order 1 -traces continuous -fluid_regions none -bc_clamp ends -solid_fiber_surface interface"
    )
    points, first, second = fibers_at_rest(piola, artery)
    assert_allclose(degrees_between(first, second), 60, atol=1e-4)
    tilts = np.radians([0, 25, -35])
    axes = np.c_[np.sin(tilts), 0 * tilts, np.cos(tilts)]
    ends = 1e-3 * np.array([[0, 0, 0], [6.5, 0, 29], [0, 0, 11] + 17 * axes[2]])
    for end, axis in zip(ends, axes, strict=True):
        near = norm(points - end, axis=1) < 4.5e-3
        errors = degrees_between((first - second)[near], axis)
        assert near.sum() > 50 and np.median(errors) < 5 and errors.max() < 15, (np.median(errors), errors.max())
    again = fibers_at_rest(piola, artery, ranks=3)
    assert_allclose(np.sort(np.abs(again[1]), axis=0), np.sort(np.abs(first), axis=0), atol=1e-6)


@cases(
    "options, message",
    [
        ("", "needs the directions of its fibres"),
    ],
    [
        ("-solid_fiber_1 1,0", "give 3 components"),
        ("-solid_fiber_1 'x < 0.5 ? 0 : 1, 0, 0'", "the direction is 0 at ("),
        ("-solid_fiber_1 1,0,0 -solid_fiber_angle 30", "conflicts with -solid_fiber_angle"),
        ("-solid_fiber_1 1,0,0 -solid_fiber_dispersion 0.4", "at most 0.33"),
        ("-solid_fiber_angle 30", "Name the wall's inner surface with -solid_fiber_surface"),
        ("-solid_fiber_angle 30 -bc_pressure_right 1", "the wall's surface is flat"),
    ],
)
def test_fibers_that_cannot_be_are_refused(piola, options, message):
    assert message in piola(block(3), FIBERS, options, "-steady -check", status=2).stderr


@pytest.mark.long
def test_directions_without_the_law_are_refused(piola):
    run = piola(block(2), "-solid_mu 1 -solid_lambda 1 -solid_fiber_angle 30 -steady", status=2)
    assert "no effect without -solid_model hgo" in run.stderr
