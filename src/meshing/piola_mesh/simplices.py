"""Array operations on segments, triangles and tetrahedra that curving and meshing from a surface share."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.csgraph import connected_components

from .mesh import Floats, Indices
from .topology import row_keys

Flags = NDArray[np.bool_]

# Facets that meet at a larger angle between their normals have a sharp edge, unless the user sets another.
SHARP_DEGREES = 50.0


def dot(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.einsum("...i,...i->...", first, second))


def length(vectors: Floats) -> Floats:
    return np.sqrt(dot(vectors, vectors))


def unit(vectors: Floats) -> Floats:
    """A zero vector stays zero."""
    return np.asarray(vectors / np.maximum(length(vectors), np.finfo(float).tiny)[..., None])


def along_plane(vectors: Floats, normals: Floats) -> Floats:
    """Without their components along the normals, which are unit vectors or zero."""
    return vectors - dot(vectors, normals)[..., None] * normals


def sum_at(indices: Indices, values: Floats, count: int) -> Floats:
    """For each index below `count`, the sum of the rows of `values` that have it."""
    return np.column_stack([np.bincount(indices, column, count) for column in values.T])


def number_sets(rows: Indices) -> tuple[Indices, Indices]:
    """Numbers the rows so that those with the same entries, in any order, are equal. Also gives one row of each."""
    _, examples, numbers = np.unique(row_keys(np.sort(rows, axis=1)), return_index=True, return_inverse=True)
    return numbers, examples


def pairs_of(numbers: Indices) -> Indices:
    """The two places of each number that occurs exactly twice."""
    places = np.flatnonzero(np.bincount(numbers)[numbers] == 2)
    return places[np.argsort(numbers[places], kind="stable")].reshape(-1, 2)


def graph(edges: Indices, count: int) -> csr_matrix:
    """The symmetric matrix with 1 for each pair of indices that an edge joins."""
    both = np.concatenate([edges, edges[:, ::-1]])
    matrix = coo_matrix((np.ones(len(both)), tuple(both.T)), shape=(count, count)).tocsr()
    matrix.data[:] = 1
    return matrix


def least_around(neighbours: csr_matrix, values: NDArray[Any]) -> NDArray[Any]:
    """The least value of each vertex and its neighbours in a `graph`. Each vertex has some."""
    return np.asarray(np.minimum(values, np.minimum.reduceat(values[neighbours.indices], neighbours.indptr[:-1])))


def components(edges: Indices, count: int) -> Indices:
    """For each index below `count`, the number of the piece that the edges join it to."""
    return np.asarray(connected_components(graph(edges, count), directed=False)[1], dtype=np.int64)


def half_edges(triangles: Indices) -> Indices:
    """Row 3 t + i runs from corner i of triangle t to the next corner."""
    return triangles[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2)


def next_corner(corners: Indices) -> Indices:
    """Corner i of triangle t has the number 3 t + i, as has the half-edge that starts there."""
    return np.asarray(corners - corners % 3 + (corners + 1) % 3)


def area_vectors(points: Floats, triangles: Indices) -> Floats:
    first, second, third = points[triangles.T]
    return np.asarray(np.cross(second - first, third - first) / 2)


def vertex_normals(points: Floats, triangles: Indices) -> Floats:
    """The mean of the triangles' normals, weighted by their angles at the vertex."""
    corners = points[triangles]
    forward = unit(np.roll(corners, -1, axis=1) - corners)
    angles = np.arccos(np.clip(-dot(forward, np.roll(forward, 1, axis=1)), -1, 1))
    weighted = angles[..., None] * unit(area_vectors(points, triangles))[:, None]
    return unit(sum_at(triangles.ravel(), weighted.reshape(-1, 3), len(points)))


def drop_unused(points: Floats, elements: Indices) -> tuple[Floats, Indices]:
    used, renumbered = np.unique(elements, return_inverse=True)
    return points[used], renumbered.reshape(elements.shape)
