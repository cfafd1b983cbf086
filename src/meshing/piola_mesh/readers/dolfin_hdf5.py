"""The HDF5 files of legacy DOLFIN: meshes, mesh functions and mesh value collections."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..errors import InputError, notice
from ..mesh import Block
from ..part import Part
from ..shapes import HEXAHEDRON, LINE, QUADRILATERAL, TETRAHEDRON, TRIANGLE
from . import xdmf

SHAPES = {2: LINE, 3: TRIANGLE, 4: TETRAHEDRON, 8: HEXAHEDRON}


def _part(path: Path, group: Any, points: Any) -> Part:
    name, nodes = group.name.strip("/"), group["topology"][...].astype(np.int64)
    values = {name: group["values"][...].ravel()} if "values" in group else {}
    nodes = nodes.reshape(len(values[name]) if values else len(nodes), -1)
    part = Part(str(path), points, [])
    if nodes.shape[1] == 1:
        if values:
            part.point_data[name] = np.zeros(len(points))
            part.point_data[name][nodes[:, 0]] = values[name]
        return part
    kind = group["topology"].attrs.get("celltype", "")
    is_quadrilateral = "quadrilateral" in (kind.decode() if isinstance(kind, bytes) else kind)
    shape = QUADRILATERAL if is_quadrilateral else SHAPES[nodes.shape[1]]
    part.blocks, part.cell_data = [Block(shape, nodes)], values
    return part


def read(path: Path) -> list[Part]:
    with h5py.File(path, "r") as file:
        groups = [file]
        file.visititems(lambda _, item: groups.append(item) if isinstance(item, h5py.Group) else None)
        meshes = [group for group in groups if "topology" in group and "coordinates" in group]
        if not meshes:
            for index in (path.with_suffix(".xdmf"), path.with_suffix(".xmf")):
                if index.is_file():
                    notice(f"{path} holds the data of {index}, which is read in its place.")
                    return xdmf.read(index)
            raise InputError(
                f"{path} is no mesh of DOLFIN's: no group in it has topology and coordinates. "
                "If it holds the data of an XDMF file, name that file."
            )
        parts = []
        for group in groups:
            if "topology" in group and ("coordinates" in group or "values" in group):
                parts.append(_part(path, group, (group if "coordinates" in group else meshes[0])["coordinates"][...]))
            elif "cell_dofs" in group or "entities" in group:
                notice(
                    f"{group.name} in {path} is no mesh function, and is left out. Write it to an XDMF file to keep it."
                )
        return parts
