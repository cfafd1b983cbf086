"""Isotropic remeshing: long edges are split, short ones collapsed, edges flipped, and the vertices spread evenly over
the given surface. Each step changes all the edges at once that do not touch.

Gmsh's remeshing needs a parametrisation, which fails on the slivers of CAD exports and on rough scans.
"""

import numpy as np
from scipy.sparse import csr_matrix
from scipy.spatial import cKDTree

from ..curving.smooth import curves_and_corners
from ..mesh import Floats, Indices
from ..simplices import (
    Flags,
    along_plane,
    area_vectors,
    dot,
    graph,
    half_edges,
    least_around,
    length,
    next_corner,
    number_sets,
    pairs_of,
    sum_at,
    unit,
)
from .sizes import Sizes
from .surface import Locator, Surface

# An edge is kept between these multiples of the size.
SHORTEST, LONGEST = 0.75, 1.4
PASSES = 8


def _keys(edges: Indices) -> Indices:
    return np.asarray(edges.min(axis=-1) << 32 | edges.max(axis=-1))


def _quality(points: Floats, triangles: Indices) -> Floats:
    """1 for an equilateral triangle, 0 for a flat one."""
    sides = points[triangles] - points[np.roll(triangles, 1, axis=1)]
    squares = np.maximum(dot(sides, sides).sum(axis=1), np.finfo(float).tiny)
    return np.asarray(4 * np.sqrt(3) * length(area_vectors(points, triangles)) / squares)


