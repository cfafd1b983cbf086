"""Makes one mesh of all that the readers returned."""

from pathlib import PurePath

import numpy as np
from scipy.spatial import cKDTree

from .coincidence import check_joints, reach, weld
from .completion import complete
from .errors import InputError, notice, position
from .measures import centres
from .mesh import Block, Floats, Group, Indices, Mesh, count, select
from .names import name_data, unite
from .part import Part
from .shapes import Shape
from .tags import BOOKKEEPING, find_groups
from .topology import NONE, Sides, distinct_rows, region_sets, set_facets


def is_surface(points: Floats, dim: int) -> bool:
    """Whether the cells are those of a surface in space, not of a 2D mesh."""
    return dim == 2 and np.ptp(points[:, 2]) > 1e-6 * np.linalg.norm(np.ptp(points, axis=0))


def _stem(source: str) -> str:
    return PurePath(source.removesuffix(".gz")).stem


class Assembly:
    """Holds, for each part, the mesh's node for each of its points and the mesh's cell for each of its elements."""

    def __init__(self, parts: list[Part], dim: int) -> None:
        self.parts, self.dim = parts, dim
        self.cell_of = [np.full(count(part.blocks), NONE) for part in parts]
        self.mesh = Mesh(self._join_points(), [])
        self._gather_cells()

    def _join_points(self) -> Floats:
        lists: list[Floats] = []
        self.node_of = []
        for part in self.parts:
            same = next((i for i, other in enumerate(lists) if np.array_equal(other, part.points)), len(lists))
            lists[same : same + 1] = [part.points]
            self.node_of.append(sum(map(len, lists[:same])) + np.arange(len(part.points)))
        points = np.concatenate(lists)
        cells = [
            Block(block.shape, nodes[block.nodes])
            for part, nodes in zip(self.parts, self.node_of, strict=True)
            for block in part.blocks
            if block.shape.dim == self.dim
        ]
        is_used = np.zeros(len(points), dtype=bool)
        for block in cells:
            is_used[block.nodes] = True
        used, unused = np.flatnonzero(is_used), np.flatnonzero(~is_used)
        self.is_surface = is_surface(points[used], self.dim)
        target = weld(points, cells, used, keep_slits=not self.is_surface)
        kept = used[target[used] == used]
        if len(kept) < len(used) and not self.is_surface:
            gap = np.linalg.norm(points[target] - points, axis=1).max()
            notice(f"Joined {len(used) - len(kept)} coincident nodes of separate pieces, at most {gap:.2g} apart.")
        node = np.full(len(points) + 1, NONE)
        node[kept] = np.arange(len(kept))
        node = node[target]
        # A file of facets has points of its own.
        if len(unused):
            nearest = cKDTree(points[kept]).query(points[unused], distance_upper_bound=reach(points[kept]))[1]
            node[unused] = np.where(nearest < len(kept), nearest, NONE)
        self.node_of = [node[nodes] for nodes in self.node_of]
        return np.asarray(points[kept])

    def _gather_cells(self) -> None:
        """One block for each kind of cell. A cell that several parts hold, as for different tags, is kept once."""
        kinds: dict[tuple[Shape, int], list[tuple[Indices, Indices]]] = {}
        orders = {}
        for part, nodes, cells in zip(self.parts, self.node_of, self.cell_of, strict=True):
            first = 0
            for block in part.blocks:
                if block.shape.dim == self.dim and len(block):
                    entry = (nodes[block.nodes], cells[first : first + len(block)])
                    kinds.setdefault((block.shape, block.nodes.shape[1]), []).append(entry)
                    orders[block.order] = part.source
                first += len(block)
        if len(orders) > 1:
            found = " and ".join(f"{source} has cells of order {order}" for order, source in sorted(orders.items()))
            raise InputError(f"{found}. Export all cells at one order.")
        for (shape, _), entries in kinds.items():
            nodes = np.concatenate([nodes for nodes, _ in entries])
            firsts, place = distinct_rows(np.sort(nodes[:, : shape.corners], axis=1))
            start = 0
            for _, cells in entries:
                cells[:] = self.mesh.cell_count + place[start : start + len(cells)]
                start += len(cells)
            self.mesh.cells.append(Block(shape, nodes[firsts]))

    def gather_data(self) -> None:
        # Where both have a value at a node, that of the cells replaces that of the facets.
        order = sorted(range(len(self.parts)), key=lambda index: self.parts[index].dim)
        for target, rows, kind, sources in (
            (
                self.mesh.point_data,
                len(self.mesh.points),
                "nodes",
                [(self.parts[i].point_data, self.node_of[i], i) for i in order],
            ),
            (
                self.mesh.cell_data,
                self.mesh.cell_count,
                "cells",
                [(self.parts[i].cell_data, self.cell_of[i], i) for i in order],
            ),
        ):
            given = {}
            for data, place, index in sources:
                source, known = self.parts[index].source, place != NONE
                for name, values in data.items():
                    if BOOKKEEPING.match(name) or name == "ModelFaceID":
                        continue
                    if not known.any():
                        notice(f"The data {name} of {source} are on no {kind} of the mesh, and are left out.")
                        continue
                    if name not in target:
                        target[name], given[name] = np.zeros((rows, values.shape[1])), np.zeros(rows, dtype=bool)
                    if target[name].shape[1] != values.shape[1]:
                        raise InputError(
                            f"{name} has {values.shape[1]} components in {source}, "
                            f"and {target[name].shape[1]} elsewhere. Rename one of them."
                        )
                    target[name][place[known]], given[name][place[known]] = values[known], True
            for name, has_value in given.items():
                if not has_value.all():
                    notice(f"No file gives {name} at {np.count_nonzero(~has_value)} of the {kind}. It is 0 there.")
        name_data(self.mesh)

    def gather_regions(self) -> tuple[Indices, list[str]]:
        """Returns the first file that holds each cell, and the files."""
        regions, files = [], list(dict.fromkeys(part.source for part in self.parts))
        body = np.zeros(self.mesh.cell_count, dtype=np.int64)
        for part, cells in reversed(list(zip(self.parts, self.cell_of, strict=True))):
            body[cells[cells != NONE]] = files.index(part.source)
        several = body.min() < body.max()
        for part, cells in zip(self.parts, self.cell_of, strict=True):
            own = cells[cells != NONE]
            for group in part.groups:
                members = cells[group.members]
                regions.append((part.source, Group(members[members != NONE], group.name, group.number)))
            if part.name or (several and len(own) < self.mesh.cell_count):
                regions.append((part.source, Group(own, part.name or _stem(part.source))))
        self.mesh.regions = unite(regions, "region")
        return body, files

    def _sides_of(self, index: int, elements: Indices) -> list[Block]:
        """These facets of a part, on the mesh's nodes."""
        part = self.parts[index]
        facets = select(part.blocks, elements)
        own = np.unique(np.concatenate([block.corners.ravel() for block in facets]))
        if len(lost := own[self.node_of[index][own] == NONE]):
            gaps = cKDTree(self.mesh.points).query(part.points[lost])[0]
            raise InputError(
                f"{part.source}: {len(lost)} nodes of its facets are no nodes of the cells. The worst, at "
                f"{position(part.points[lost[gaps.argmax()]])}, is {gaps.max():.3g} from the nearest one. "
                "Export the facets and the cells from the same mesh."
            )
        return [Block(block.shape, self.node_of[index][block.corners]) for block in facets]

    def _facet_groups(self, part: Part) -> list[Group]:
        """A file of facets alone is one boundary, named after it, unless its tags make several."""
        is_facet = np.repeat([block.shape.dim == self.dim - 1 for block in part.blocks], list(map(len, part.blocks)))
        groups = [Group(g.members[is_facet[g.members]], g.name, g.number) for g in part.groups]
        groups = [group for group in groups if len(group.members)]
        if part.dim == self.dim - 1 and (
            part.name or not any(other.source == part.source and other.dim == self.dim for other in self.parts)
        ):
            everything = np.flatnonzero(is_facet)
            if not groups:
                return [Group(everything, part.name or _stem(part.source))]
            if len(groups) == 1 and len(groups[0].members) == len(everything):
                groups[0].name = groups[0].name or _stem(part.source)
        return groups

    def gather_boundaries(self, sides: Sides) -> None:
        facets: list[Block] = []
        groups, sources = [], []
        for index, part in enumerate(self.parts):
            if own := self._facet_groups(part):
                elements = np.unique(np.concatenate([group.members for group in own]))
                first = count(facets)
                groups += [
                    (part.source, Group(first + np.searchsorted(elements, g.members), g.name, g.number)) for g in own
                ]
                facets += self._sides_of(index, elements)
                sources.append((count(facets), part.source))
        side_of = sides.find(facets)
        if len(strays := np.flatnonzero(side_of == NONE)):
            source = next(source for end, source in sources if strays[0] < end)
            raise InputError(
                f"{source}: the facet at {position(centres(self.mesh.points, select(facets, strays[:1]))[0])} "
                f"is no side of any cell; {len(strays)} are not. Export the facets and the cells from the same mesh."
            )
        for _, group in groups:
            group.members = side_of[group.members]
        groups += self._node_set_boundaries(sides, [group for _, group in groups])
        self.mesh.boundaries = unite(groups, "boundary")
        set_facets(self.mesh, sides)

    def _node_set_boundaries(self, sides: Sides, others: list[Group]) -> list[tuple[str, Group]]:
        """A set of nodes becomes the facets between its nodes, on the outer boundary or between regions."""
        if not any(part.node_sets for part in self.parts):
            return []
        candidates, boundaries = sides.between(region_sets(self.mesh)), []
        names = {group.name.lower() for group in (*others, *self.mesh.regions) if group.name}
        numbers = {group.number for group in others}
        for part, nodes in zip(self.parts, self.node_of, strict=True):
            for group in part.node_sets:
                own = np.unique(nodes[group.members])
                if group.name.lower() in names or len(own) >= len(self.mesh.points):
                    continue
                members = sides.within(own, candidates)
                if not len(members):
                    notice(f"The node set {group.label} of {part.source} spans no facet, and is left out.")
                elif group.number is not None and group.number in numbers:
                    boundaries.append((part.source, Group(members, group.name or f"nodeset_{group.number}")))
                else:
                    boundaries.append((part.source, Group(members, group.name, group.number)))
        return boundaries


