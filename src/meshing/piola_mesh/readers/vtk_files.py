"""VTU, VTP, legacy VTK, STL, PLY and OBJ, through VTK."""

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import vtkCellTypes

from ..errors import InputError
from ..gmsh_nodes import nearest_nodes, reference_nodes
from ..mesh import Block, Indices
from ..part import Data, Part, vtk_block
from ..shapes import HEXAHEDRON, LINE, PRISM, PYRAMID, QUADRILATERAL, TETRAHEDRON, TRIANGLE, Shape

READERS = {
    ".vtu": "vtkIOXML.vtkXMLUnstructuredGridReader",
    ".pvtu": "vtkIOXML.vtkXMLPUnstructuredGridReader",
    ".vtp": "vtkIOXML.vtkXMLPolyDataReader",
    ".vtk": "vtkIOLegacy.vtkDataSetReader",
    ".stl": "vtkIOGeometry.vtkSTLReader",
    ".obj": "vtkIOGeometry.vtkOBJReader",
    ".ply": "vtkIOPLY.vtkPLYReader",
}
# VTK's cell types of order 1 and 2, and its Lagrange cells of any order.
SHAPES = {
    **dict.fromkeys([3, 21], LINE),
    **dict.fromkeys([5, 22], TRIANGLE),
    **dict.fromkeys([9, 23, 28], QUADRILATERAL),
    **dict.fromkeys([10, 24], TETRAHEDRON),
    **dict.fromkeys([12, 25, 29], HEXAHEDRON),
    **dict.fromkeys([13, 26, 32], PRISM),
    **dict.fromkeys([14, 27], PYRAMID),
}
LAGRANGE = {68: LINE, 69: TRIANGLE, 70: QUADRILATERAL, 71: TETRAHEDRON, 72: HEXAHEDRON, 73: PRISM}
EMPTY, VERTEX, POLY_VERTEX, POLY_LINE, STRIP, POLYGON, PIXEL, VOXEL = 0, 1, 2, 4, 6, 7, 8, 11
# SimVascular stores any facet as a polygon, also a line or one of order 2.
FACE_POLYGONS = {2: LINE, 3: TRIANGLE, 4: QUADRILATERAL, 6: TRIANGLE, 8: QUADRILATERAL, 9: QUADRILATERAL}


def make(name: str) -> Any:
    """An object of a class such as vtkIOXML.vtkXMLPolyDataReader. Importing all of VTK would take seconds."""
    module, kind = name.split(".")
    return getattr(importlib.import_module(f"vtkmodules.{module}"), kind)()


@contextmanager
def complaints_raised() -> Iterator[None]:
    """VTK reports a damaged file as text, at times only as a warning, and returns what it had read so far."""
    window = vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)
    yield
    for report in re.split(r"\n\s*\n", window.GetOutput()):
        if report.strip().startswith("ERROR") or re.search("error|premature|unexpected", report, re.IGNORECASE):
            raise ValueError(re.sub(r"^vtk\w+ \(\w+\): ", "", report.strip().split("\n", 1)[-1]))


def _arrays(attributes: Any) -> Data:
    arrays = (attributes.GetArray(index) for index in range(attributes.GetNumberOfArrays()))
    return {array.GetName(): np.array(vtk_to_numpy(array)) for array in arrays if array and array.GetName()}


def _lagrange_block(shape: Shape, cell: Any, nodes: Indices) -> Block:
    """The nodes are told apart by their places in the reference cell, which VTK lays on [0, 1] in each direction."""
    places = np.reshape(cell.GetParametricCoords(), (-1, 3))[: nodes.shape[1], : shape.dim]
    ours = reference_nodes(shape, shape.order(nodes.shape[1]))
    return Block(shape, nodes[:, nearest_nodes((ours - ours.min(axis=0)) / np.ptp(ours, axis=0), places)])


