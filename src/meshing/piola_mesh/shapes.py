"""The shapes of cells and facets. Corners and further nodes are in Gmsh's order throughout piola-mesh."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Shape:
    name: str
    dim: int
    corners: int
    # The corners of each side, turning about its outward normal.
    sides: tuple[tuple[int, ...], ...]
    # Corners of simplices that fill the shape, positively oriented.
    simplices: tuple[tuple[int, ...], ...]
    # For each number of nodes, Gmsh's element type and the order.
    types: tuple[tuple[int, int, int], ...]

    def gmsh_type(self, nodes: int) -> int:
        return next(kind for count, kind, _ in self.types if count == nodes)

    def order(self, nodes: int) -> int:
        return next(order for count, _, order in self.types if count == nodes)

    def node_count(self, order: int) -> int:
        """Of the complete element."""
        return max(count for count, _, own in self.types if own == order)


LINE = Shape("line", 1, 2, ((0,), (1,)), ((0, 1),), ((2, 1, 1), (3, 8, 2), (4, 26, 3), (5, 27, 4)))
TRIANGLE = Shape(
    "triangle", 2, 3, ((0, 1), (1, 2), (2, 0)), ((0, 1, 2),), ((3, 2, 1), (6, 9, 2), (10, 21, 3), (15, 23, 4))
)
QUADRILATERAL = Shape(
    "quadrilateral",
    2,
    4,
    ((0, 1), (1, 2), (2, 3), (3, 0)),
    ((0, 1, 2), (0, 2, 3)),
    ((4, 3, 1), (8, 16, 2), (9, 10, 2), (16, 36, 3), (25, 37, 4)),
)
TETRAHEDRON = Shape(
    "tetrahedron",
    3,
    4,
    ((0, 2, 1), (0, 1, 3), (0, 3, 2), (3, 1, 2)),
    ((0, 1, 2, 3),),
    ((4, 4, 1), (10, 11, 2), (20, 29, 3), (35, 30, 4)),
)
HEXAHEDRON = Shape(
    "hexahedron",
    3,
    8,
    ((0, 3, 2, 1), (0, 1, 5, 4), (0, 4, 7, 3), (1, 2, 6, 5), (2, 3, 7, 6), (4, 5, 6, 7)),
    ((0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)),
    ((8, 5, 1), (20, 17, 2), (27, 12, 2), (64, 92, 3), (125, 93, 4)),
)
PRISM = Shape(
    "prism",
    3,
    6,
    ((0, 2, 1), (3, 4, 5), (0, 1, 4, 3), (0, 3, 5, 2), (1, 2, 5, 4)),
    ((0, 1, 2, 5), (0, 1, 5, 4), (0, 4, 5, 3)),
    ((6, 6, 1), (15, 18, 2), (18, 13, 2), (40, 90, 3), (75, 91, 4)),
)
PYRAMID = Shape(
    "pyramid",
    3,
    5,
    ((0, 1, 4), (3, 0, 4), (1, 2, 4), (2, 3, 4), (0, 3, 2, 1)),
    ((0, 1, 2, 4), (0, 2, 3, 4)),
    ((5, 7, 1), (13, 19, 2), (14, 14, 2), (30, 118, 3), (55, 119, 4)),
)

SHAPES = (LINE, TRIANGLE, QUADRILATERAL, TETRAHEDRON, HEXAHEDRON, PRISM, PYRAMID)
