"""Reads the folder of a run, which may still be writing to it."""

import csv
import difflib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Indices = NDArray[np.int64]
History = dict[str, Reals]

FORMAT_VERSION = 1
COMPONENTS = {"Scalar": [], "Vector": list("xyz"), "Tensor": [row + column for row in "xyz" for column in "xyz"]}


class InputError(Exception):
    """What the user asked for cannot be drawn. The message gives the cause and the way out."""


class NotWrittenError(InputError):
    """The run has not written it, but still may."""


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    names = list(dict.fromkeys(known))
    guess = "".join(f" Did you mean {match}?" for match in difflib.get_close_matches(name, names, 1))
    return InputError(f"there is no {kind} {name}.{guess} There are: {', '.join(names)}.")


def read_history(directory: Path) -> History:
    """The columns of history.csv, without a last row that is still being written."""
    path = directory / "history.csv"
    if not path.is_file():
        raise NotWrittenError(f"there is no {path}. Name the -output_dir of a run.")
    text = path.read_text(encoding="utf-8-sig", errors="replace")
    rows = [(line, row) for line, row in enumerate(csv.reader(text.split("\n")[:-1]), 1) if row]
    if len(rows) < 2:
        raise NotWrittenError(f"{path} has no rows yet. Wait for the run's first step.")
    names = rows[0][1]
    if "time" not in names:
        raise InputError(f"{path} has no column time. Use the file as Piola wrote it.")
    table = np.empty((len(rows) - 1, len(names)))
    for index, (line, row) in enumerate(rows[1:]):
        try:
            table[index] = np.array(row, dtype=float).reshape(len(names))
        except ValueError:
            raise InputError(f"{path}:{line}: this is not a row of {len(names)} numbers. Mend or delete it.") from None
    return dict(zip(names, table.T, strict=True))


def coinciding(points: Reals, noise: float = 0) -> Indices:
    """A number for each point, from 0 without gaps, that it shares with the points at the same place."""
    tolerance = 1e-6 * np.ptp(points, axis=0).max() + noise
    numbers = np.zeros(len(points), dtype=np.int64)
    for coordinate in points.T:
        order = np.lexsort((coordinate, numbers))
        apart = (np.diff(numbers[order]) > 0) | (np.diff(coordinate[order]) > tolerance)
        numbers[order] = np.append(0, np.cumsum(apart))
    return numbers


def warped(moved: Reals, displacement: Reals, warp: float) -> Reals:
    """The points with `warp` times their displacement, in double precision.

    Each place takes its mean, since a solid's displacement jumps a little between cells, which would draw as cracks."""
    initial = moved.astype(float) - displacement
    place = coinciding(initial, 2 * float(np.finfo(moved.dtype).eps * np.abs(moved).max()))
    means = [np.bincount(place, component) / np.bincount(place) for component in (initial + warp * displacement).T]
    return np.transpose(means)[place]


@dataclass
class Frame:
    """One field at one time, on quadratic cells."""

    time: float
    points: Reals  # on the moved mesh
    cells: Indices  # 3, 6 or 10 points each, in VTK's order
    solid: NDArray[np.bool_]  # for each cell
    values: Reals  # a column for each component of the field


@dataclass
class Series:
    """The frames of a run that hold a field."""

    dataset: str
    component: int | None  # unset for the whole field
    on_wall: bool
    times: Reals
    files: list[Path]
    has_displacement: bool

    def read(self, time: float, warp: float) -> Frame:
        """The frame nearest to a time, with its displacement drawn `warp` times as large."""
        index = int(np.abs(self.times - time).argmin())
        try:
            with h5py.File(self.files[index], "r", locking=False) as file:
                cells, values = file["cells"][:], file[self.dataset][:].astype(float)
                moved = file["points"][:]
                displacement = file["displacement"][:] if "displacement" in file else None
                solid = np.zeros(len(cells), bool) if self.on_wall else file["region"][:, 0] == 1
        except (OSError, KeyError):
            raise NotWrittenError(f"{self.files[index]} is missing or damaged. Choose another time.") from None
        points = warped(moved, 0 * moved if displacement is None else displacement, warp)
        chosen = values if self.component is None else values[:, [self.component]]
        return Frame(self.times[index], points, cells, solid, chosen)


def read_grids(index: Path) -> list[ElementTree.Element]:
    try:
        root = ElementTree.parse(index).getroot()
    except FileNotFoundError:
        return []
    except ElementTree.ParseError as error:
        raise InputError(f"{index} is damaged ({error}). Use the file as Piola wrote it.") from None
    for note in root.iterfind(".//Information[@Name='piola_format_version']"):
        if int(note.attrib["Value"]) > FORMAT_VERSION:
            raise InputError(f"{index} is in format {note.attrib['Value']}. Use the piola-plot of a later release.")
    return root.findall(".//Grid[@GridType='Uniform']")


def fields_of(grid: ElementTree.Element) -> dict[str, str]:
    """The kind of each field of a frame. After a restart, frames may differ in their fields."""
    return {item.attrib["Name"]: item.attrib["AttributeType"] for item in grid.iterfind("Attribute[@Center='Node']")}


def find_series(directory: Path, field: str, wall_only: bool = False) -> Series:
    """A field such as velocity, velocity_x or stress_xy, from the volume's frames or else from the wall's."""
    known: list[str] = []
    for on_wall in [True] if wall_only else [False, True]:
        grids = read_grids(directory / ("wall.xdmf" if on_wall else "solution.xdmf"))
        for name, kind in dict(field for grid in grids for field in fields_of(grid).items()).items():
            known.append(name)
            parts = [f"{name}_{suffix}" for suffix in ("123" if name == "principal_stress" else COMPONENTS[kind])]
            if field == name or field in parts:
                holding = [grid for grid in grids if name in fields_of(grid)]
                times = [float(time.attrib["Value"]) for grid in holding for time in grid.iterfind("Time")]
                files = [directory / grid.findtext("Geometry/DataItem", "").split(":")[0] for grid in holding]
                component = None if field == name else parts.index(field)
                moves = all("displacement" in fields_of(grid) for grid in holding)
                return Series(name, component, on_wall, np.array(times), files, moves)
    if not known:
        cure = "-wall_shear GROUPS" if wall_only else "an -output_interval above 0"
        raise NotWrittenError(f"{directory} has no such frames. Name the -output_dir of a run with {cure}.")
    raise unknown_name("field", field, known)