def _feature_edges(surface: Surface, size: float, sharp: float) -> Indices:
    """The rims, and the sharp edges that form long curves with few corners. Other sharp edges are roughness."""
    edges, normals = half_edges(surface.triangles), unit(surface.area_vectors)
    left, right = pairs_of(number_sets(edges)[0]).T
    creases = edges[left[dot(normals[left // 3], normals[right // 3]) < np.cos(sharp)]]
    curves, corners = curves_and_corners(surface.points, creases, sharp)
    lengths = np.bincount(curves, length(np.diff(surface.points[creases], axis=1)[:, 0]))
    kept = lengths[curves] > (3 + corners) * size
    return np.concatenate([edges[surface.free_edges()], creases[kept]])


def _apart(claims: Indices, costs: Floats, count: int, neighbours: csr_matrix | None = None) -> Indices:
    """Some rows of `claims`, cheap ones first, of which no two share a vertex or hold two `neighbours`."""
    waiting, chosen = np.argsort(costs), [np.empty(0, dtype=np.int64)]
    for _ in range(4):
        ranks, first = np.arange(len(waiting)), np.full(count, len(costs))
        np.minimum.at(first, claims[waiting], ranks[:, None])
        first = first if neighbours is None else least_around(neighbours, first)
        chosen.append(waiting[(first[claims[waiting]] == ranks[:, None]).all(axis=1)])
        free = np.bincount(claims[chosen[-1]].ravel(), minlength=count) == 0
        free = free if neighbours is None else least_around(neighbours, free)
        waiting = waiting[free[claims[waiting]].all(axis=1)]
    return np.concatenate(chosen)


class Remesher:
    """A vertex on two feature edges stays on their curve, and one on any other number of them stays put."""

    def __init__(self, surface: Surface, sizes: Sizes, sharp: float) -> None:
        self.locator, self.field = Locator(surface), sizes
        self.points, self.triangles, self.sizes = surface.points.copy(), surface.triangles, sizes(surface.points)
        self.features = _feature_edges(surface, sizes.least, sharp)
        self.random = np.random.default_rng(0)
        while self._split():
            pass
        self.segments = self.points[self.features]
        self.segment_tree = cKDTree(self.segments.mean(axis=1))

    def _relative_lengths(self, edges: Indices) -> Floats:
        start, end = edges[..., 0], edges[..., 1]
        return np.asarray(2 * length(self.points[end] - self.points[start]) / (self.sizes[start] + self.sizes[end]))

    def _feature_counts(self) -> Indices:
        return np.bincount(self.features.ravel(), minlength=len(self.points))

    def _normals(self) -> Floats:
        areas = np.repeat(area_vectors(self.points, self.triangles), 3, axis=0)
        return unit(sum_at(self.triangles.ravel(), areas, len(self.points)))

    def _split(self) -> int:
        edges = half_edges(self.triangles)
        keys = np.unique(_keys(edges[self._relative_lengths(edges) > LONGEST]))
        if len(keys) == 0:
            return 0
        first, middles = len(self.points), (self.points[keys >> 32] + self.points[keys & 0xFFFFFFFF]) / 2
        self.points, self.sizes = np.concatenate([self.points, middles]), np.append(self.sizes, self.field(middles))
        for _ in range(3):
            sides = half_edges(self.triangles).reshape(-1, 3, 2)
            lengths = self._relative_lengths(sides) * np.isin(_keys(sides), keys)
            cut = lengths.any(axis=1)
            turned = (lengths[cut].argmax(axis=1)[:, None] + np.arange(3)) % 3
            a, b, c = np.take_along_axis(self.triangles[cut], turned, axis=1).T
            middle = first + np.searchsorted(keys, _keys(np.column_stack([a, b])))
            halves = np.column_stack([a, middle, c, middle, b, c]).reshape(-1, 3)
            self.triangles = np.concatenate([self.triangles[~cut], halves])
        cut = np.isin(_keys(self.features), keys)
        middle = first + np.searchsorted(keys, _keys(self.features[cut]))
        halves = np.column_stack([self.features[cut].ravel(), np.repeat(middle, 2)])
        self.features = np.concatenate([self.features[~cut], halves])
        return len(keys)

    def _collapse(self) -> int:
        """Merges the ends of short edges: in the middle, or at the end that is on more feature edges."""
        edges, count = half_edges(self.triangles), len(self.points)
        neighbours, ranks = graph(edges, count), np.array([0, 2, 1, 2])[np.minimum(self._feature_counts(), 3)]
        short = edges[self._relative_lengths(edges) < SHORTEST]
        keys, examples, uses = np.unique(_keys(short), return_index=True, return_counts=True)
        short = short[examples]
        lower = ranks[short].min(axis=1)
        allowed = (lower == 0) | ((lower == 1) & np.isin(keys, _keys(self.features)))
        costs = self._relative_lengths(short[allowed]) * self.random.uniform(1, 3, np.count_nonzero(allowed))
        chosen = np.flatnonzero(allowed)[_apart(short[allowed], costs, count, neighbours)]
        # The surface keeps its topology if the ends share no neighbours but the tips of the edge's triangles.
        shared = neighbours[short[chosen, 0]].multiply(neighbours[short[chosen, 1]]).getnnz(axis=1)
        short = short[chosen[shared == uses[chosen]]]

        points, target, owner = self.points.copy(), np.arange(count), np.full(count, -1)
        lean = np.sign(np.diff(ranks[short], axis=1))
        points[short] = (((1 - lean) * points[short[:, 0]] + (1 + lean) * points[short[:, 1]]) / 2)[:, None]
        owner[short] = np.arange(len(short))[:, None]
        changed = self.triangles[(owner[self.triangles] >= 0).sum(axis=1) == 1]
        before, after = (unit(area_vectors(each, changed)) for each in (self.points, points))
        around = unit(self._normals()[changed].sum(axis=1))
        longest = length(points[changed] - points[np.roll(changed, 1, axis=1)]).max(axis=1)
        spoilt = dot(after, around) < np.minimum(0.6, dot(before, around))
        spoilt |= longest > LONGEST * self.sizes[changed].mean(axis=1)
        short = np.delete(short, owner[changed[spoilt]].max(axis=1), axis=0)

        self.points[short], target[short[:, 0]] = points[short], short[:, 1]
        kept = target == np.arange(count)
        self.points, self.sizes, target = self.points[kept], self.sizes[kept], (np.cumsum(kept) - 1)[target]
        self.triangles, self.features = (
            rows[(rows != np.roll(rows, 1, axis=1)).all(axis=1)]
            for rows in (target[self.triangles], target[self.features])
        )
        return len(short)

    def _gaps(self, edges: Indices) -> Floats:
        """From the middle of each edge to the given surface, over the size."""
        middles = self.points[edges].mean(axis=1)
        return np.asarray(length(self.locator.projected(middles) - middles) / self.sizes[edges].mean(axis=1))

    def _flip(self) -> int:
        """Swaps the diagonals of pairs of triangles, for better shapes and, where they bend, to follow the surface."""
        edges = half_edges(self.triangles)
        left, right = pairs_of(number_sets(edges)[0]).T
        quads = np.column_stack([edges[left], edges[next_corner(left), 1], edges[next_corner(right), 1]])
        old, new = quads[:, [[0, 1, 2], [1, 0, 3]]], quads[:, [[0, 3, 2], [1, 2, 3]]]
        qualities = [_quality(self.points, pair.reshape(-1, 3)).reshape(-1, 2).min(axis=1) for pair in (old, new)]
        normals = [unit(area_vectors(self.points, pair.reshape(-1, 3))).reshape(-1, 2, 3) for pair in (old, new)]
        around = unit(self._normals()[quads].sum(axis=1))[:, None]
        before, after = (dot(pair, around).min(axis=1) for pair in normals)
        allowed = (after >= np.minimum(0.5, before)) & (qualities[1] > np.minimum(0.3, qualities[0]))
        allowed &= ~np.isin(_keys(quads[:, :2]), _keys(self.features)) & ~np.isin(_keys(quads[:, 2:]), _keys(edges))

        gains = qualities[1] - qualities[0]
        bent = allowed & (np.minimum(*(dot(pair[:, 0], pair[:, 1]) for pair in normals)) < 0.8)
        gains[bent] += 4 * (self._gaps(quads[bent, :2]) - self._gaps(quads[bent, 2:]))
        wanted = np.flatnonzero(allowed & (gains > 0.01))
        chosen = wanted[_apart(quads[wanted], -gains[wanted], len(self.points))]
        self.triangles[np.column_stack([left, right])[chosen] // 3] = new[chosen]
        return len(chosen)

    def _on_features(self, points: Floats) -> Floats:
        """The nearest points of the given feature edges."""
        near = self.segments[self.segment_tree.query(points, min(8, len(self.segments)))[1]]
        starts, chords = near[..., 0, :], near[..., 1, :] - near[..., 0, :]
        along = np.clip(dot(points[:, None] - starts, chords) / np.maximum(dot(chords, chords), 1e-300), 0, 1)
        feet = starts + along[..., None] * chords
        return np.asarray(feet[np.arange(len(points)), length(feet - points[:, None]).argmin(axis=1)])

    def _spread(self) -> None:
        """Moves each vertex to the centroid of its triangles or feature edges, and back onto the given surface."""
        counts = self._feature_counts()
        points, areas = self.points.copy(), area_vectors(self.points, self.triangles)

        def centroids(elements: Indices, measures: Floats, vertices: Flags) -> Floats:
            corners = elements.shape[1]
            sizes = self.sizes[elements].mean(axis=1) ** (corners - 1)
            weights = (measures / sizes + 1e-12) / sizes
            moments = np.column_stack([weights[:, None] * self.points[elements].mean(axis=1), weights])
            sums = sum_at(elements.ravel(), np.repeat(moments, corners, axis=0), len(points))[vertices]
            return sums[:, :3] / sums[:, 3:]

        inner, on_curve = counts == 0, counts == 2
        steps = centroids(self.triangles, length(areas), inner) - points[inner]
        points[inner] = self.locator.projected(points[inner] + along_plane(steps, self._normals()[inner]))
        lengths = length(np.diff(self.points[self.features], axis=1)[:, 0])
        points[on_curve] = self._on_features(centroids(self.features, lengths, on_curve))
        self.points, self.sizes = points, self.field(points)

    def run(self) -> Surface:
        """The new vertices lie on the given triangles."""
        for _ in range(PASSES):
            self._split()
            while self._collapse() > 0.005 * len(self.points):
                self._flip()
            for _ in range(2):
                self._flip()
                self._spread()
        for _ in range(5):
            self._flip()
        return Surface(self.points, self.triangles)
