"""The smooth curves and surfaces through the vertices of segments and triangles.

An edge from x0 to x1 becomes the cubic Bezier curve

    x(t) = (1 - t) x0 + t x1 + 3 t (1 - t) ((1 - t) c0 + t c1),

whose control offsets c0 and c1 make it tangent to the curve or the surface at both ends. A triangle becomes the cubic
patch on its three edges that reproduces quadratics.
"""

from dataclasses import dataclass

import numpy as np

from ..mesh import Floats, Indices
from ..simplices import (
    Flags,
    along_plane,
    area_vectors,
    components,
    dot,
    half_edges,
    length,
    next_corner,
    number_sets,
    pairs_of,
    unit,
)
from .normals import fitted_normals

# Neighbours that differ in direction by less than this many radians are in one line or plane. It allows for
# coordinates in single precision, or with five decimals.
FLAT = 2e-3


def _control_offsets(chords: Floats, tangents: Floats, directions: Floats) -> Floats:
    """`tangents` are each chord's projections at its two ends, and `directions` the unit vectors that turn with them.

    The tangents are lengthened so that the middle of an edge on a circle, a cylinder or a sphere is exact."""
    cosine = np.maximum(length(directions.sum(axis=1)) / 2, 0.7)
    stretch = 2 / (cosine * (1 + cosine))
    return np.asarray((stretch[:, None, None] * tangents - chords[:, None]) * np.array([[1], [-1]]) / 3)


def _mirrored(vectors: Floats, chords: Floats) -> Floats:
    """The vector at each end of an edge, reflected to the other end."""
    axes = unit(chords)[:, None]
    return vectors[:, ::-1] - 2 * dot(vectors[:, ::-1], axes)[..., None] * axes


def _joints(points: Floats, edges: Indices) -> tuple[Indices, Floats, Floats]:
    """Where exactly two edges meet: their ends, as 2 edge + end; the chords from there; and the angle turned."""
    ends = pairs_of(edges.ravel())
    chords = points[edges.ravel()[ends ^ 1]] - points[edges.ravel()[ends]]
    turn = np.arccos(np.clip(-dot(unit(chords[:, 0]), unit(chords[:, 1])), -1, 1))
    return ends, chords, turn


