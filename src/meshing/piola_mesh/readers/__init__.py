"""Chooses the reader of each input, and keeps what goes wrong in a library from reaching the user raw."""

import importlib
import io
import multiprocessing
import os
import signal
import sys
from multiprocessing.connection import Connection
from pathlib import Path

from ..errors import InputError
from ..part import Part

# For each ending, the module whose read(path) returns the file's parts. A module is imported when it is needed.
READERS = {
    **dict.fromkeys([".vtu", ".pvtu", ".vtp", ".vtk", ".stl", ".ply", ".obj"], "vtk_files"),
    **dict.fromkeys([".xdmf", ".xmf"], "xdmf"),
    **dict.fromkeys([".h5", ".hdf5"], "dolfin_hdf5"),
    **dict.fromkeys([".xml", ".xml.gz"], "dolfin_xml"),
    **dict.fromkeys([".e", ".exo", ".ex2", ".exii", ".g", ".gen"], "exodus"),
    ".inp": "abaqus",
    **dict.fromkeys([".bdf", ".nas", ".fem"], "nastran"),
    **dict.fromkeys([".mesh", ".meshb"], "medit"),
    ".msh": "gmsh_files",
}


def _reader(path: Path) -> str:
    try:
        if path.is_dir():
            return "simvascular"
        if not path.is_file():
            raise InputError(
                f"{path}: {'this is not a file' if path.exists() else 'there is no such file'}. Check the path."
            )
        with path.open("rb") as file:
            head = file.read(64)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path and its permissions.") from None
    if not head:
        raise InputError(f"{path} is empty. Copy or export it again.")
    if head.startswith(b"version https://git-lfs"):
        raise InputError(f"{path} is a Git LFS pointer, not the mesh. Fetch it with git lfs pull.")
    if path.suffix.lower() == ".geo":
        raise InputError(f"{path} is a Gmsh script. Give it to piola -mesh, or mesh it first: gmsh -3 {path}")
    for ending, reader in READERS.items():
        if path.name.lower().endswith(ending):
            return reader
    raise InputError(
        f"{path}: no known format has this ending. These are read: {' '.join(READERS)}, and SimVascular's folders."
    )


def _serve(jobs: list[tuple[str, list[Path]]], pipe: Connection) -> None:
    """In the child: sends each job's parts, or its exception."""
    # Libraries write their complaints here; the message for the user is made from their exceptions.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    sys.stderr = io.StringIO()
    for reader, paths in jobs:
        try:
            parts = importlib.import_module(f"{__name__}.{reader}").read(*paths)
            for part in parts:
                part.check()
            if not any(part.dim for part in parts):
                raise InputError(f"{paths[0]} holds no cells or facets. Export the mesh itself, not only its points.")
            pipe.send(parts)
        except (InputError, ModuleNotFoundError) as error:
            pipe.send(error)
        except Exception as error:
            cause = " ".join(str(error).split())[:300].rstrip(".") or type(error).__name__
            cause = f"{cause} is missing" if isinstance(error, KeyError) and len(cause.split()) == 1 else cause
            pipe.send(InputError(f"{paths[0]} is damaged, or is not what its ending says ({cause}). Export it again."))


def read_all(paths: list[Path]) -> list[Part]:
    """Reads in a child process: compiled readers may crash on a damaged file, and they keep their memory."""
    readers = {path: _reader(path) for path in paths}
    # DOLFIN's XML files of tags mean nothing without that of their mesh.
    together = [path for path, reader in readers.items() if reader == "dolfin_xml"]
    jobs = [(reader, [path]) for path, reader in readers.items() if path not in together]
    jobs += [("dolfin_xml", together)] if together else []
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe(duplex=False)
    sys.stdout.flush()
    child = context.Process(target=_serve, args=(jobs, theirs), daemon=True)
    child.start()
    theirs.close()
    parts: list[Part] = []
    try:
        for _, (path, *_) in jobs:
            try:
                result = ours.recv()
            except EOFError:
                child.join()
                if child.exitcode == -signal.SIGKILL:
                    raise MemoryError from None
                raise InputError(f"{path} is damaged: the library that reads it crashed. Export it again.") from None
            if isinstance(result, Exception):
                raise result
            parts += result
    finally:
        child.kill()
        child.join()
    return parts


def companions(paths: list[Path]) -> list[Path]:
    """Files beside the inputs whose names suggest that they hold their boundaries."""
    words = ("facet", "boundar", "surf", "mf")
    return sorted(
        {
            other
            for path in paths
            if path.is_file() and os.access(path.parent, os.R_OK)
            for other in path.parent.iterdir()
            if other.suffix == path.suffix and other not in paths and any(word in other.name.lower() for word in words)
            if path.stem.lower() in ("mesh", "domain")
            or other.name.startswith(path.name.split(".")[0].rsplit("_", 1)[0])
        }
    )
