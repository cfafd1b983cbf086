"""What piola-mesh prints about a mesh."""

import numpy as np

from .errors import InputError, position
from .measures import centres, jacobian_ratios, qualities, sizes
from .mesh import Group, Indices, Mesh, select
from .topology import NONE, Sides, region_sets

PLURALS = {"tetrahedron": "tetrahedra", "hexahedron": "hexahedra"}
# Cells of a lower quality are flat to rounding.
FLAT = 1e-9


def title(group: Group) -> str:
    return f"{group.name} ({group.number})" if group.name else str(group.number)


def _table(rows: list[list[str]]) -> list[str]:
    """The second and third columns are numbers."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    justified = [
        [
            (text.rjust if index in (1, 2) else text.ljust)(width)
            for index, (text, width) in enumerate(zip(row, widths, strict=True))
        ]
        for row in rows
    ]
    return ["", *("  " + "   ".join(row).rstrip() for row in justified)]


class Summary:
    """`side_of` is the side of each of the mesh's facets. The groups have their numbers."""

    def __init__(self, mesh: Mesh, sides: Sides, side_of: Indices) -> None:
        self.mesh, self.sides, self.side_of = mesh, sides, side_of
        self.label = region_sets(mesh)
        self.regions_of: dict[int, list[str]] = {}
        for region in mesh.regions:
            for label in np.unique(self.label[region.members]):
                self.regions_of.setdefault(label, []).append(region.label)

    def _regions(self, label: int) -> str:
        return "+".join(self.regions_of.get(label, ["no region"]))

    def _position(self, point: np.typing.NDArray[np.float64]) -> str:
        """Without the digits that are rounding."""
        return position(np.where(np.abs(point) < 1e-9 * self.extent, 0, point)[: self.mesh.dim])

    def _place(self, sides: Indices) -> str:
        """The regions at these sides."""
        cells = self.sides.cells[sides]
        pairs = np.unique(np.sort(np.where(cells == NONE, NONE, self.label[cells]), axis=1), axis=0)
        places = [
            f"on {self._regions(other)}" if one == NONE
            else f"inside {self._regions(one)}" if one == other
            else f"between {self._regions(one)} and {self._regions(other)}"
            for one, other in pairs
        ]  # fmt: skip
        return ", ".join(places[:4] + ["..."] * (len(places) > 4)) if self.mesh.regions else ""

    def _worst_cells(self) -> list[str]:
        mesh, lines = self.mesh, []
        measures = {"quality": qualities(mesh.points, mesh.cells)}
        if mesh.cells[0].order > 1:
            measures["Jacobian ratio"] = jacobian_ratios(mesh.points, mesh.cells)
        for name, values in measures.items():
            worst = np.array([values.argmin()])
            where = self._position(centres(mesh.points, select(mesh.cells, worst))[0])
            where += f" in {self._regions(self.label[worst[0]])}" if mesh.regions else ""
            # A curved cell may be sound although its corners alone are not.
            if values.min() < FLAT and name == list(measures)[-1] and self._is_hopeless(worst):
                raise InputError(
                    f"the cell at {where} is flat or tangled; {np.count_nonzero(values < FLAT)} cells are. "
                    "Mend or mesh that place again."
                )
            lines.append(f"  worst cell   {name} {values.min():.3g} (median {np.median(values):.3g}) at {where}")
        return lines

    def _is_hopeless(self, cell: Indices) -> bool:
        """piola cuts other shapes than simplices in a way of its own, which may find sound pieces."""
        (block,) = select(self.mesh.cells, cell)
        return block.shape.corners == block.shape.dim + 1 or len(np.unique(block.corners)) < block.shape.corners

    @property
    def extent(self) -> float:
        return float(np.abs(self.mesh.points).max())

    def _region_table(self) -> list[str]:
        mesh = self.mesh
        volumes = sizes(mesh.points, mesh.cells)
        sets = [(title(region), region.members) for region in mesh.regions]
        sets.append(("(in no region)", np.flatnonzero(self.label == 0)))
        rows = [[name, str(len(cells)), f"{volumes[cells].sum():.6g}"] for name, cells in sets if len(cells)]
        return _table([["region", "cells", "volume" if mesh.dim == 3 else "area"], *rows])

    def _boundary_table(self) -> list[str]:
        sets = [(title(group), self.side_of[group.members]) for group in self.mesh.boundaries]
        unnamed = np.setdiff1d(self.sides.between(self.label), self.side_of, assume_unique=True)
        is_outer = self.sides.cells[unnamed, 1] == NONE
        sets += [("(in no group)", unnamed[is_outer]), ("(in no group)", unnamed[~is_outer])]
        rows = [
            [
                "boundary",
                "facets",
                "area" if self.mesh.dim == 3 else "length",
                "centre",
                "lies" * bool(self.mesh.regions),
            ]
        ]
        for name, sides in sets:
            if len(sides):
                facets = self.sides.facets(sides)[0]
                areas = sizes(self.mesh.points, facets)
                centre = areas @ centres(self.mesh.points, facets) / areas.sum()
                rows.append([name, str(len(sides)), f"{areas.sum():.6g}", self._position(centre), self._place(sides)])
        return _table(rows)

    def lines(self) -> list[str]:
        mesh, totals = self.mesh, dict[str, int]()
        for block in mesh.cells:
            plural = PLURALS.get(block.shape.name, f"{block.shape.name}s")
            totals[plural] = totals.get(plural, 0) + len(block)
        cells = ", ".join(f"{number} {plural}" for plural, number in totals.items())
        lines = [
            f"  mesh         {mesh.dim}D, order {mesh.cells[0].order}: {len(mesh.points)} nodes, {cells}",
            f"  box          {self._position(mesh.points.min(axis=0))} to {self._position(mesh.points.max(axis=0))}",
            *self._worst_cells(),
        ]
        for kind, data in (("point data", mesh.point_data), ("cell data", mesh.cell_data)):
            for name, values in data.items():
                size = f", {values.shape[1]} components" if values.shape[1] > 1 else ""
                lines.append(f"  {kind:<12} {name}{size}, from {values.min():.6g} to {values.max():.6g}")
        return lines + self._region_table() + self._boundary_table()
