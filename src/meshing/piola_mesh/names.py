"""Names and numbers of groups and data, as piola will read them."""

import re
from collections.abc import Iterable

import numpy as np

from .errors import notice
from .mesh import Floats, Group, Indices, Mesh
from .tags import LARGEST_NUMBER


def comparable(name: str) -> str:
    """piola ignores letter case, and takes `_` for a space or a hyphen."""
    return re.sub("[ -]", "_", name.lower())


def named(name: str, members: Indices) -> Group:
    """A name that could be a number is taken as that, since piola's options could not tell them apart."""
    if name.isdecimal() and 0 < int(name) <= LARGEST_NUMBER:
        return Group(members, number=int(name))
    return Group(members, name)


def unite(groups: Iterable[tuple[str, Group]], kind: str) -> list[Group]:
    """One group for each name and for each bare number. Each comes with its file; `kind` is region or boundary."""
    alike: dict[str | int | None, list[tuple[str, Group]]] = {}
    for source, group in groups:
        if len(group.members):
            # A comma would end the name in piola's options, and a quote in the file.
            name = re.sub(r'[,"\x00-\x1f]', "_", group.name.strip())[:120]
            group = named(name, group.members) if group.number is None else Group(group.members, name, group.number)
            alike.setdefault(comparable(group.name) or group.number, []).append((source, group))
    united, taken = [], {key for key in alike if isinstance(key, int)}
    for key, entries in alike.items():
        first = entries[0][1]
        group = Group(np.unique(np.concatenate([group.members for _, group in entries])), first.name, first.number)
        sources = list(dict.fromkeys(source for source, _ in entries))
        if len(sources) > 1 and any(len(own.members) < len(group.members) for _, own in entries):
            notice(f"{' and '.join(sources)} each have a {kind} {group.label}. They are one {kind} now.")
        if isinstance(key, str) and group.number in taken:
            notice(f"The {kind} {group.name} gets a new number, since another has its {group.number}.")
            group.number = None
        if group.number is not None:
            taken.add(group.number)
        united.append(group)
    return sorted(united, key=lambda group: (group.number is None, group.number or 0))


def name_data(mesh: Mesh) -> None:
    """Gives the data names that a formula can hold, finite values, and Gmsh's 1, 3 or 9 components."""
    taken = {"x", "y", "z", "t", "pi"}

    def renamed(data: dict[str, Floats]) -> dict[str, Floats]:
        result = {}
        for old, values in data.items():
            name = re.sub(r"\W+", "_", old, flags=re.ASCII).strip("_")
            name = name if name[:1].isalpha() else f"data_{name}"
            while name.lower() in taken:
                name += "_data"
            taken.add(name.lower())
            if name != old:
                notice(f"The data '{old}' are named {name}, so that a formula can use them.")
            if not (finite := np.isfinite(values)).all():
                notice(f"{np.count_nonzero(~finite)} values of {name} are not finite, and become 0.")
                values = np.where(finite, values, 0)
            if (size := values.shape[1]) in (1, 2, 3, 9):
                result[name] = np.pad(values, ((0, 0), (0, int(size == 2))))
            else:
                result |= {f"{name}_{index + 1}": values[:, [index]] for index in range(size)}
        return result

    mesh.point_data, mesh.cell_data = renamed(mesh.point_data), renamed(mesh.cell_data)
