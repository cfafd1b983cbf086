"""The command line of piola-mesh."""

import argparse
import math
import os
import shlex
import signal
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO, NoReturn

import numpy as np

from . import readers, split
from .assembly import assemble, is_surface
from .errors import InputError, notice
from .formula import Formula
from .marking import Mark, mark_boundaries, mark_regions
from .mesh import Mesh
from .msh import number_groups, write_msh
from .summary import Summary
from .topology import NONE, Sides, set_facets

BROKEN_INSTALLATION, BAD_INPUT, OUTPUT_FAILED = 1, 2, 4
PICTURES = [".png", ".jpg", ".pdf", ".svg"]
DEBIAN_PACKAGES = {"vtkmodules": "vtk9"}


class OutputError(Exception):
    """A file cannot be written."""


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See piola-mesh --help.")


def positive(text: str) -> float:
    if not 0 < (value := float(text)) < math.inf:
        raise argparse.ArgumentTypeError(f"{text} is not a positive number")
    return value


def acute(text: str) -> float:
    if not 0 < (value := float(text)) < 90:
        raise argparse.ArgumentTypeError(f"{text} is not between 0 and 90")
    return value


def whole(text: str) -> int:
    if (value := int(text)) < 0:
        raise argparse.ArgumentTypeError(f"{text} is negative")
    return value


def parse(words: list[str]) -> argparse.Namespace:
    parser = Parser(
        prog="piola-mesh",
        usage="%(prog)s INPUT [INPUT ...] -o FILE.msh [options]",
        description="Makes a mesh for piola from the meshes or surfaces of other programs, and prints its groups.",
        epilog=f"It reads SimVascular's mesh folders and {' '.join(readers.READERS)}.",
        allow_abbrev=False,
    )
    add = parser.add_argument
    add("inputs", metavar="INPUT", nargs="+", type=Path, help="a file or a folder; several make one mesh")
    add("-o", "--output", metavar="FILE.msh", type=Path, help="without it, the mesh is only described")
    add("--picture", metavar="FILE", type=Path, help=f"draw each group: {' '.join(PICTURES)}")
    add("--scale", metavar="X", type=positive, default=1.0, help="multiply the coordinates, before all else")
    add = parser.add_argument_group("groups").add_argument
    marks = {"metavar": "NAME=FORMULA", "action": "append", "default": []}
    for option, text in (
        ("--region", "the cells at whose centre"),
        ("--group", "the boundary facets at whose corners"),
    ):
        add(option, help=f"mark {text} it holds; may be repeated, and the first that holds counts", **marks)  # type: ignore[arg-type]
    add("--tags", metavar="A,B", help="the cell data that number the regions and boundaries, or none")
    add = parser.add_argument_group("curving").add_argument
    add("--curve", action="store_true", help="bend flat facets onto the smooth surface through their vertices")
    add("--order", metavar="K", type=int, choices=[2, 3, 4], help="the degree of the bent cells (default: 2)")
    add(
        "--sharp",
        metavar="DEGREES",
        type=acute,
        help="facets that meet at more than this keep their edge (default: 50)",
    )
    add = parser.add_argument_group("meshing the inside of an open surface").add_argument
    add("--size", metavar="H", type=positive, help="the length of the cells' edges")
    add("--layers", metavar="N", type=whole, help="boundary layers in the fluid")
    add("--wall", metavar="T", help="the thickness of the solid wall: a number or a formula")
    options = parser.parse_intermixed_args(words)

    options.region = [Mark.parse(text, "--region") for text in options.region]
    options.group = [Mark.parse(text, "--group") for text in options.group]
    if options.wall is not None:
        options.wall = Formula(options.wall, "--wall")
    if options.tags is not None:
        options.tags = [] if options.tags == "none" else [name.strip() for name in options.tags.split(",")]
    if options.order and not options.curve:
        raise InputError("--order is the degree of --curve. Add --curve, or give the order to piola as -order.")
    if options.output and options.output.suffix.lower() != ".msh":
        raise InputError(f"-o {options.output}: the result is a Gmsh file. Give it the ending .msh.")
    if options.picture and options.picture.suffix.lower() not in PICTURES:
        raise InputError(f"--picture {options.picture}: give it one of the endings {' '.join(PICTURES)}.")
    if options.output and options.output.resolve() in [path.resolve() for path in options.inputs]:
        raise InputError(f"-o {options.output} would replace an input. Give it another name.")
    return options


@contextmanager
def whole_file(path: Path, option: str) -> Iterator[BinaryIO]:
    """A file that appears under its name only if the block ends well. It is opened at once, to fail early."""
    target = path.resolve()
    partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
    try:
        try:
            if target.exists() and not target.is_file():
                raise OSError(0, "this is not a file")
            with partial.open("wb") as file:
                yield file
            partial.replace(target)
        finally:
            if os.path.lexists(partial):
                partial.unlink()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(f"{option} {path} cannot be written: {error.strerror}. Name another place.") from None


