"""The sides of a mesh's cells, found by sorting."""

from collections.abc import Iterator

import numpy as np

from .gmsh_nodes import side_nodes, side_shape
from .mesh import Block, Indices, Mesh, count

NONE = -1


def row_keys(rows: Indices) -> Indices:
    """An integer for each row, which orders and compares as the rows do. Entries are at least NONE."""
    base = int(rows.max(initial=0)) + 2
    keys = np.zeros(len(rows), dtype=np.int64)
    for column in rows.T:
        if (int(keys.max(initial=0)) + 1) * base >= 2**63:
            keys = np.unique(keys, return_inverse=True)[1]
        keys = keys * base + (column + 1)
    return keys


def distinct_rows(rows: Indices) -> tuple[Indices, Indices]:
    """Where each distinct row first occurs, in rising order, and for each row its place in that list."""
    _, first, which = np.unique(row_keys(rows), return_index=True, return_inverse=True)
    order = np.argsort(first)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return first[order], place[which]


class Sides:
    """Every side of the cells, once. `cells` has the two cells at each, the second NONE on the outer boundary."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        # A slot is one side of one cell. Slots run through the blocks, in each through its shape's sides.
        firsts = np.cumsum([0, *map(len, mesh.cells)])
        self._runs = [
            (block, side, int(first))
            for block, first in zip(mesh.cells, firsts, strict=False)
            for side in block.shape.sides
        ]
        self._starts = np.cumsum([0, *(len(block) for block, _, _ in self._runs)])
        self._width = max(len(side) for _, side, _ in self._runs)
        rows = np.concatenate([self._sorted(block.nodes[:, side]) for block, side, _ in self._runs])
        keys = row_keys(rows)
        slots = np.argsort(keys, kind="stable")
        starts = np.flatnonzero(np.diff(keys[slots], prepend=-1))
        del keys
        self.multiplicity = np.diff(starts, append=len(slots))
        self._slots = slots[starts]
        self._corners = rows[self._slots]
        del rows
        cell_of = np.concatenate([np.arange(first, first + len(block)) for block, _, first in self._runs])
        second = cell_of[slots[np.minimum(starts + 1, len(slots) - 1)]]
        self.cells = np.column_stack([cell_of[self._slots], np.where(self.multiplicity > 1, second, NONE)])

    def _sorted(self, corners: Indices) -> Indices:
        rows = np.full((len(corners), self._width), NONE, dtype=np.int64)
        rows[:, : corners.shape[1]] = np.sort(corners, axis=1)
        return rows

    def outer(self) -> Indices:
        return np.flatnonzero(self.cells[:, 1] == NONE)

    def between(self, label: Indices) -> Indices:
        """The outer sides, and those between cells of different labels."""
        return np.flatnonzero((self.cells[:, 1] == NONE) | (label[self.cells[:, 0]] != label[self.cells[:, 1]]))

    def within(self, nodes: Indices, among: Indices | None = None) -> Indices:
        """The sides whose corners are all among these nodes."""
        chosen = np.zeros(len(self.mesh.points) + 1, dtype=bool)
        chosen[nodes] = chosen[NONE] = True
        if among is None:
            return np.flatnonzero(chosen[self._corners].all(axis=1))
        return np.asarray(among[chosen[self._corners[among]].all(axis=1)])

    def find(self, facets: list[Block]) -> Indices:
        """The side that each facet is, or NONE."""
        if not count(facets):
            return np.zeros(0, dtype=np.int64)
        rows = np.concatenate(
            [
                self._sorted(block.corners)
                if block.shape.corners <= self._width
                else np.full((len(block), self._width), NONE)
                for block in facets
            ]
        )
        candidates = self.within(rows.ravel())
        first, place = distinct_rows(np.concatenate([self._corners[candidates], rows]))
        found = np.concatenate([candidates, np.full(len(first) - len(candidates), NONE)])
        return np.asarray(found[place[len(candidates) :]])

    def pieces(self, sides: Indices) -> Iterator[tuple[Indices, Block]]:
        """Places in `sides`, and the facets there, with all their nodes and turning as their first cell's side."""
        slots = self._slots[sides]
        run_of = np.searchsorted(self._starts, slots, side="right") - 1
        for run, (block, side, _) in enumerate(self._runs):
            if len(places := np.flatnonzero(run_of == run)):
                nodes = block.nodes[slots[places] - self._starts[run]][:, side_nodes(block.shape, block.order, side)]
                yield places, Block(side_shape(side), nodes)

    def facets(self, sides: Indices) -> tuple[list[Block], Indices]:
        """These sides as a block for each shape, and the sides in the order of those blocks."""
        pieces = sorted(self.pieces(sides), key=lambda piece: piece[1].shape.corners)
        shapes = dict.fromkeys(block.shape for _, block in pieces)
        blocks = [Block(shape, np.concatenate([b.nodes for _, b in pieces if b.shape == shape])) for shape in shapes]
        return blocks, sides[np.concatenate([sides[:0], *(places for places, _ in pieces)])]


def set_facets(mesh: Mesh, sides: Sides) -> Indices:
    """Turns boundaries whose members are sides into boundaries of new facets. Returns the side of each facet."""
    named = np.unique(np.concatenate([np.zeros(0, dtype=np.int64), *(group.members for group in mesh.boundaries)]))
    mesh.facets, order = sides.facets(named)
    facet_of = np.argsort(order)
    for group in mesh.boundaries:
        group.members = np.unique(facet_of[np.searchsorted(named, group.members)])
    return order


def region_sets(mesh: Mesh) -> Indices:
    """A label for each cell, the same for cells that are in the same regions."""
    label, labels = np.zeros(mesh.cell_count, dtype=np.int64), 1
    for region in mesh.regions:
        before, which = np.unique(label[region.members], return_inverse=True)
        label[region.members] = labels + which
        labels += len(before)
    return label
