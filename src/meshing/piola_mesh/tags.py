"""Finds the cell data that number a file's regions and boundaries."""

import re

import numpy as np

from .errors import InputError
from .mesh import Group, Indices
from .part import Part

# What the writers of meshes call their tags, the surest first; then what people call them.
USUAL_NAMES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        "^(gmsh:physical|medit:ref|nastran:ref|CellEntityIds|ModelFaceID|name_to_read)$",
        "^(ModelRegionID|MaterialIds?)$",
        "tag|mark|region|domain|material|boundar|facet|label|zone|^(id|f|mat_?id|attribute)$",
    )
]
# Arrays that a program keeps for itself. They are neither tags nor data.
BOOKKEEPING = re.compile(
    r"^(global\w*ids?|pedigree\w*|vtk\w+|gmsh:(geometrical|dim_tags)|normals|(node|point|cell|elem(ent)?)_?ids?"
    r"|objectid|capid|badtriangle|freeedge|activecells|proc_?id|partition\w*)$",
    re.IGNORECASE,
)
# An array with more values than this numbers the cells, not groups of them.
MOST_GROUPS = 10_000
LARGEST_NUMBER = 2**31 - 2


def _is_whole(values: np.typing.NDArray[np.generic]) -> bool:
    return values.shape[1] == 1 and (values.dtype.kind in "iub" or bool((np.mod(values, 1) == 0).all()))


def _choose(part: Part, elements: Indices, are_facets: bool, wanted: list[str] | None) -> str | None:
    whole = [name for name, values in part.cell_data.items() if _is_whole(values[elements])]
    if wanted is not None:
        for name in set(wanted) & set(part.cell_data) - set(whole):
            raise InputError(f"--tags {name}: in {part.source} it does not hold one whole number a cell. Name another.")
        return next((name for name in wanted if name in whole and part.cell_data[name][elements].any()), None)
    names = [
        name
        for name in whole
        if not BOOKKEEPING.match(name)
        and (are_facets or part.dim == 2 or name != "ModelFaceID")
        and part.cell_data[name][elements].any()
        and len(np.unique(part.cell_data[name][elements])) <= MOST_GROUPS
    ]
    ranks = [[name for name in names if usual.search(name)] for usual in USUAL_NAMES]
    ranks.append([name for name in names if are_facets or part.cell_data[name].dtype.kind in "iub"])
    best = next((rank for rank in ranks if rank), [])
    if len(best) > 1:
        raise InputError(
            f"{part.source}: any of the arrays {', '.join(best)} could number its "
            f"{'boundaries' if are_facets else 'regions'}. Choose with --tags {best[0]}, or give --tags none."
        )
    return best[0] if best else None


def find_groups(part: Part, dim: int, wanted: list[str] | None) -> dict[str, str]:
    """Adds a group for each value of the tags of the cells, and of the facets. Returns the arrays that it took."""
    dims = np.repeat([block.shape.dim for block in part.blocks], [len(block) for block in part.blocks])
    taken = {}
    for are_facets in (False, True):
        elements = np.flatnonzero(dims == dim - are_facets)
        if not len(elements) or (name := _choose(part, elements, are_facets, wanted)) is None:
            continue
        taken["boundaries" if are_facets else "regions"] = name
        tags = part.cell_data[name][elements, 0]
        order = np.argsort(tags, kind="stable")
        values, starts = np.unique(tags[order], return_index=True)
        for value, members in zip(map(int, values), np.split(elements[order], starts[1:]), strict=True):
            # Gmsh's numbers are positive. On facets, the others are what programs write for "in no group".
            if 0 < value <= LARGEST_NUMBER:
                part.groups.append(Group(members, number=value))
            elif not are_facets:
                part.groups.append(Group(members, name=str(value)))
    return taken