def _blocks(grid: Any, kind: int, cells: Indices, nodes: Indices, is_face: bool) -> Iterator[Block]:
    """Each block has an element for each of these cells, all of one type and size."""
    size = nodes.shape[1]
    if kind in (PIXEL, VOXEL):
        yield Block(QUADRILATERAL if kind == PIXEL else HEXAHEDRON, nodes[:, [0, 1, 3, 2, 4, 5, 7, 6][:size]])
    elif kind == POLYGON and size in FACE_POLYGONS and (is_face or size <= 4):
        yield vtk_block(FACE_POLYGONS[size], nodes)
    elif kind == POLYGON:
        yield from (Block(TRIANGLE, nodes[:, [0, i, i + 1]]) for i in range(1, size - 1))
    elif kind == STRIP:
        yield from (Block(TRIANGLE, nodes[:, [i + i % 2, i + 1 - i % 2, i + 2]]) for i in range(size - 2))
    elif kind == POLY_LINE:
        yield from (Block(LINE, nodes[:, i : i + 2]) for i in range(size - 1))
    elif kind in SHAPES and size in [count for count, _, order in SHAPES[kind].types if order <= 2]:
        yield vtk_block(SHAPES[kind], nodes)
    elif kind in LAGRANGE and size in [LAGRANGE[kind].node_count(order) for order in range(1, 5)]:
        shape = LAGRANGE[kind]
        yield Block(shape, nodes) if size == shape.corners else _lagrange_block(shape, grid.GetCell(cells[0]), nodes)
    elif kind not in (EMPTY, VERTEX, POLY_VERTEX):
        raise NotImplementedError(f"{vtkCellTypes.GetClassNameFromTypeId(kind)} with {size} nodes")


def to_part(grid: Any, source: str, is_face: bool = False) -> Part:
    """Of any data set of VTK's."""
    if not grid or not grid.GetNumberOfPoints() or not grid.GetNumberOfCells():
        return Part(source, np.zeros((0, 3)), [])
    if grid.IsA("vtkPolyData"):
        lists = {VERTEX: grid.GetVerts(), POLY_LINE: grid.GetLines(), POLYGON: grid.GetPolys(), STRIP: grid.GetStrips()}
        kinds = np.repeat(list(lists), [cells.GetNumberOfCells() for cells in lists.values()])
        arrays = [cells for cells in lists.values() if cells.GetNumberOfCells()]
    else:
        if not grid.IsA("vtkUnstructuredGrid"):
            convert = make("vtkFiltersCore.vtkAppendFilter")
            convert.AddInputData(grid)
            convert.Update()
            grid = convert.GetOutput()
        kinds, arrays = vtk_to_numpy(grid.GetCellTypesArray()).astype(np.int64), [grid.GetCells()]
    sizes = np.concatenate([np.diff(vtk_to_numpy(cells.GetOffsetsArray())) for cells in arrays])
    connectivity = np.concatenate([vtk_to_numpy(cells.GetConnectivityArray()) for cells in arrays]).astype(np.int64)
    starts, cell_data = np.cumsum(sizes) - sizes, _arrays(grid.GetCellData())

    blocks, origins = [], [np.zeros(0, dtype=np.int64)]
    for size, kind in (divmod(int(key), 256) for key in np.unique(256 * sizes + kinds)):
        cells = np.flatnonzero((kinds == kind) & (sizes == size))
        try:
            own = list(_blocks(grid, kind, cells, connectivity[starts[cells, None] + np.arange(size)], is_face))
        except NotImplementedError as error:
            raise InputError(
                f"{source} has cells of a kind that Piola lacks: {error}. Cut them into tetrahedra first, "
                "as ParaView's Tetrahedralize does."
            ) from None
        blocks += own
        origins += [cells] * len(own)
    origin = np.concatenate(origins)
    points = np.array(vtk_to_numpy(grid.GetPoints().GetData()), dtype=np.float64)
    data = {name: values[origin] for name, values in cell_data.items()}
    return Part(source, points, blocks, point_data=_arrays(grid.GetPointData()), cell_data=data)


def _check_stl(path: Path) -> None:
    """VTK takes a truncated binary STL file for a smaller surface."""
    with path.open("rb") as file:
        head = file.read(512)
    if b"facet" not in head[:84] and not head[80:].isascii() or b"\0" in head[80:84]:
        triangles, room = int.from_bytes(head[80:84], "little"), (path.stat().st_size - 84) // 50
        if triangles > room:
            raise InputError(f"{path} is cut short: it has {max(room, 0)} of its {triangles} triangles. Copy it again.")


def read(path: Path, is_face: bool = False) -> list[Part]:
    ending = path.suffix.lower()
    reader = make(READERS[ending])
    if ending == ".vtk":
        for kind in ("Scalars", "Vectors", "Tensors", "Fields"):
            getattr(reader, f"ReadAll{kind}On")()
    if ending == ".stl":
        _check_stl(path)
    reader.SetFileName(str(path))
    with complaints_raised():
        reader.Update()
    part = to_part(reader.GetOutput(), str(path), is_face)
    if ending in (".obj", ".ply"):
        # These are colours and texture coordinates.
        part.cell_data = {}
        part.point_data = {name: values for name, values in part.point_data.items() if values.ndim == 1}
    return [part]
