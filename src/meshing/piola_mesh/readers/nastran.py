"""Nastran bulk data, through meshio. The property numbers are the tags."""

import io
import re
from pathlib import Path

import meshio

from ..errors import InputError
from ..part import Part
from .meshio_parts import to_part
from .text import included, read_text

# meshio reads these cells, and then stops because its own table lacks them.
meshio._mesh.topological_dimension.update(wedge15=3, pyramid13=3)


def _with_includes(*chain: Path) -> str:
    """In upper case and without comments, as meshio needs it."""
    text = re.sub(r"\$.*", "", read_text(chain[-1]))
    pieces = re.split(r"(?im)^[ \t]*INCLUDE[ \t]+('[^']*'|\S+)", text)
    pieces[0::2] = [piece.upper().expandtabs(8) for piece in pieces[0::2]]
    pieces[1::2] = [_with_includes(*chain, included(name, chain)) for name in pieces[1::2]]
    return "\n".join(pieces)


def read(path: Path) -> list[Part]:
    *head, bulk = re.split(r"(?m)^[ \t]*BEGIN +BULK.*", _with_includes(path), maxsplit=1)
    bulk, end, _ = bulk.partition("ENDDATA")
    if head and not end:
        raise InputError(f"{path} is cut short: it has no ENDDATA. Copy or export it again.")
    # meshio knows a continuation without a mark only after a line of the full width.
    lines = (line.strip() if "," in line else line[:80].ljust(80) for line in bulk.split("\n") if line.strip())
    text = "\n".join(["BEGIN BULK", *lines, "ENDDATA\n"])
    if not re.search(r"(?m)^GRID", text):
        raise InputError(f"{path} has no GRID cards. Name the file of Nastran bulk data that holds the mesh.")
    mesh = meshio.nastran.read(io.StringIO(text))
    # Here meshio keeps the coordinate system of each point, without applying it.
    if any(mesh.point_data.get("nastran:ref", [])):
        raise InputError(f"{path} has points in local coordinate systems. Export it in the basic one.")
    return [to_part(mesh, str(path), "nastran:ref")]
