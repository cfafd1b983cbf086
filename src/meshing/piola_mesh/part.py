"""What a reader returns."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, position
from .gmsh_nodes import columns_from_vtk
from .mesh import Block, Floats, Group, count
from .shapes import Shape

Data = dict[str, NDArray[Any]]


@dataclass
class Part:
    """A list of points with elements of any dimension. Groups and cell data count through the blocks in turn.

    Data keep their type, since integers may be tags.
    """

    source: str  # the file, for messages
    points: Floats
    blocks: list[Block]
    groups: list[Group] = field(default_factory=list)
    node_sets: list[Group] = field(default_factory=list)
    point_data: Data = field(default_factory=dict)
    cell_data: Data = field(default_factory=dict)
    # Whether the groups have yet to be found among the cell data.
    has_tags: bool = True
    # The name of a group of all its elements, which a part without one gets only if it needs it.
    name: str = ""

    @property
    def dim(self) -> int:
        return max((block.shape.dim for block in self.blocks if len(block)), default=0)

    def check(self) -> None:
        """Refuses what no reader may return, and gives points and data their usual shapes."""
        again = "Export it again."
        self.points = in_space(self.points)
        for block in self.blocks:
            block.nodes = np.asarray(block.nodes, dtype=np.int64)
            if len(block) and not 0 <= block.nodes.min() <= block.nodes.max() < len(self.points):
                raise InputError(f"{self.source}: a {block.shape.name} uses a node that is not in the file. {again}")
        if not (finite := np.isfinite(self.points).all(axis=1)).all():
            index = int(np.argmin(finite))
            raise InputError(
                f"{self.source}: node {index}, counted from 0, is at {position(self.points[index])}. {again}"
            )
        elements = count(self.blocks)
        for groups, rows in ((self.groups, elements), (self.node_sets, len(self.points))):
            for group in groups:
                if len(group.members) and not 0 <= group.members.min() <= group.members.max() < rows:
                    raise InputError(
                        f"{self.source}: the set {group.label} has members that are not in the file. {again}"
                    )
        for data, rows, kind in ((self.point_data, len(self.points), "points"), (self.cell_data, elements, "cells")):
            for name, values in data.items():
                if len(values) != rows:
                    raise InputError(f"{self.source}: {name} has {len(values)} values for {rows} {kind}. {again}")
                data[name] = values.reshape(rows, -1 if rows else 1)


def in_space(points: ArrayLike) -> Floats:
    """With three coordinates."""
    array = np.asarray(points, dtype=float)
    return array if array.shape[1] == 3 else np.pad(array, ((0, 0), (0, 3 - array.shape[1])))


def vtk_block(shape: Shape, nodes: ArrayLike) -> Block:
    """A block of order 1 or 2 from nodes in VTK's order."""
    array = np.asarray(nodes, dtype=np.int64)
    return Block(shape, array[:, columns_from_vtk(shape, array.shape[1])])


def _stack(tables: list[Data], rows: list[int]) -> Data:
    samples = {name: values for table in tables for name, values in table.items()}
    return {
        name: np.concatenate(
            [table.get(name, np.zeros((n, *like.shape[1:]), like.dtype)) for table, n in zip(tables, rows, strict=True)]
        )
        for name, like in samples.items()
    }


def concatenate(parts: list[Part]) -> Part:
    """Pieces of one file as one part. Data are 0 on pieces that lack them."""
    whole = Part(parts[0].source, np.concatenate([in_space(part.points) for part in parts]), [], has_tags=False)
    points = elements = 0
    for part in parts:
        whole.blocks += [Block(block.shape, block.nodes + points) for block in part.blocks]
        whole.groups += [Group(group.members + elements, group.name, group.number) for group in part.groups]
        whole.node_sets += [Group(group.members + points, group.name, group.number) for group in part.node_sets]
        points, elements = points + len(part.points), elements + count(part.blocks)
    whole.point_data = _stack([part.point_data for part in parts], [len(part.points) for part in parts])
    whole.cell_data = _stack([part.cell_data for part in parts], [count(part.blocks) for part in parts])
    return whole
