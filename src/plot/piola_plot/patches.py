"""Turns quadratic cells into flat triangles that can be drawn: all of a surface, or a plane cut through a volume."""

import itertools
from dataclasses import dataclass

import numpy as np

from .results import Frame, Indices, Reals

# The edges whose midpoints follow the vertices of a quadratic tetrahedron. A triangle has the first three.
EDGES = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)]
# A quadratic tetrahedron as eight flat ones between its nodes.
EIGHTHS = np.array(
    [[0, 4, 6, 7], [1, 4, 5, 8], [2, 5, 6, 9], [3, 7, 8, 9], [6, 8, 4, 5], [6, 8, 5, 9], [6, 8, 9, 7], [6, 8, 7, 4]]
)
# With a tetrahedron's vertices sorted by height and one, two or three of them below a plane: the cut's triangles,
# each corner given by the edge that it lies on.
CUTS = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}


@dataclass
class Patches:
    """Triangles or segments, each inside one cell of a frame."""

    cells: Indices
    corners: Reals  # patch, corner, barycentric coordinate in the cell

    def sample(self, frame: Frame, nodal: Reals) -> Reals:
        """A field given at the frame's points: patch, corner, component."""
        weights = self.corners
        edges = EDGES[: frame.cells.shape[1] - weights.shape[2]]
        on_edges = np.stack([4 * weights[..., a] * weights[..., b] for a, b in edges], axis=-1)
        shapes = np.concatenate([weights * (2 * weights - 1), on_edges], axis=-1)
        sampled: Reals = shapes @ nodal[frame.cells[self.cells]]
        return sampled

    def split(self, parts: int) -> "Patches":
        """With each edge divided into that many parts."""
        pieces = unit_pieces(self.corners.shape[1], parts)
        corners = (pieces[None] @ self.corners[:, None]).reshape(-1, *self.corners.shape[1:])
        return Patches(np.repeat(self.cells, len(pieces)), corners)


def unit_pieces(corner_count: int, parts: int) -> Reals:
    """The pieces of a segment or a triangle: piece, corner, barycentric coordinate."""

    def lattice(total: int) -> Indices:
        points = [point for point in itertools.product(range(parts), repeat=corner_count) if sum(point) == total]
        return np.array(points, dtype=np.int64).reshape(-1, 1, corner_count)

    steps = np.eye(corner_count)
    upright = lattice(parts - 1) + steps
    return (upright if corner_count == 2 else np.concatenate([upright, lattice(parts - 2) + 1 - steps])) / parts


def whole_cells(frame: Frame) -> Patches:
    """For a frame of edges or triangles."""
    count, nodes = frame.cells.shape
    vertices = 2 if nodes == 3 else 3
    return Patches(np.arange(count), np.tile(np.eye(vertices), (count, 1, 1)))


def cut(frame: Frame, axis: int, level: float) -> Patches:
    """Where a frame of tetrahedra meets the plane on which a coordinate has that value."""
    coordinate = frame.points[:, axis]
    low, high = coordinate.min(), coordinate.max()
    margin = 1e-3 * (high - low)
    # A plane on the boundary is moved just inside, and one inside is moved off any nodes.
    if low - margin <= level <= high + margin:
        level = np.clip(level + 1e-7 * margin, low + margin, high - margin)
    heights = (coordinate - level)[frame.cells]
    crossed = np.flatnonzero((heights.min(axis=1) < 0) & (heights.max(axis=1) >= 0))
    parents = np.repeat(crossed, len(EIGHTHS))
    nodes = np.tile(EIGHTHS, (len(crossed), 1))
    nodes = np.take_along_axis(nodes, heights[parents[:, None], nodes].argsort(axis=1), axis=1)
    heights = heights[parents[:, None], nodes]
    vertices = np.eye(4)
    places = np.array([*vertices, *((vertices[a] + vertices[b]) / 2 for a, b in EDGES)])[nodes]

    cells, corners = [], []
    for below, triangles in CUTS.items():
        chosen = np.count_nonzero(heights < 0, axis=1) == below
        height, place = heights[chosen], places[chosen]
        for lower, upper in np.array(triangles).transpose(0, 2, 1):
            share = (height[:, lower] / (height[:, lower] - height[:, upper]))[..., None]
            corners.append((1 - share) * place[:, lower] + share * place[:, upper])
            cells.append(parents[chosen])
    pieces = np.concatenate(corners)
    # Where the plane passes through nodes, it leaves slivers.
    edges = pieces[:, 1:, :3] - pieces[:, :1, :3]
    has_area = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1) > 1e-7
    return Patches(np.concatenate(cells)[has_area], pieces[has_area])
