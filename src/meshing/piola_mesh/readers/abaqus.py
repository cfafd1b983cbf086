"""Abaqus input files: nodes, elements, sets and surfaces, flat or as instances of parts.

meshio reads no surfaces and no assembly, keeps only the last list of nodes, and can give a set to the wrong cells.
"""

import copy
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from ..errors import InputError, notice
from ..mesh import Block, Floats, Group, Indices, count, select
from ..part import Part, concatenate, in_space, vtk_block
from ..shapes import HEXAHEDRON, LINE, PRISM, PYRAMID, QUADRILATERAL, TETRAHEDRON, TRIANGLE, Shape
from .text import included, read_text

# The families of elements, each with the shape for the number of nodes that follows its letters.
PLANE = {3: TRIANGLE, 6: TRIANGLE, 4: QUADRILATERAL, 8: QUADRILATERAL, 9: QUADRILATERAL}
FAMILIES = {
    "[A-Z]*C3D": {4: TETRAHEDRON, 10: TETRAHEDRON, 8: HEXAHEDRON, 20: HEXAHEDRON, 6: PRISM, 15: PRISM, 5: PYRAMID},
    "SC": {6: PRISM, 8: HEXAHEDRON},
    "CP[SE]G?|[A-Z]*C2D|D?CAX|D?S|(?:SF)?M3D|R3D": PLANE,
    "T[23]D|R2D": {2: LINE},
}
SPECIAL = {"STRI3": (TRIANGLE, 3), "STRI65": (TRIANGLE, 6), "B21": (LINE, 2), "B31": (LINE, 2)}
# The corners of the faces S1, S2 and so on.
FACES = {
    TRIANGLE: "01 12 20",
    QUADRILATERAL: "01 12 23 30",
    TETRAHEDRON: "012 031 132 230",
    HEXAHEDRON: "0123 4765 0451 1562 2673 3740",
    PRISM: "012 354 0341 1452 2530",
    PYRAMID: "0123 041 142 243 340",
}
UNREAD = {"NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"}


def _numbers(text: str) -> Floats:
    return np.array(re.sub("[dD]", "e", text).replace(",", " ").split(), dtype=float)


def _rows(body: str) -> list[list[str]]:
    return [
        [word.strip().strip('"') for word in line.rstrip(", \t").split(",")]
        for line in body.split("\n")
        if line.strip()
    ]


def _cards(*chain: Path) -> Iterator[tuple[str, dict[str, str], str]]:
    """Each keyword, with its parameters and its data lines."""

    def expanded(*files: Path) -> str:
        text = re.sub(r"(?m)^[ \t]*\*\*.*\n?", "", read_text(files[-1]))
        include = r"(?im)^[ \t]*\*INCLUDE\s*,\s*INPUT\s*=(.*)"
        return re.sub(include, lambda match: expanded(*files, included(match[1], files)), text)

    for card in re.split(r"(?m)^[ \t]*\*", expanded(*chain))[1:]:
        # A keyword's line that ends in a comma goes on, unless data follow.
        line, _, body = re.sub(r"\A(.*),[ \t]*\n(?=.*=)", r"\1,", card).partition("\n")
        keyword, *words = line.split(",")
        given = {
            key.strip().upper(): value.strip().strip('"') for key, _, value in (word.partition("=") for word in words)
        }
        yield (
            " ".join(keyword.upper().split()),
            given,
            read_text(included(given["INPUT"], chain)) if "INPUT" in given else body,
        )


def _kind(name: str) -> tuple[Shape, int] | None:
    if name in SPECIAL:
        return SPECIAL[name]
    for letters, shapes in FAMILIES.items():
        if (match := re.match(rf"(?:{letters})(\d+)", name)) and int(match[1]) in shapes:
            return shapes[int(match[1])], int(match[1])
    return None


def _places(labels: Indices, wanted: Indices) -> Indices:
    """Where the wanted labels are in the list, or -1."""
    if not len(labels):
        return np.full(wanted.shape, -1)
    order = np.argsort(labels, kind="stable")
    found = order[np.minimum(np.searchsorted(labels, wanted, sorter=order), len(labels) - 1)]
    return np.where(labels[found] == wanted, found, -1)


