"""The normals of the smooth surface through the vertices of a triangulation.

In a frame (u, v, w) at a vertex, with w along a first guess of the normal, the quadric

    w = a u + b v + c u^2 + d u v + e v^2 + f w^2

is fitted to the two rings of vertices around it, and (-a, -b, 1) is the better normal. The term in w^2 makes the fit
exact on spheres and cylinders however they are triangulated.
"""

import numpy as np

from ..mesh import Floats, Indices
from ..simplices import dot, graph, half_edges, length, unit, vertex_normals

# These keep the curvature small where the points do not determine it, as across a strip that is one triangle wide.
RELATIVE_RIDGE, RIDGE = np.diag([0, 0, 1e-3, 1e-3, 1e-3, 1e-3]), np.diag([1e-9, 1e-9, 1e-5, 1e-5, 1e-5, 1e-4])
# A fit that turns the normal by more than this many radians has been misled by a rough surface.
LARGEST_TURN = 0.5
VERTICES_AT_ONCE = 20_000


def _refit(normals: Floats, guesses: Floats, owners: Indices, chords: Floats, weights: Floats) -> Floats:
    """`chords` lead from the vertices `owners`, which are sorted, to their neighbours."""
    first = unit(np.cross(normals, np.eye(3)[np.argmin(np.abs(normals), axis=1)]))
    second = np.cross(normals, first)
    u, v, w = (dot(chords, axis[owners]) for axis in (first, second, normals))
    terms = np.column_stack([u, v, u * u, u * v, v * v, w * w])
    weighted = weights[:, None] * terms
    starts = np.searchsorted(owners, np.arange(len(normals)))
    matrices = np.add.reduceat(weighted[:, :, None] * terms[:, None, :], starts)
    loads = np.add.reduceat(weighted * w[:, None], starts)
    a, b = np.linalg.solve(matrices * (1 + RELATIVE_RIDGE) + RIDGE, loads[..., None])[:, :2, 0].T
    fitted = unit(normals - a[:, None] * first - b[:, None] * second)
    return np.where((dot(fitted, guesses) > np.cos(LARGEST_TURN))[:, None], fitted, guesses)


def fitted_normals(points: Floats, triangles: Indices) -> Floats:
    """The triangles are oriented alike, and use every point."""
    guesses = vertex_normals(points, triangles)
    ring = graph(half_edges(triangles), len(points))
    normals = guesses.copy()
    for start in range(0, len(points), VERTICES_AT_ONCE):
        batch = slice(start, start + VERTICES_AT_ONCE)
        rings = (ring[batch] @ ring + ring[batch]).tocoo()
        owners, others = rings.row.astype(np.int64), rings.col
        chords = points[others] - points[start + owners]
        sizes = np.bincount(owners, length(chords)) / np.bincount(owners)
        chords /= sizes[owners, None]
        # Near vertices count most, and those where the surface has turned away do not count.
        facing = np.maximum(dot(guesses[others], guesses[start + owners]), 0)
        weights = facing**2 / (0.1 + dot(chords, chords)) ** 3
        for _ in range(3):
            normals[batch] = _refit(normals[batch], guesses[batch], owners, chords, weights)
    return normals
