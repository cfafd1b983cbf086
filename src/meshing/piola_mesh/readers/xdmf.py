"""XDMF 2 and 3, through lxml and h5py.

meshio reads one grid a file and fails on names in lower case, and Debian's VTK lacks its XDMF readers.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from lxml import etree
from numpy.typing import NDArray

from ..errors import InputError, notice
from ..mesh import Block, Group, Indices
from ..part import Part, vtk_block
from ..shapes import HEXAHEDRON, LINE, PRISM, PYRAMID, QUADRILATERAL, SHAPES, TETRAHEDRON, TRIANGLE

INCLUDE = "{http://www.w3.org/2001/XInclude}include"
NAMES = {shape.name: shape for shape in SHAPES} | {
    "polyline": LINE,
    "edge": LINE,
    "tri": TRIANGLE,
    "quad": QUADRILATERAL,
    "tet": TETRAHEDRON,
    "hex": HEXAHEDRON,
    "wedge": PRISM,
}
# The codes of a mixed topology, with their numbers of nodes. The first three are followed by that number.
POLYVERTEX, POLYLINE, POLYGON = 1, 2, 3
CODES = {
    **{4: (TRIANGLE, 3), 5: (QUADRILATERAL, 4), 6: (TETRAHEDRON, 4), 7: (PYRAMID, 5), 8: (PRISM, 6)},
    **{9: (HEXAHEDRON, 8), 34: (LINE, 3), 35: (QUADRILATERAL, 9), 36: (TRIANGLE, 6), 37: (QUADRILATERAL, 8)},
    **{38: (TETRAHEDRON, 10), 39: (PYRAMID, 13), 40: (PRISM, 15), 41: (PRISM, 18), 48: (HEXAHEDRON, 20)},
    50: (HEXAHEDRON, 27),
}
POLYGONS = {2: LINE, 3: TRIANGLE, 4: QUADRILATERAL}


def _setting(element: Any, *names: str, default: str = "") -> str:
    """The first of these attributes that it has, in lower case."""
    given = {name.lower(): value for name, value in element.attrib.items()}
    return str(next((given[name.lower()] for name in names if name.lower() in given), default)).strip().lower()


class File:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.tree = etree.parse(str(path), etree.XMLParser(huge_tree=True, remove_comments=True))
        # Grids that refer to one DataItem share its array.
        self.arrays: dict[Any, NDArray[Any]] = {}

    def unsupported(self, what: str) -> InputError:
        return InputError(
            f"{self.path} has {what}, which piola-mesh does not read. Save it as a .vtu file in ParaView."
        )

    def children(self, element: Any, tag: str) -> list[Any]:
        """With includes and references within the file followed."""
        found = []
        for child in element:
            if child.tag == INCLUDE:
                pointer = re.fullmatch(r"\s*xpointer\((.*)\)\s*", child.get("xpointer", ""), re.DOTALL)
                if child.get("href") or not pointer:
                    raise self.unsupported(f"an include of {child.get('href') or child.get('xpointer')}")
                found += self.tree.xpath(pointer[1])
            elif child.tag == tag and (reference := child.get("Reference")):
                found += self.tree.xpath((child.text if reference.upper() == "XML" else reference).strip())[:1]
            else:
                found.append(child)
        return [child for child in found if child.tag == tag]

    def heavy_file(self, name: str) -> Path:
        """Also where the two files were moved together."""
        for path in (self.path.parent / name, self.path.parent / re.split(r"[/\\]", name)[-1]):
            if path.is_file():
                return path
        raise InputError(f"{self.path} keeps its data in {name}, which is not there. Copy that file beside it.")

    def array(self, item: Any) -> NDArray[Any]:
        if item in self.arrays:
            return self.arrays[item]
        if (kind := _setting(item, "ItemType", default="uniform")) != "uniform":
            raise self.unsupported(f"a DataItem of the type {kind}")
        text, storage = (item.text or "").strip(), _setting(item, "Format", default="xml")
        number = _setting(item, "NumberType", "DataType", default="float")
        if storage == "hdf":
            name, _, dataset = text.rpartition(":")
            with h5py.File(self.heavy_file(name), "r") as file:
                if dataset not in file:
                    raise InputError(f"{self.path} refers to {text}, which that file lacks. Export both again.")
                values = file[dataset][...]
        elif storage == "binary":
            size = 1 if "char" in number else _setting(item, "Precision", default="4")
            order = {"big": ">", "little": "<"}.get(_setting(item, "Endian"), "=")
            dtype = f"{order}{'f' if number == 'float' else 'u' if number[0] == 'u' else 'i'}{size}"
            length = np.prod([int(word) for word in _setting(item, "Dimensions").split()])
            values = np.fromfile(self.heavy_file(text), dtype, length, offset=int(_setting(item, "Seek", default="0")))
        else:
            values = np.array(text.split(), dtype=float)
            values = values if number == "float" else values.astype(np.int64)
        self.arrays[item] = values.reshape([int(word) for word in _setting(item, "Dimensions").split()] or values.shape)
        return self.arrays[item]

    def values(self, element: Any) -> NDArray[Any]:
        return self.array(self.children(element, "DataItem")[0])

    def grids(self, element: Any) -> Iterator[Any]:
        """Of a series in time, only the first."""
        for grid in self.children(element, "Grid"):
            if self.children(grid, "Topology"):
                yield grid
            inner = list(self.grids(grid))
            if _setting(grid, "CollectionType") == "temporal" and len(inner) > 1:
                notice(f"{self.path} has {len(inner)} times of {grid.get('Name', 'a grid')}. The first is taken.")
                del inner[1:]
            yield from inner

    def points(self, geometry: Any) -> NDArray[Any]:
        kind = _setting(geometry, "GeometryType", "Type", default="xyz")
        if kind in ("x_y", "x_y_z"):
            return np.column_stack([self.array(item).ravel() for item in self.children(geometry, "DataItem")])
        if kind not in ("xy", "xyz"):
            raise self.unsupported(f"a geometry of the type {kind}")
        return self.values(geometry).reshape(-1, len(kind))

    def mixed(self, entries: Indices) -> tuple[list[Block], Indices]:
        """The blocks, and the file's cell for each of their elements."""
        found: dict[tuple[Any, int], list[tuple[int, int]]] = {}
        words, start, cell = entries.tolist(), 0, 0
        while start < len(words):
            code = words[start]
            if code in (POLYVERTEX, POLYLINE, POLYGON):
                start += 1
                shape, size = POLYGONS.get(words[start]) if code != POLYVERTEX else None, words[start]
                if size < 0 or (code != POLYVERTEX and (shape is None or (code == POLYLINE) != (size == 2))):
                    raise self.unsupported(f"a polygon or polyline of {size} nodes")
            elif code in CODES:
                shape, size = CODES[code]
            else:
                raise self.unsupported(f"cells of the type {code}")
            if shape:
                found.setdefault((shape, size), []).append((cell, start + 1))
            start, cell = start + size + 1, cell + 1
        places = {kind: np.array(rows) for kind, rows in found.items()}
        blocks = [vtk_block(shape, entries[rows[:, 1:] + np.arange(size)]) for (shape, size), rows in places.items()]
        return blocks, np.concatenate([entries[:0], *(rows[:, 0] for rows in places.values())])

    def cells(self, topology: Any) -> tuple[list[Block], Indices | None]:
        kind = _setting(topology, "TopologyType", "Type")
        name, _, size = kind.partition("_")
        if name == "polyvertex":
            return [], None
        if name != "mixed" and name not in NAMES:
            raise self.unsupported(f"a topology of the type {kind}")
        entries = self.values(topology).astype(np.int64)
        if name == "mixed":
            return self.mixed(entries.ravel())
        shape = NAMES[name]
        nodes = int(size) if size else entries.shape[1] if entries.ndim == 2 and entries.shape[1] > 1 else shape.corners
        if nodes not in [count for count, _, order in shape.types if order <= 2]:
            raise self.unsupported(f"cells of the type {name} with {nodes} nodes")
        return [vtk_block(shape, entries.reshape(-1, nodes) - int(_setting(topology, "BaseOffset", default="0")))], None

    def part(self, grid: Any) -> Part:
        blocks, origin = self.cells(self.children(grid, "Topology")[0])
        part = Part(str(self.path), self.points(self.children(grid, "Geometry")[0]), blocks)
        for attribute in self.children(grid, "Attribute"):
            name, centre = attribute.get("Name", "data"), _setting(attribute, "Center", default="node")
            if centre not in ("node", "cell") or not blocks or _setting(attribute, "ItemType"):
                notice(f"{name} in {self.path} is not a value for each node or each cell, and is left out.")
            elif centre == "node":
                part.point_data[name] = self.values(attribute)
            else:
                part.cell_data[name] = self.values(attribute) if origin is None else self.values(attribute)[origin]
        for members in self.children(grid, "Set"):
            name, kind = members.get("Name", "set"), _setting(members, "SetType", "Type")
            indices = self.values(members).astype(np.int64).ravel()
            if kind == "node":
                part.node_sets.append(Group(indices, name))
            elif kind == "cell":
                part.groups.append(Group(indices if origin is None else np.flatnonzero(np.isin(origin, indices)), name))
            else:
                notice(f"The {kind} set {name} in {self.path} is left out.")
        return part


def read(path: Path) -> list[Part]:
    file = File(path)
    return [file.part(grid) for domain in file.tree.getroot().iter("Domain") for grid in file.grids(domain)]
