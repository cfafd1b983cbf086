"""Moves a surface along its normals, as far as the prisms that it sweeps stay sound and it meets no part of itself."""

from itertools import chain

import numpy as np
from scipy.spatial import cKDTree

from ..mesh import Floats, Indices
from ..simplices import Flags, along_plane, dot, graph, half_edges, least_around, length, sum_at, unit, vertex_normals
from .openings import Opening
from .surface import Surface

# A prism's section keeps at least this part of its base.
LEAST_SECTION = 0.25
# The surface could go this much further without meeting itself.
CLEARANCE = 1.15
THINNEST = 0.1
SMOOTHING_ROUNDS = 4
PAIRS_AT_ONCE = 200_000


class NoRoomError(Exception):
    def __init__(self, place: Floats) -> None:
        self.place = place


def _pierced(triangles: Floats, others: Floats) -> Flags:
    """Whether an edge of the other triangle passes through each triangle."""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    heights = dot(others - triangles[:, :1], unit(normals)[:, None])
    following = np.roll(heights, -1, axis=1)
    slack = 1e-7 * np.sqrt(length(normals))[:, None]
    rows, edges = np.nonzero((heights * following < 0) & (np.minimum(abs(heights), abs(following)) > slack))
    part = (heights[rows, edges] / (heights - following)[rows, edges])[:, None]
    arms = triangles[rows] - ((1 - part) * others[rows, edges] + part * others[rows, (edges + 1) % 3])[:, None]
    inside = (dot(np.cross(arms, np.roll(arms, -1, axis=1)), normals[rows, None]) >= 0).all(axis=1)
    return np.bincount(rows[inside], minlength=len(triangles)) > 0


