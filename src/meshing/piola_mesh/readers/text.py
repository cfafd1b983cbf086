"""Text files as editors and other systems save them."""

import codecs
from pathlib import Path

from ..errors import InputError


def read_text(path: Path) -> str:
    """With line feeds alone, and with no byte order mark."""
    raw = path.read_bytes()
    try:
        text = raw.decode("utf-16" if raw[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig")
    except UnicodeDecodeError:
        text = raw.decode("latin-1")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def included(name: str, by: tuple[Path, ...]) -> Path:
    """The file that the last of a chain of files includes."""
    name = name.strip().strip("\"'").replace("\\", "/")
    path = next((each.parent / name for each in reversed(by) if (each.parent / name).is_file()), None)
    if path is None:
        raise InputError(f"{by[-1]} includes {name}, which is not there. Copy that file beside it.")
    if any(path.samefile(each) for each in by):
        raise InputError(f"{path} includes itself. Take that line out.")
    return path
