"""meshio's meshes as parts."""

from typing import Any

import numpy as np

from ..part import Part, vtk_block
from ..shapes import HEXAHEDRON, LINE, PRISM, PYRAMID, QUADRILATERAL, TETRAHEDRON, TRIANGLE

SHAPES = {
    "line": LINE,
    "triangle": TRIANGLE,
    "quad": QUADRILATERAL,
    "tetra": TETRAHEDRON,
    "hexahedron": HEXAHEDRON,
    "wedge": PRISM,
    "pyramid": PYRAMID,
}


def to_part(mesh: Any, source: str, tags: str) -> Part:
    """`tags` is the one array of cell data that the format has."""
    shapes = [SHAPES.get(cells.type.rstrip("0123456789")) for cells in mesh.cells]
    blocks = [vtk_block(shape, cells.data) for shape, cells in zip(shapes, mesh.cells, strict=True) if shape]
    part = Part(source, mesh.points, blocks)
    if blocks and tags in mesh.cell_data:
        part.cell_data[tags] = np.concatenate(
            [own for shape, own in zip(shapes, mesh.cell_data[tags], strict=True) if shape]
        )
    return part
