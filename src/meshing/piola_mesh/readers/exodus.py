"""Exodus II, through VTK: element blocks, side sets, node sets, and the variables of the first time step."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy

from ..mesh import Group, count
from ..part import Part, concatenate
from .vtk_files import complaints_raised, make, to_part

NODE_NUMBERS = "GlobalNodeId"


def _objects(reader: Any, kind: int, heading: str) -> Iterator[tuple[Any, str, int]]:
    """The grid, the name if it has one, and the number of each block or set."""
    output = reader.GetOutput()
    headings = [output.GetMetaData(index).Get(output.NAME()) for index in range(output.GetNumberOfBlocks())]
    grids = output.GetBlock(headings.index(heading))
    for index in range(reader.GetNumberOfObjects(kind)):
        name = reader.GetObjectName(kind, index)
        if (grid := grids.GetBlock(index)) and grid.GetNumberOfPoints():
            yield grid, "" if name.startswith("Unnamed ") else name, reader.GetObjectId(kind, index)


def _group(members: np.typing.NDArray[np.int64], name: str, number: int) -> Group:
    return Group(members, name, number) if number > 0 else Group(members, name or str(number))


def read(path: Path) -> list[Part]:
    reader = make("vtkIOExodus.vtkExodusIIReader")
    with complaints_raised():
        reader.SetFileName(str(path))
        reader.UpdateInformation()
        for kind in (reader.ELEM_BLOCK, reader.SIDE_SET, reader.NODE_SET):
            for index in range(reader.GetNumberOfObjects(kind)):
                reader.SetObjectStatus(kind, index, 1)
        for kind in (reader.ELEM_BLOCK, reader.NODAL):
            reader.SetAllArrayStatus(kind, 1)
        reader.ApplyDisplacementsOff()
        reader.GenerateObjectIdCellArrayOff()
        reader.GenerateGlobalNodeIdArrayOn()
        reader.Update()

    pieces = []
    for kind, heading in ((reader.ELEM_BLOCK, "Element Blocks"), (reader.SIDE_SET, "Side Sets")):
        for grid, name, number in _objects(reader, kind, heading):
            piece = to_part(grid, str(path))
            piece.groups = [_group(np.arange(count(piece.blocks)), name, number)]
            if kind == reader.SIDE_SET:
                piece.cell_data = {}
            pieces.append(piece)
    if not pieces:
        return []

    # VTK gives each block its own copy of the nodes that it uses.
    part = concatenate(pieces)
    numbers, first, node = np.unique(part.point_data[NODE_NUMBERS], return_index=True, return_inverse=True)
    part.points, part.point_data = part.points[first], {name: data[first] for name, data in part.point_data.items()}
    for block in part.blocks:
        block.nodes = node[block.nodes]
    for grid, name, number in _objects(reader, reader.NODE_SET, "Node Sets"):
        own = vtk_to_numpy(grid.GetPointData().GetArray(NODE_NUMBERS))
        part.node_sets.append(_group(np.flatnonzero(np.isin(numbers, own)), name, number))
    return [part]