def _find_tags(parts: list[Part], dim: int, wanted: list[str] | None) -> None:
    arrays = list(dict.fromkeys(name for part in parts if part.has_tags for name in part.cell_data))
    for name in set(wanted or []) - set(arrays):
        raise InputError(f"--tags {name}: there are no such cell data. There are: {', '.join(arrays) or 'none'}.")
    for part in parts:
        if part.has_tags:
            taken = find_groups(part, dim, wanted)
            for kind, name in taken.items():
                print(f"{part.source}: {kind} from the array {name}")
            if "boundaries" in taken and taken["boundaries"] != taken.get("regions"):
                del part.cell_data[taken["boundaries"]]


def assemble(parts: list[Part], tags: list[str] | None = None) -> Mesh:
    """`tags` names the cell data that number the groups; None leaves the choice to their names and types."""
    dim = max(part.dim for part in parts)
    if dim < 2:
        raise InputError(f"{parts[0].source} has no cells of two or three dimensions. Give the file of the cells too.")
    _find_tags(parts, dim, tags)
    assembly = Assembly(parts, dim)
    mesh = assembly.mesh
    assembly.gather_data()
    body, files = assembly.gather_regions()
    if assembly.is_surface:
        return mesh
    if dim == 2:
        mesh.points[:, 2] = mesh.points[0, 2]
    complete(mesh)
    sides = Sides(mesh)
    if len(crowded := np.flatnonzero(sides.multiplicity > 2)):
        where = position(centres(mesh.points, sides.facets(crowded[:1])[0])[0])
        raise InputError(
            f"{' and '.join(files[index] for index in np.unique(body[sides.cells[crowded]]))}: cells overlap, "
            f"for more than two share the facet at {where}. Give each region once, or mesh it again."
        )
    if body.min() < body.max():
        check_joints(mesh, sides, body, files)
    assembly.gather_boundaries(sides)
    return mesh
