"""A mesh in memory."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .shapes import Shape

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


@dataclass
class Block:
    """Elements of one shape and order. A row of `nodes` holds an element's indices into the mesh's points."""

    shape: Shape
    nodes: Indices

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def corners(self) -> Indices:
        return self.nodes[:, : self.shape.corners]

    @property
    def order(self) -> int:
        return self.shape.order(self.nodes.shape[1])


@dataclass
class Group:
    """A region or a boundary, with a name, a number or both. Groups may overlap.

    `members` are indices into the mesh's cells, or its facets, counted through the blocks in turn.
    """

    members: Indices
    name: str = ""
    number: int | None = None

    @property
    def label(self) -> str:
        return self.name or str(self.number)


@dataclass
class Mesh:
    """Points always have three coordinates. An open surface is a mesh whose cells are triangles in no plane.

    `facets` are only those sides of cells that some boundary names. Their further nodes are not used, so they may
    be given by their corners at any order. Data have a row for each point or cell, and a column for each component.
    """

    points: Floats
    cells: list[Block]
    facets: list[Block] = field(default_factory=list)
    regions: list[Group] = field(default_factory=list)
    boundaries: list[Group] = field(default_factory=list)
    point_data: dict[str, Floats] = field(default_factory=dict)
    cell_data: dict[str, Floats] = field(default_factory=dict)

    @property
    def dim(self) -> int:
        return self.cells[0].shape.dim

    @property
    def cell_count(self) -> int:
        return count(self.cells)

    def add_boundary(self, blocks: list[Block], name: str = "", number: int | None = None) -> None:
        first = count(self.facets)
        self.facets += blocks
        self.boundaries.append(Group(np.arange(first, count(self.facets)), name, number))


def count(blocks: list[Block]) -> int:
    return sum(len(block) for block in blocks)


def select(blocks: list[Block], members: Indices) -> list[Block]:
    """The elements with these indices, in the order of the blocks."""
    chosen, first = [], 0
    for block in blocks:
        own = members[(members >= first) & (members < first + len(block))]
        if len(own):
            chosen.append(Block(block.shape, block.nodes[own - first]))
        first += len(block)
    return chosen
