"""Writes a mesh as binary MSH 4.1, with an entity for each set of groups that some elements share."""

from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import ArrayLike

from .mesh import Block, Floats, Group, Indices, Mesh, count


def number_groups(groups: list[Group]) -> None:
    """Gives the groups that have no number those after the highest."""
    highest = max((group.number or 0 for group in groups), default=0)
    for group in groups:
        if group.number is None:
            group.number = highest = highest + 1


def _entities(blocks: list[Block], groups: list[Group]) -> tuple[Indices, list[list[int]]]:
    """The entity of each element, and the group numbers of each entity. Entity 0 holds the elements in no group."""
    entity = np.zeros(count(blocks), dtype=np.int64)
    numbers: list[list[int]] = [[]]
    for group in groups:
        assert group.number is not None
        before, which = np.unique(entity[group.members], return_inverse=True)
        entity[group.members] = len(numbers) + which
        numbers += [[*numbers[old], group.number] for old in before]
    used, entity = np.unique(entity, return_inverse=True)
    return entity, [numbers[old] for old in used]


def _runs(blocks: list[Block], entity: Indices) -> Iterator[tuple[int, Block, Indices, int]]:
    """For each entity in each block: the entity, the block, its rows there, and the block's first index."""
    first = 0
    for block in blocks:
        own = entity[first : first + len(block)]
        rows = np.argsort(own, kind="stable")
        for run in np.split(rows, np.flatnonzero(np.diff(own[rows])) + 1) if len(rows) else []:
            yield int(own[run[0]]), block, run, first
        first += len(block)


def _write_data(file: BinaryIO, section: str, name: str, values: Floats) -> None:
    rows = np.empty(len(values), dtype=[("tag", "i4"), ("values", "f8", (values.shape[1],))])
    rows["tag"], rows["values"] = np.arange(1, len(values) + 1), values
    file.write(f'${section}\n1\n"{name}"\n1\n0\n3\n0\n{values.shape[1]}\n{len(values)}\n'.encode())
    file.write(rows.data)
    file.write(f"\n$End{section}\n".encode())


def write_msh(mesh: Mesh, file: BinaryIO) -> None:
    """Point i has the tag i + 1, and so has cell i; the facets follow the cells."""

    def put(kind: str, values: ArrayLike) -> None:
        file.write(np.ascontiguousarray(values, dtype=kind).tobytes())

    layers = {mesh.dim - 1: (mesh.facets, mesh.boundaries), mesh.dim: (mesh.cells, mesh.regions)}
    for _, groups in layers.values():
        number_groups(groups)
    entities = {dim: _entities(*layer) for dim, layer in layers.items()}

    file.write(b"$MeshFormat\n4.1 1 8\n")
    put("i4", 1)
    file.write(b"\n$EndMeshFormat\n")
    names = [f'{dim} {g.number} "{g.name}"\n' for dim, (_, groups) in layers.items() for g in groups if g.name]
    if names:
        file.write(f"$PhysicalNames\n{len(names)}\n{''.join(names)}$EndPhysicalNames\n".encode())

    file.write(b"$Entities\n")
    put("u8", [len(entities[dim][1]) if dim in entities else 0 for dim in range(4)])
    box = [mesh.points.min(axis=0), mesh.points.max(axis=0)]
    for _, sets in entities.values():
        for tag, numbers in enumerate(sets, 1):
            put("i4", tag)
            put("f8", box)
            put("u8", len(numbers))
            put("i4", numbers)
            put("u8", 0)

    points = len(mesh.points)
    file.write(b"\n$EndEntities\n$Nodes\n")
    put("u8", [1, points, 1, points])
    put("i4", [mesh.dim, 1, 0])
    put("u8", points)
    put("u8", np.arange(1, points + 1))
    put("f8", mesh.points)

    file.write(b"\n$EndNodes\n$Elements\n")
    runs = [(dim, *run) for dim, (blocks, _) in layers.items() for run in _runs(blocks, entities[dim][0])]
    elements = mesh.cell_count + count(mesh.facets)
    put("u8", [len(runs), elements, 1, elements])
    for dim, entity, block, rows, first in runs:
        put("i4", [dim, entity + 1, block.shape.gmsh_type(block.nodes.shape[1])])
        put("u8", len(rows))
        tags = rows + first + (0 if dim == mesh.dim else mesh.cell_count)
        put("u8", np.column_stack([tags, block.nodes[rows]]) + 1)
    file.write(b"\n$EndElements\n")

    for name, values in mesh.point_data.items():
        _write_data(file, "NodeData", name, values)
    for name, values in mesh.cell_data.items():
        _write_data(file, "ElementData", name, values)
