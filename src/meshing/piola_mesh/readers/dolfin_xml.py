"""The XML files of legacy DOLFIN: a mesh with its domains, and files of mesh functions or value collections.

meshio reads neither the tags of facets nor compressed files.
"""

import gzip
from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.parsers import expat

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError, notice
from ..mesh import Block, Indices
from ..part import Part
from ..shapes import LINE, TETRAHEDRON, TRIANGLE
from ..topology import distinct_rows, row_keys

SIMPLICES = {1: LINE, 2: TRIANGLE, 3: TETRAHEDRON}


@dataclass
class Values:
    """Numbers on the entities of one dimension, each given by its index, or by a cell and a place in that cell."""

    path: Path
    dim: int
    is_whole: bool
    indices: "array[int]" = field(default_factory=lambda: array("q"))
    places: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))


class Contents:
    def __init__(self, path: Path) -> None:
        self.path, self.dim = path, 0
        self.vertices, self.cells = array("d"), array("q")
        self.functions: list[Values] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler = self.start
        with path.open("rb") as raw:
            parser.ParseFile(gzip.GzipFile(fileobj=raw) if raw.peek(2)[:2] == b"\x1f\x8b" else raw)

    def start(self, tag: str, given: dict[str, str]) -> None:
        if tag == "vertex":
            self.vertices.extend([float(given["index"]), *(float(given.get(axis, 0)) for axis in "xyz")])
        elif tag in ("triangle", "tetrahedron"):
            self.cells.extend([int(given[key]) for key in ("index", "v0", "v1", "v2", "v3")[: self.dim + 2]])
        elif tag in ("entity", "value") and self.functions:
            own = self.functions[-1]
            own.values.append(float({"true": "1", "false": "0"}.get(given["value"], given["value"])))
            own.indices.append(int(given["index" if tag == "entity" else "cell_index"]))
            if tag == "value":
                own.places.append(int(given["local_entity"]))
        elif tag in ("mesh_function", "meshfunction", "mesh_value_collection") and "dim" in given:
            self.functions.append(Values(self.path, int(given["dim"]), given.get("type") != "double"))
        elif tag == "mesh":
            self.dim = {"triangle": 2, "tetrahedron": 3}.get(given["celltype"], 0)
            if not self.dim:
                raise InputError(f"{self.path} has cells of the type {given['celltype']}. Write it as XDMF instead.")


def _in_order(rows: NDArray[Any]) -> NDArray[Any]:
    """The rest of each row, at the index in its first column."""
    order = np.argsort(rows[:, 0], kind="stable")
    if not np.array_equal(rows[order, 0], np.arange(len(rows))):
        raise ValueError("an index is missing or repeated")
    return rows[order, 1:]


def _facets(cells: Indices) -> Indices:
    """By cell and place. DOLFIN sorts a cell's vertices, and its facet i lies opposite vertex i."""
    return np.stack([np.delete(np.sort(cells, axis=1), place, axis=1) for place in range(cells.shape[1])], axis=1)


def _indexed_facets(cells: Indices, own: Values) -> Indices:
    """Older releases of DOLFIN number the facets as the cells meet them, and newer ones by their vertices.

    The file does not say which. Under the wrong one each tag is strewn over the mesh, and touches more vertices.
    """
    facets = _facets(cells).reshape(-1, cells.shape[1] - 1)
    as_met = facets[distinct_rows(facets)[0]]
    if len(own.indices) != len(as_met):
        raise InputError(
            f"{own.path} has {len(own.indices)} values for {len(as_met)} facets. Give the mesh that it was made for."
        )
    tags = np.unique(own.values, return_inverse=True)[1]

    def vertices_touched(numbered: Indices) -> int:
        return len(np.unique(numbered * (tags.max() + 1) + tags[:, None]))

    indices = np.array(own.indices)
    return min(as_met[np.argsort(row_keys(as_met))][indices], as_met[indices], key=vertices_touched)


def _function_part(mesh: Part, own: Values) -> Part | None:
    cells, dim = mesh.blocks[0].nodes, mesh.dim
    values, indices, places = np.array(own.values), np.array(own.indices), np.array(own.places)
    if own.is_whole:
        # DOLFIN marks what has no value with the largest unsigned integer.
        values = np.where(values < 2**31, values, 0).astype(np.int64)
    is_separate = str(own.path) != mesh.source
    name = (
        own.path.name.split(".")[0] if is_separate else {dim: "domains", 0: "vertex_domains"}.get(own.dim, "boundaries")
    )
    part = Part(str(own.path), mesh.points, [])
    if (len(places) or own.dim == dim) and not 0 <= indices.min() <= indices.max() < len(cells):
        raise InputError(
            f"{own.path} has values on cells that {mesh.source} lacks. Give the mesh that it was made for."
        )
    if own.dim == 0:
        part.point_data[name] = np.zeros(len(mesh.points))
        part.point_data[name][np.sort(cells, axis=1)[indices, places] if len(places) else indices] = values
    elif own.dim == dim:
        if not len(places) and len(indices) != len(cells):
            raise InputError(
                f"{own.path} has {len(indices)} values for {len(cells)} cells. Give the mesh that it was made for."
            )
        part.blocks, part.cell_data = [Block(SIMPLICES[dim], cells[indices])], {name: values}
    elif own.dim == dim - 1:
        facets = _facets(cells)[indices, places] if len(places) else _indexed_facets(cells, own)
        part.blocks, part.cell_data = [Block(SIMPLICES[dim - 1], facets)], {name: values}
    else:
        notice(f"The values on edges in {own.path} are left out.")
        return None
    return part


def read(*paths: Path) -> list[Part]:
    """A file of values belongs to the last mesh before it, or else to the first."""
    files = []
    for path in paths:
        try:
            files.append(Contents(path))
        except (expat.ExpatError, EOFError, ValueError, KeyError, OSError) as error:
            raise InputError(f"{path} is damaged, or is no XML file of DOLFIN's ({error}). Export it again.") from None
        if not files[-1].dim and not files[-1].functions:
            raise InputError(f"{path} holds no mesh or mesh function of DOLFIN's. Name the file of the mesh.")
    meshes = {
        file.path: Part(
            str(file.path),
            _in_order(np.reshape(file.vertices, (-1, 4))),
            [Block(SIMPLICES[file.dim], _in_order(np.reshape(file.cells, (-1, file.dim + 2))))],
        )
        for file in files
        if file.dim
    }
    if not meshes:
        raise InputError(f"{paths[0]} holds values but no mesh. Give the XML file of its mesh too.")
    parts, mesh = list(meshes.values()), next(iter(meshes.values()))
    for file in files:
        mesh = meshes.get(file.path, mesh)
        parts += [part for own in file.functions if own.values and (part := _function_part(mesh, own))]
    return parts