@dataclass
class Body:
    """A part, an instance of one, or all of a file without them. Nodes and elements go by their labels."""

    nodes: list[Floats] = field(default_factory=list)
    elements: list[tuple[Shape, Indices]] = field(default_factory=list)
    # By NSET or ELSET, and by name in lower case.
    sets: dict[tuple[str, str], list[Indices]] = field(default_factory=lambda: defaultdict(list))
    # For each surface, its elements with the face of each: 1 for S1, or 0 for a shell's own.
    surfaces: dict[str, list[tuple[Indices, int]]] = field(default_factory=lambda: defaultdict(list))
    placement: str = ""

    def part(self, source: str, names: dict[str, str], internal: set[str]) -> Part:
        nodes = np.concatenate(self.nodes)
        points = nodes[:, 1:]
        for row in map(_numbers, filter(str.strip, self.placement.split("\n"))):
            if len(row) == 7:
                axis = (row[3:6] - row[:3]) / np.linalg.norm(row[3:6] - row[:3])
                points = Rotation.from_rotvec(np.radians(row[6]) * axis).apply(points - row[:3]) + row[:3]
            else:
                points = points + in_space([row])
        cells = [vtk_block(shape, _places(nodes[:, 0].astype(np.int64), rows[:, 1:])) for shape, rows in self.elements]
        labels = {
            "NSET": nodes[:, 0].astype(np.int64),
            "ELSET": np.concatenate([rows[:, 0] for _, rows in self.elements]),
        }
        part = Part(source, points, list(cells), has_tags=False)
        for (kind, name), lists in self.sets.items():
            if name not in internal:
                members = _places(labels[kind], np.concatenate(lists))
                (part.node_sets if kind == "NSET" else part.groups).append(Group(members[members >= 0], names[name]))
        for name, entries in self.surfaces.items():
            for face in {face for _, face in entries}:
                members = _places(labels["ELSET"], np.concatenate([own for own, which in entries if which == face]))
                if (members < 0).any():
                    raise InputError(
                        f"{source}: the surface {names[name]} has elements that are not in the file. Export it again."
                    )
                if face:
                    first = count(part.blocks)
                    for block in select(cells, members):
                        corners = [int(corner) for corner in FACES[block.shape].split()[face - 1]]
                        part.blocks.append(
                            Block({2: LINE, 3: TRIANGLE, 4: QUADRILATERAL}[len(corners)], block.nodes[:, corners])
                        )
                    members = np.arange(first, count(part.blocks))
                part.groups.append(Group(members, names[name]))
        return part