def crossing(surface: Surface, moved: Flags | None = None) -> Flags:
    """The triangles that pass through others with which they share no vertex. One of the two must have `moved`."""
    corners, centres = surface.points[surface.triangles], surface.centres
    radii = length(corners - centres[:, None]).max(axis=1)
    found = cKDTree(centres).query_ball_point(centres, 2 * radii, return_sorted=False)
    larger = np.repeat(np.arange(len(found)), [len(near) for near in found])
    smaller = np.fromiter(chain.from_iterable(found), dtype=np.int64, count=len(larger))
    wanted = radii[smaller] <= radii[larger]
    if moved is not None:
        wanted &= moved[larger] | moved[smaller]
    pairs = np.column_stack([larger, smaller])[wanted]
    crossed = np.zeros(len(centres), dtype=bool)
    for batch in np.array_split(pairs, 1 + len(pairs) // PAIRS_AT_ONCE):
        first, second = surface.triangles[batch.T]
        batch = batch[(first[:, :, None] != second[:, None]).all(axis=(1, 2))]
        one, other = corners[batch.T]
        crossed[batch[_pierced(one, other) | _pierced(other, one)]] = True
    return crossed


class Sweep:
    """Outward for `side` 1, and inward for -1. The rims stay in the planes of their openings."""

    def __init__(self, surface: Surface, openings: list[Opening], side: int) -> None:
        self.surface, self.openings, self.side = surface, openings, side
        self.planes = np.zeros_like(surface.points)
        for opening in openings:
            self.planes[opening.rim] = opening.normal
        self.neighbours = graph(half_edges(surface.triangles), len(surface.points))
        self.facet_normals = side * unit(surface.area_vectors)
        self.normals = side * vertex_normals(surface.points, surface.triangles)
        self.directions = unit(along_plane(self.normals, self.planes))
        self._turn_from_facets()

    def _cosines(self, directions: Floats) -> Floats:
        return dot(directions[self.surface.triangles], self.facet_normals[:, None])

    def _least_cosines(self, directions: Floats) -> Floats:
        least = np.ones(len(directions))
        np.minimum.at(least, self.surface.triangles, self._cosines(directions))
        return least

    def _turn_from_facets(self) -> None:
        """On a sharp ridge, turns a direction towards the normals of the triangles that it grazes."""
        for step in range(40):
            grazed, corners = np.nonzero(self._cosines(self.directions) < 0.4)
            if len(grazed) == 0:
                return
            push = sum_at(self.surface.triangles[grazed, corners], self.facet_normals[grazed], len(self.directions))
            self.directions = unit(along_plane(self.directions + unit(push) / (5 + step), self.planes))

    def _smooth(self, vertices: Flags) -> None:
        """Directions that converge, as in the crotch of a fork, become more nearly parallel."""
        vertices = vertices | (self.neighbours @ vertices > 0)
        mean = unit(along_plane(self.directions + unit(self.neighbours @ self.directions), self.planes))
        vertices &= self._least_cosines(mean) >= np.minimum(self._least_cosines(self.directions), 0.5)
        self.directions[vertices] = mean[vertices]

    def _pinched(self, offsets: Floats) -> Flags:
        """The prisms in which a slice could hold a thin or inverted tetrahedron; see `prism_tetrahedra`."""
        triangles = np.sort(self.surface.triangles, axis=1)
        base, steps = np.diff(self.surface.points[triangles], axis=1), offsets[triangles]
        top = base + np.diff(steps, axis=1)
        area = np.cross(base[:, 0], base[:, 1])
        steps = steps * np.sign(dot(area, self.facet_normals))[:, None, None]
        first, *others = (dot(np.cross(a[:, 0], b[:, 1])[:, None], steps) for a in (base, top) for b in (base, top))
        grazing = first < 0.05 * length(area)[:, None] * length(steps)
        return np.asarray((grazing | (np.min(others, axis=0) < LEAST_SECTION * first)).any(axis=1))

    def _vertices_of(self, triangles: Indices) -> Flags:
        count = len(self.surface.points)
        return np.bincount(triangles.ravel(), minlength=count)[:count] > 0

    def offsets(self, thickness: Floats) -> tuple[Floats, Floats]:
        """For each vertex its offset, and the part of the thickness that there is room for."""
        points, triangles = self.surface.points, self.surface.triangles
        parts, checked = np.ones(len(points)), np.full_like(points, np.inf)
        attempt = 0
        while True:
            lengths = parts * thickness / np.maximum(dot(self.directions, self.normals), 0.6)
            offsets = lengths[:, None] * self.directions
            faulty = self._vertices_of(triangles[self._pinched(offsets)])
            if faulty.any():
                self._smooth(faulty)
                attempt += 1
                if attempt <= SMOOTHING_ROUNDS:
                    continue
            else:
                far = Surface(points + CLEARANCE * offsets, triangles).with_fans([each.rim for each in self.openings])
                moved = np.append((offsets != checked).any(axis=1), np.ones(len(self.openings), dtype=bool))
                faulty = self._vertices_of(far.triangles[crossing(far, moved[far.triangles].any(axis=1))])
                checked = offsets
                if not faulty.any():
                    return offsets, dot(offsets, self.normals) / thickness
            parts[faulty] *= 0.88
            if parts.min() < THINNEST:
                raise NoRoomError(points[np.argmin(parts)])
            for _ in range(3):
                parts = np.minimum(parts, 1.4 * least_around(self.neighbours, parts))


def prism_tetrahedra(triangles: Indices, bottom: int, top: int) -> Indices:
    """Between two copies of a surface whose points begin at those indices. Each side is split from its lower vertex
    in the bottom to its higher one in the top, so neighbours agree. The orientation is arbitrary."""
    ordered = np.sort(triangles, axis=1)
    prisms = np.column_stack([ordered + bottom, ordered + top])
    return prisms[:, [[0, 1, 2, 5], [0, 1, 4, 5], [0, 3, 4, 5]]].reshape(-1, 4)


def side_triangles(rim: Indices, bottom: int, top: int) -> Indices:
    """The sides of `prism_tetrahedra` along a rim."""
    edges = np.sort(np.column_stack([rim, np.roll(rim, -1)]), axis=1)
    return np.column_stack([edges + bottom, edges + top])[:, [[0, 1, 3], [0, 2, 3]]].reshape(-1, 3)
