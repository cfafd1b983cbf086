"""Medit's meshes, as text or binary, through meshio. The elements' references are the tags."""

import re
import tempfile
from pathlib import Path

import meshio

from ..errors import InputError
from ..part import Part
from .meshio_parts import to_part
from .text import read_text

SECTIONS = {
    "Dimension",
    "Vertices",
    "Edges",
    "Triangles",
    "Quadrilaterals",
    "Tetrahedra",
    "Prisms",
    "Pyramids",
    "Hexahedra",
    "Hexaedra",
}


def _plain_text(path: Path) -> str:
    """meshio stops at sections that it does not know, needs each count on its own line, and rounds version 1."""
    head, *pieces = re.split(r"(?m)^[ \t]*([A-Z][A-Za-z0-9]+)", re.sub("#.*", "", read_text(path)))
    names, bodies = pieces[0::2], pieces[1::2]
    if names[:1] != ["MeshVersionFormatted"]:
        raise InputError(
            f"{path} is no Medit mesh: it does not start with MeshVersionFormatted. Export it as that, or as .vtu."
        )
    if curved := [name for name in names if re.fullmatch(r"\w+[PQ]\d", name)]:
        raise InputError(
            f"{path} has {curved[0]}, and only Medit's straight cells are read. Export it as .msh or .vtu."
        )
    sections = [
        "\n".join([name, *body.split(None, 1)]) for name, body in zip(names, bodies, strict=True) if name in SECTIONS
    ]
    return "\n".join(["MeshVersionFormatted 2", *sections, "End\n"])


def read(path: Path) -> list[Part]:
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / f"copy{path.suffix.lower()}"
        if copy.suffix == ".meshb":
            copy.symlink_to(path.resolve())
        else:
            copy.write_text(_plain_text(path))
        return [to_part(meshio.medit.read(str(copy)), str(path), "medit:ref")]
