"""Adds the nodes that serendipity cells lack, in their faces and in their middle."""

import numpy as np

from .gmsh_nodes import GMSH_MIDDLES
from .mesh import Block, Mesh
from .topology import distinct_rows


def complete(mesh: Mesh) -> None:
    """A new node goes where the cell's own map puts it, so no shape changes. Point data are interpolated alike."""
    if all(block.nodes.shape[1] == block.shape.node_count(block.order) for block in mesh.cells):
        return
    # Each face or middle node of a cell of order 2: its block and column, and the nodes at its corners and edges.
    blocks = [
        Block(
            block.shape,
            np.pad(block.nodes, ((0, 0), (0, block.shape.node_count(2) - block.nodes.shape[1])), constant_values=-1),
        )
        for block in mesh.cells
    ]
    for size, edge_weight in ((4, 1 / 2), (8, 1 / 4)):
        places, stencils = [], []
        for block in blocks:
            middles = [set(map(int, middle)) for middle in GMSH_MIDDLES[block.shape].split()]
            for column, amid in enumerate(middles, block.shape.corners):
                if len(amid) == size:
                    edges = [i for i, ends in enumerate(middles, block.shape.corners) if len(ends) == 2 and ends < amid]
                    places.append((block, column))
                    stencils.append(block.nodes[:, [*amid, *edges]])
        if not places:
            continue
        stencil = np.concatenate(stencils)
        first, which = distinct_rows(np.sort(stencil[:, :size], axis=1))
        given = np.concatenate([block.nodes[:, column] for block, column in places])
        node = np.full(len(first), -1)
        node[which[given >= 0]] = given[given >= 0]
        missing = np.flatnonzero(node < 0)
        node[missing] = len(mesh.points) + np.arange(len(missing))
        weights = np.where(np.arange(stencil.shape[1]) < size, -1 / 4, edge_weight)
        mesh.points, *data = (
            np.concatenate([values, weights @ values[stencil[first[missing]]]])
            for values in (mesh.points, *mesh.point_data.values())
        )
        mesh.point_data = dict(zip(mesh.point_data, data, strict=True))
        start = 0
        for block, column in places:
            block.nodes[:, column] = node[which[start : start + len(block)]]
            start += len(block)
    mesh.cells = blocks