class Deck:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.parts: dict[str, Body] = {}
        self.top = self.current = Body()
        self.instances: dict[str, Body] = {}
        # Names as they were first spelled, and those of the sets that Abaqus/CAE made for itself.
        self.names: dict[str, str] = {}
        self.internal: set[str] = set()

    def name(self, spelled: str) -> str:
        self.names.setdefault(spelled.lower(), spelled)
        return spelled.lower()

    def resolve(self, kind: str, word: str, body: Body) -> list[tuple[Body, Indices]]:
        """A label or a set, perhaps as INSTANCE.NAME. A set of the assembly may span several instances."""
        instance, _, own = word.lower().rpartition(".")
        if instance in self.instances:
            body, word = self.instances[instance], own
        if word.isdecimal():
            return [(body, np.array([int(word)]))]
        bodies = [body, *self.instances.values()] if body is self.top else [body]
        key = (kind, word.lower())
        if not (found := [(each, np.concatenate(each.sets[key])) for each in bodies if key in each.sets]):
            raise InputError(f"{self.path} uses the set {word} before it defines it. Export it again.")
        return found

    def add_nodes(self, given: dict[str, str], text: str) -> None:
        if given.get("SYSTEM", "R").upper() != "R":
            raise InputError(
                f"{self.path} has nodes in cylindrical or spherical coordinates. Export it in Cartesian ones."
            )
        rows = (
            line.replace("D", "e").replace("d", "e").split(",") + ["", "", ""]
            for line in text.split("\n")
            if line.strip()
        )
        nodes = np.fromiter((float(word.strip() or 0) for row in rows for word in row[:4]), float).reshape(-1, 4)
        self.current.nodes.append(nodes)
        if "NSET" in given:
            self.current.sets["NSET", self.name(given["NSET"])].append(nodes[:, 0].astype(np.int64))

    def add_elements(self, given: dict[str, str], text: str) -> None:
        rows = np.zeros((0, 1), dtype=np.int64)
        if kind := _kind(given["TYPE"].upper()):
            rows = np.fromiter((int(word[0]) for word in re.finditer(r"[^,\s]+", text)), np.int64)
            if len(rows) % (kind[1] + 1):
                raise InputError(
                    f"{self.path}: its {given['TYPE']} elements do not all have {kind[1]} nodes. Export it again."
                )
            rows = rows.reshape(-1, kind[1] + 1)
            self.current.elements.append((kind[0], rows))
        elif re.match("[A-Z]*C3D", given["TYPE"].upper()):
            raise InputError(
                f"{self.path} has {given['TYPE']} elements, which piola-mesh does not read. "
                "Export it as C3D20 or C3D10."
            )
        else:
            notice(f"The {given['TYPE']} elements of {self.path} are left out.")
        if "ELSET" in given:
            self.current.sets["ELSET", self.name(given["ELSET"])].append(rows[:, 0])

    def add_set(self, kind: str, given: dict[str, str], text: str) -> None:
        name, body = (
            self.name(given[kind]),
            self.instances[given["INSTANCE"].lower()] if "INSTANCE" in given else self.current,
        )
        if "INTERNAL" in given:
            self.internal.add(name)
        if "GENERATE" in given:
            found = [(body, np.arange(int(a), int(b) + 1, int(step[0]) if step else 1)) for a, b, *step in _rows(text)]
        elif re.search(r"[^\d,\s]", text):
            found = [entry for row in _rows(text) for word in row for entry in self.resolve(kind, word, body)]
        else:
            found = [(body, _numbers(text).astype(np.int64))]
        for owner, labels in found:
            owner.sets[kind, name].append(labels)

    def add_surface(self, given: dict[str, str], text: str) -> None:
        name, kind = self.name(given["NAME"]), given.get("TYPE", "ELEMENT").upper()
        if kind not in ("ELEMENT", "NODE"):
            return
        for word, *rest in _rows(text):
            face = rest[0].upper() if rest else ""
            for body, labels in self.resolve("NSET" if kind == "NODE" else "ELSET", word, self.current):
                if kind == "NODE":
                    body.sets["NSET", name].append(labels)
                elif re.fullmatch(r"S[1-6]|SPOS|SNEG", face):
                    body.surfaces[name].append((labels, int(face[1]) if face[1].isdigit() else 0))
                else:
                    notice(
                        f"The surface {given['NAME']} names no face of {word}, which is left out. Mark it with --group."
                    )

    def add(self, keyword: str, given: dict[str, str], text: str) -> None:
        if keyword == "PART":
            self.current = self.parts[given["NAME"].lower()] = Body()
        elif keyword == "INSTANCE":
            self.current = self.instances[self.name(given["NAME"])] = copy.deepcopy(self.parts[given["PART"].lower()])
            self.current.placement = text
        elif keyword in ("END PART", "END INSTANCE"):
            self.current = self.top
        elif keyword == "NODE":
            self.add_nodes(given, text)
        elif keyword == "ELEMENT":
            self.add_elements(given, text)
        elif keyword in ("NSET", "ELSET"):
            self.add_set(keyword, given, text)
        elif keyword == "SURFACE":
            self.add_surface(given, text)
        elif keyword in UNREAD or (keyword == "SYSTEM" and text.strip()):
            raise InputError(
                f"{self.path} uses *{keyword}. Export it with every node and element listed, in global coordinates."
            )


def read(path: Path) -> list[Part]:
    deck = Deck(path)
    for card in _cards(path):
        deck.add(*card)
    bodies = {
        name: body
        for name, body in ({"": deck.top} | (deck.instances or deck.parts)).items()
        if body.nodes and body.elements
    }
    parts = []
    for name, body in bodies.items():
        parts.append(body.part(str(path), deck.names, deck.internal))
        if len(bodies) > 1 and name:
            parts[-1].groups.append(
                Group(np.arange(sum(len(rows) for _, rows in body.elements)), deck.names.get(name, name))
            )
    return [concatenate(parts)] if parts else []