def fill_surface(surface: Mesh, options: argparse.Namespace) -> Mesh:
    from .vessel import mesh_vessel

    name = options.inputs[0]
    if any(block.order > 1 for block in surface.cells):
        raise InputError(
            f"{name} is a surface of curved cells. Give the file of its volume too, or export it at order 1."
        )
    if (extent := np.ptp(surface.points, axis=0)).min() <= 1e-6 * extent.max():
        raise InputError(
            f"{name} lies in a plane of constant {'xyz'[extent.argmin()]}. Give the file of its volume too; "
            "if it is a 2D mesh, export it in a plane of constant z."
        )
    return mesh_vessel(split.simplices(surface), options.size, options.layers, options.wall, options.sharp)


def make_mesh(options: argparse.Namespace) -> Mesh:
    mesh = assemble(readers.read_all(options.inputs), options.tags)
    mesh.points *= options.scale
    if is_surface(mesh.points, mesh.dim):
        mesh = fill_surface(mesh, options)
    else:
        for name in ("size", "layers", "wall"):
            if getattr(options, name) is not None:
                raise InputError(f"--{name} is for surfaces, and {options.inputs[0]} has cells. Leave it out.")
        if options.sharp and not options.curve:
            raise InputError("--sharp is for --curve, or for meshing a surface. Add --curve, or leave it out.")
        if not mesh.boundaries and not options.group and (others := readers.companions(options.inputs)):
            notice(
                f"The mesh has no boundary groups. Add {shlex.join(map(str, others))} to the inputs if they are there."
            )
    mark_regions(mesh, options.region)
    mark_boundaries(mesh, options.group)
    if options.curve:
        from .curving import curve

        if mesh.cells[0].order > 1 and any(block.shape.corners > mesh.dim + 1 for block in mesh.cells):
            raise InputError(f"--curve: the cells of {options.inputs[0]} are curved already. Leave it out.")
        if options.group:
            tidy_facets(mesh, Sides(mesh))
        if mesh.cells[0].order == 1:
            mesh = split.simplices(mesh)
            split.orient(mesh)
        mesh = curve(mesh, options.order or 2, options.sharp)
    return mesh


def tidy_facets(mesh: Mesh, sides: Sides) -> np.typing.NDArray[np.int64]:
    """Leaves each named facet once, with the nodes of its cell. Returns the side of each."""
    side_of = sides.find(mesh.facets)
    for group in mesh.boundaries:
        group.members = side_of[group.members]
        assert (group.members != NONE).all()
    return set_facets(mesh, sides)


def run(options: argparse.Namespace) -> None:
    with ExitStack() as mesh_file:
        file = mesh_file.enter_context(whole_file(options.output, "-o")) if options.output else None
        with ExitStack() as picture_file:
            picture = picture_file.enter_context(whole_file(options.picture, "--picture")) if options.picture else None
            mesh = make_mesh(options)
            sides = Sides(mesh)
            side_of = tidy_facets(mesh, sides)
            number_groups(mesh.regions)
            number_groups(mesh.boundaries)
            print("\n".join(Summary(mesh, sides, side_of).lines()), end="\n\n")
            if picture:
                from .picture import draw

                draw(mesh, sides, picture, options.picture.suffix[1:].lower())
        del sides
        if file:
            write_msh(mesh, file)
    written = " and ".join(str(path) for path in (options.output, options.picture) if path)
    print(f"Wrote {written}." if written else "Wrote nothing.", end="")
    print("" if options.output else " Add -o FILE.msh for the mesh.", end="")
    print("" if options.picture else " --picture FILE.png would show the groups.")


def fail(message: object, status: int) -> int:
    print(f"piola-mesh: {message}", file=sys.stderr)
    return status


def main(words: list[str]) -> int:
    # Unwinding removes the unfinished files.
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        run(parse(words))
    except InputError as error:
        return fail(error, BAD_INPUT)
    except OutputError as error:
        return fail(error, OUTPUT_FAILED)
    except MemoryError:
        return fail(
            "the memory at hand is too small for this mesh. Use a larger machine, or a larger --size.", BAD_INPUT
        )
    except ModuleNotFoundError as error:
        module = str(error.name).partition(".")[0]
        return fail(
            f"{sys.executable} lacks the module {module}. Install python3-{DEBIAN_PACKAGES.get(module, module)}, "
            f"or start it with a Python that has it: python3 {sys.argv[0]}",
            BROKEN_INSTALLATION,
        )
    except BrokenPipeError:
        # The reader of the summary has gone, as `head` does.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return fail("the standard output was closed, so nothing was written. Let all of it be read.", OUTPUT_FAILED)
    except KeyboardInterrupt:
        return 130
    return 0
