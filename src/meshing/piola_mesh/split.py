"""Cuts straight cells into simplices, for the steps that know no other shape."""

import numpy as np

from .mesh import Block, Group, Indices, Mesh, count
from .shapes import TETRAHEDRON, TRIANGLE


def _triangles(polygons: Indices) -> list[Indices]:
    """A quadrilateral is cut from its lowest node, so the two cells at it agree."""
    size = polygons.shape[1]
    turned = np.take_along_axis(polygons, (polygons.argmin(axis=1)[:, None] + np.arange(size)) % size, axis=1)
    return [turned[:, [0, corner, corner + 1]] for corner in range(1, size - 1)]


def _cut(blocks: list[Block]) -> tuple[list[Block], Indices]:
    """One block of simplices, and the element that each came from. A cell is the cone from its lowest node."""
    simplices, parents, first = [], [], 0
    for block in blocks:
        own = np.arange(first, first + len(block))
        first += len(block)
        if block.shape.corners == block.shape.dim + 1:
            pieces = [(block.corners, own)]
        elif block.shape.dim == 2:
            pieces = [(triangles, own) for triangles in _triangles(block.corners)]
        else:
            apex, pieces = block.corners.min(axis=1), []
            for side in block.shape.sides:
                away = block.nodes[:, side].min(axis=1) != apex
                for triangles in _triangles(block.nodes[away][:, side]):
                    pieces.append((np.column_stack([apex[away], triangles]), own[away]))
        simplices += [nodes for nodes, _ in pieces]
        parents += [parent for _, parent in pieces]
    if not blocks:
        return [], np.zeros(0, dtype=np.int64)
    shape = {2: TRIANGLE, 3: TETRAHEDRON}.get(blocks[0].shape.dim, blocks[0].shape)
    return [Block(shape, np.concatenate(simplices))], np.concatenate(parents)


def _inherit(groups: list[Group], parents: Indices, elements: int) -> list[Group]:
    inherited = []
    for group in groups:
        member = np.zeros(elements, dtype=bool)
        member[group.members] = True
        inherited.append(Group(np.flatnonzero(member[parents]), group.name, group.number))
    return inherited


def simplices(mesh: Mesh) -> Mesh:
    """The same mesh as one block of conforming triangles or tetrahedra, with its groups and data."""
    assert all(block.order == 1 for block in mesh.cells)
    (cells, cell_parents), (facets, facet_parents) = _cut(mesh.cells), _cut(mesh.facets)
    return Mesh(
        mesh.points,
        cells,
        facets,
        _inherit(mesh.regions, cell_parents, mesh.cell_count),
        _inherit(mesh.boundaries, facet_parents, count(mesh.facets)),
        mesh.point_data,
        {name: values[cell_parents] for name, values in mesh.cell_data.items()},
    )


def orient(mesh: Mesh) -> None:
    """Gives straight simplices a positive volume."""
    for block in mesh.cells:
        corners = mesh.points[block.nodes][:, :, : mesh.dim]
        negative = np.linalg.det(corners[:, 1:] - corners[:, :1]) < 0
        block.nodes[negative, :2] = block.nodes[negative, 1::-1]
