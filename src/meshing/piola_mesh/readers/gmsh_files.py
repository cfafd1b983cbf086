"""Gmsh's own meshes, through Gmsh: to curve, join or mark them."""

import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError, notice
from ..gmsh_nodes import gmsh_session
from ..mesh import Block, Group, Indices
from ..part import Part
from ..shapes import SHAPES

KINDS = {kind: (shape, nodes) for shape in SHAPES for nodes, kind, _ in shape.types}


def _places(tags: Indices, wanted: Any) -> Indices:
    order = np.argsort(tags)
    return np.asarray(order[np.searchsorted(tags, np.asarray(wanted, dtype=np.int64), sorter=order)])


def _extract(gmsh: Any, path: Path) -> Part:
    model = gmsh.model
    node_tags, coordinates, _ = model.mesh.getNodes(returnParametricCoord=False)
    node_tags = np.asarray(node_tags, dtype=np.int64)
    part = Part(str(path), np.array(coordinates).reshape(-1, 3), [], has_tags=False)
    members: dict[tuple[int, int], list[Indices]] = {}
    element_tags, order = [np.zeros(0, dtype=np.int64)], np.argsort(node_tags)
    elements = 0
    for dim, entity in model.getEntities():
        for kind, tags, nodes in zip(*model.mesh.getElements(dim, entity), strict=True) if dim else []:
            if kind not in KINDS:
                raise InputError(
                    f"{path} has elements of the type {model.mesh.getElementProperties(kind)[0]}. "
                    "Mesh it with complete ones of order 4 at most."
                )
            places = order[np.searchsorted(node_tags, np.asarray(nodes, dtype=np.int64), sorter=order)]
            part.blocks.append(Block(KINDS[kind][0], places.reshape(len(tags), -1)))
            element_tags.append(np.asarray(tags, dtype=np.int64))
            for number in model.getPhysicalGroupsForEntity(dim, entity):
                members.setdefault((dim, abs(int(number))), []).append(np.arange(elements, elements + len(tags)))
            elements += len(tags)
    part.groups = [Group(np.concatenate(own), model.getPhysicalName(*key), key[1]) for key, own in members.items()]

    for view in gmsh.view.getTags():
        name = gmsh.option.getString(f"View[{gmsh.view.getIndex(view)}].Name")
        kind, tags, values, _, components = gmsh.view.getHomogeneousModelData(view, 0)
        if kind not in ("NodeData", "ElementData"):
            notice(f"{name} in {path} is not a value for each node or each cell, and is left out.")
            continue
        data, known = (
            (part.point_data, node_tags) if kind == "NodeData" else (part.cell_data, np.concatenate(element_tags))
        )
        data[name] = np.zeros((len(known), components))
        data[name][_places(known, tags)] = np.reshape(values, (len(tags), components))
    return part


def read(path: Path) -> list[Part]:
    content = path.read_bytes()
    # Gmsh runs any other file as a script.
    if not content.startswith((b"$MeshFormat", b"$Comments")):
        raise InputError(
            f"{path} is no Gmsh mesh: it does not start with $MeshFormat. Export it as MSH 4.1 or 2.2, or as .vtu."
        )
    if not content[-256:].rstrip().rpartition(b"\n")[2].startswith(b"$End"):
        raise InputError(f"{path} is cut short: it ends inside a section. Copy or export it again.")
    if b"\n$Periodic" in content:
        notice(f"The periodic section of {path} is left out.")
    del content
    with tempfile.TemporaryDirectory() as folder, gmsh_session() as gmsh:
        # Under its own name, Gmsh would also run a script NAME.opt beside it.
        link = Path(folder) / "mesh.msh"
        link.symlink_to(path.resolve())
        gmsh.merge(str(link))
        return [_extract(gmsh, path)]