def bend_curves(points: Floats, edges: Indices, sharp: float, labels: Indices | None = None) -> Floats:
    """The control offsets of edges that form curves.

    Two edges in one line stay straight. A curve ends there, at a corner, at a branch, and where the label changes."""
    ends, arms, turn = _joints(points, edges)
    straight = np.zeros(len(edges), dtype=bool)
    straight[ends[turn < FLAT] // 2] = True
    smooth = (turn <= sharp) & ~straight[ends // 2].any(axis=1)
    if labels is not None:
        smooth &= labels[ends[:, 0] // 2] == labels[ends[:, 1] // 2]
    ends, arms = ends[smooth], arms[smooth]

    # The tangent of the circle through a vertex and its two neighbours, directed along each edge.
    inverted = arms / dot(arms, arms)[..., None]
    outward = unit(inverted - inverted[:, ::-1])
    directions = np.zeros((2 * len(edges), 3))
    directions[ends] = outward * (1 - 2 * (ends % 2))[..., None]
    directions = directions.reshape(-1, 2, 3)

    chords = points[edges[:, 1]] - points[edges[:, 0]]
    known = directions.any(axis=2, keepdims=True)
    directions = np.where(known, directions, -_mirrored(directions, chords))
    offsets = _control_offsets(chords, dot(chords[:, None], directions)[..., None] * directions, directions)
    return np.asarray(offsets * known.any(axis=1, keepdims=True))


def _plane_patches(points: Floats, edges: Indices, normals: Floats, pairs: Indices) -> Indices:
    """For each triangle the number of its plane patch, or -1. A patch has a vertex inside it, which the strips of a
    cylinder have not."""
    coplanar = pairs[length(normals[pairs[:, 0] // 3] - normals[pairs[:, 1] // 3]) < FLAT]
    patches = components(coplanar // 3, len(normals))
    on_border = np.zeros(len(points), dtype=bool)
    on_border[np.delete(edges, coplanar.ravel(), axis=0)] = True
    return np.where(np.isin(patches, patches[np.flatnonzero(~on_border[edges[:, 0]]) // 3]), patches, -1)


def curves_and_corners(points: Floats, edges: Indices, sharp: float) -> tuple[Indices, Indices]:
    """For each edge, the number of the network of curves that it is in, and how many corners and branches that has."""
    networks = components(edges, len(points))
    ends, _, turn = _joints(points, edges)
    is_corner = np.bincount(edges.ravel(), minlength=len(points)) > 2
    is_corner[edges.ravel()[ends[turn > sharp, 0]]] = True
    return networks[edges[:, 0]], np.bincount(networks[is_corner], minlength=len(points))[networks[edges[:, 0]]]


def _smooth_pairs(points: Floats, triangles: Indices, sharp: float, labels: Indices | None) -> Indices:
    """The pairs of half-edges across which the surface is smooth."""
    edges = half_edges(triangles)
    pairs = pairs_of(number_sets(edges)[0])
    left, right = pairs.T // 3
    normals = unit(area_vectors(points, triangles))
    patches = _plane_patches(points, edges, normals, pairs)
    smooth = (dot(normals[left], normals[right]) >= np.cos(sharp)) & (patches[left] == patches[right])
    smooth &= edges[pairs[:, 0], 0] == edges[pairs[:, 1], 1]
    if labels is not None:
        border = np.flatnonzero(smooth & (labels[left] != labels[right]))
        # The zigzag around facets that a formula has picked is no line of the geometry.
        curves, corners = curves_and_corners(points, edges[pairs[border, 0]], sharp)
        smooth[border[5 * corners < np.bincount(curves)[curves]]] = False
    return np.asarray(pairs[smooth])


@dataclass
class Patches:
    """Curved segments or triangles. Edge i of a triangle runs from its corner i to the next."""

    controls: Floats  # for each facet, edge and end, the control offset
    normals: Floats  # for each facet and corner; zero on a curve
    creases: Flags  # for each facet and edge, whether the smooth surface ends there

    def offsets(self, weights: Floats, facets: Indices | None = None) -> Floats:
        """From the flat facets to the curved ones, at barycentric coordinates for all facets or for each."""
        controls = self.controls if facets is None else self.controls[facets]
        start, end = (values[..., : controls.shape[1]] for values in (weights, np.roll(weights, -1, axis=-1)))
        bubble = 1.5 * weights.prod(axis=-1, keepdims=True) if weights.shape[-1] == 3 else 0
        factors = np.stack([3 * start**2 * end + bubble, 3 * start * end**2 + bubble], axis=-1)
        return np.asarray(np.einsum("...ij,...ijk->...k", factors, controls))


def bend_surface(points: Floats, triangles: Indices, sharp: float, labels: Indices | None = None) -> Patches:
    """Neighbours are oriented alike. The surface is smooth except at creases: sharp edges, edges of one or three
    triangles, and the borders of plane patches and between labels. A crease is a smooth curve of its own."""
    edges = half_edges(triangles)
    pairs = _smooth_pairs(points, triangles, sharp, labels)
    creases = np.ones(len(edges), dtype=bool)
    creases[pairs] = False

    # A vertex on a crease has one normal for each sector between the creases that meet there.
    links = np.concatenate([np.column_stack([pairs[:, i], next_corner(pairs[:, 1 - i])]) for i in (0, 1)])
    sectors = components(links, len(edges))
    places = np.empty((sectors.max() + 1, 3))
    places[sectors] = points[edges[:, 0]]
    normals = fitted_normals(places, sectors.reshape(-1, 3))[sectors]

    # The tip of a cone has no normal.
    flat_normals = np.repeat(unit(area_vectors(points, triangles)), 3, axis=0)
    known = ~np.isin(sectors, sectors[dot(normals, flat_normals) < np.cos(max(sharp, np.pi / 4))])
    ends = np.column_stack([np.arange(len(edges)), next_corner(np.arange(len(edges)))])
    chords = points[edges[:, 1]] - points[edges[:, 0]]
    at_ends = np.where(known[ends, None], normals[ends], _mirrored(normals[ends], chords))
    controls = _control_offsets(chords, along_plane(chords[:, None], at_ends), at_ends)
    controls[~known[ends].any(axis=1)] = 0

    numbers, examples = number_sets(edges[creases])
    curves = edges[creases][examples]
    bends = bend_curves(points, curves, sharp)[numbers]
    same_way = edges[creases, 0] == curves[numbers, 0]
    controls[creases] = np.where(same_way[:, None, None], bends, bends[:, ::-1])
    normals = np.where(known[:, None], normals, flat_normals)
    return Patches(controls.reshape(-1, 3, 2, 3), normals.reshape(-1, 3, 3), creases.reshape(-1, 3))


def bend_facets(points: Floats, facets: Indices, sharp: float, labels: Indices) -> Patches:
    """`sharp` is in radians."""
    if facets.shape[1] == 3:
        return bend_surface(points, facets, sharp, labels)
    controls = bend_curves(points, facets, sharp, labels)[:, None]
    return Patches(controls, np.zeros((len(facets), 2, 3)), np.ones((len(facets), 1), dtype=bool))
