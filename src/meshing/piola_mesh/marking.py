"""--region and --group: groups from formulas."""

from dataclasses import dataclass

import numpy as np

from .errors import InputError, position
from .formula import Formula
from .measures import centres
from .mesh import Floats, Group, Indices, Mesh
from .names import comparable, named
from .topology import NONE, Sides, region_sets


@dataclass
class Mark:
    name: str
    formula: Formula

    @classmethod
    def parse(cls, text: str, option: str) -> "Mark":
        name, equals, formula = (word.strip() for word in text.partition("="))
        if not (name and equals) or formula.startswith("=") or set(name) & set('<>!,"()&|\n'):
            raise InputError(f"{option} '{text}': write NAME=FORMULA, such as {option} 'left=x < 0'.")
        return cls(name, Formula(formula, f"{option} {name}"))


def _add(groups: list[Group], name: str, members: Indices) -> None:
    """To the group of that name or number, if there is one."""
    new = named(name, members)
    for group in groups:
        if comparable(group.name) == comparable(name) or (new.number and group.number == new.number):
            group.members = np.union1d(group.members, members)
            return
    groups.append(new)


def _apply(
    marks: list[Mark], groups: list[Group], elements: Indices, points: Floats, data: dict[str, Floats], where: str
) -> None:
    """Each element, with an equal share of the points, goes to the first mark that holds at all of these."""
    free = np.ones(len(elements), dtype=bool)
    for mark in marks:
        holds = (mark.formula(points, data) != 0).reshape(len(elements), -1).all(axis=1)
        if not (holds & free).any():
            cause = "an earlier formula has taken all that it marks" if holds.any() else f"it holds at {where}"
            raise mark.formula.error(
                f"{cause}. The coordinates, after any --scale, go from {position(points.min(axis=0))} to "
                f"{position(points.max(axis=0))}."
            )
        _add(groups, mark.name, elements[holds & free])
        free &= ~holds


def mark_regions(mesh: Mesh, marks: list[Mark]) -> None:
    if marks:
        data = {name: centres(values, mesh.cells) for name, values in mesh.point_data.items() if values.shape[1] == 1}
        middle = centres(mesh.points, mesh.cells)
        _apply(marks, mesh.regions, np.arange(len(middle)), middle, data | mesh.cell_data, "the centre of no cell")


def mark_boundaries(mesh: Mesh, marks: list[Mark]) -> None:
    """Among the facets of the outer boundary and between regions; `outer` is 1 on the first and 0 on the others."""
    if not marks:
        return
    sides = Sides(mesh)
    blocks, order = sides.facets(sides.between(region_sets(mesh)))
    width = max(block.shape.corners for block in blocks)
    corners = np.concatenate([block.corners[:, np.arange(width) % block.shape.corners] for block in blocks]).ravel()
    data = {name: values[corners] for name, values in mesh.point_data.items()}
    data["outer"] = np.repeat(sides.cells[order, 1] == NONE, width)[:, None].astype(float)
    first = sum(map(len, mesh.facets))
    mesh.facets += blocks
    _apply(
        marks,
        mesh.boundaries,
        first + np.arange(len(order)),
        mesh.points[corners],
        data,
        "all corners of no boundary facet",
    )
