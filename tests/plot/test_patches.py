"""Cuts and subdivisions of quadratic cells."""

import itertools

import numpy as np
import pytest

from piola_plot.patches import EDGES, cut, whole_cells
from piola_plot.results import Frame, warped
from piola_plot.scene import outline


def quadratic(points):
    return points[..., :1] * points[..., 1:2] - points[..., 2:] ** 2


def unit_box(dim):
    """The unit square or cube as the simplices around its diagonal, with a quadratic field."""
    nodes = []
    for axes in itertools.permutations(range(dim)):
        vertices = np.cumsum([np.zeros(3), *np.eye(3)[list(axes)]], axis=0)
        nodes.append([*vertices, *((vertices[a] + vertices[b]) / 2 for a, b in EDGES[: 3 * (dim - 1)])])
    points = np.reshape(nodes, (-1, 3))
    return Frame(0, points, np.arange(len(points)).reshape(len(nodes), -1), np.zeros(len(nodes)), quadratic(points))


@pytest.mark.parametrize(("dim", "axis", "level"), [(2, 2, 0), (3, 0, 0.3), (3, 1, 0.5), (3, 2, 0), (3, 2, 1)])
def test_patches_tile_the_plane_and_carry_the_field(dim, axis, level):
    frame = unit_box(dim)
    patches = (cut(frame, axis, level) if dim == 3 else whole_cells(frame)).split(3)
    points = patches.sample(frame, frame.points)
    assert points[..., axis] == pytest.approx(np.clip(level, 0.001, 0.999) if dim == 3 else 0, abs=1e-8)
    assert patches.sample(frame, frame.values) == pytest.approx(quadratic(points), abs=1e-14)
    flat = np.delete(points, axis, axis=2)
    assert np.abs(np.linalg.det(flat[:, 1:] - flat[:, :1])).sum() / 2 == pytest.approx(1)
    assert np.linalg.norm(np.diff(outline(flat), axis=1), axis=2).sum() == pytest.approx(4)


def test_a_cut_along_faces_has_no_holes_where_the_displacement_jumps():
    frame = unit_box(3)
    # The faces on the plane x = y come to lie on x = 0, and the cells shrink away from them.
    frame.points[:, 0] -= frame.points[:, 1]
    sides = np.sign(frame.points[frame.cells, 0].mean(axis=1))
    displacement = np.outer(np.repeat(sides, 10), [1e-4, 0, 0])
    frame.points[:] = warped(frame.points + displacement, displacement, 1)
    flat = cut(frame, 0, 0).sample(frame, frame.points)[..., 1:]
    assert np.abs(np.linalg.det(flat[:, 1:] - flat[:, :1])).sum() / 2 == pytest.approx(1)
