"""The command line of piola-plot."""

import argparse
import math
import re
import subprocess
import sys
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from time import sleep

import matplotlib
import numpy as np
from matplotlib.animation import FFMpegWriter, PillowWriter
from matplotlib.figure import Figure

from . import curves, pictures
from .results import InputError, NotWrittenError, find_series, read_history

BAD_INPUT, OUTPUT_FAILED = 2, 4
WIDTH_INCHES = 9
STILLS, ANIMATIONS = [".png", ".jpg", ".pdf", ".svg"], [".gif", ".mp4"]


def number(text: str) -> float:
    if not math.isfinite(value := float(text)):
        raise ValueError
    return value


def positive(text: str) -> float:
    if (value := number(text)) <= 0:
        raise ValueError
    return value


def plane(text: str) -> tuple[int, float]:
    axis, level = text.lower().split("=")
    return ["x", "y", "z"].index(axis.strip()), number(level)


def parse(words: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="piola-plot",
        usage="%(prog)s DIR [DIR ...] [options]",
        description="Draws the history of Piola runs and prints their oscillations, or draws a field.",
    )
    # Before Python 3.13, -1e-3 would be taken for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    add = parser.add_argument
    add("runs", metavar="DIR", nargs="+", type=Path, help="the -output_dir of a run; several are compared")
    add(
        "-o", "--output", metavar="FILE", type=Path, help=f"{' '.join(STILLS + ANIMATIONS)} (default: in the first DIR)"
    )
    add("--from", dest="start", metavar="T", type=number, default=-math.inf, help="leave out earlier times")
    add("--to", dest="end", metavar="T", type=number, default=math.inf, help="leave out later times")
    add("--width", metavar="PIXELS", type=positive, default=1000, help="from 100 to 10000 (default: 1000)")
    add("--follow", metavar="SECONDS", type=positive, help="draw again at this interval, until Ctrl-C")
    add(
        "--columns", metavar="A,B", type=lambda text: re.split(r"\s*,\s*", text), help="of history.csv; * is a wildcard"
    )
    add = parser.add_argument_group("fields").add_argument
    add("--field", metavar="NAME", type=str.lower, help="such as vorticity, pressure, velocity, velocity_x or tawss")
    add("--time", metavar="T", type=number, help="draw the frame nearest to it (default: the last)")
    add("--animate", action="store_true", help="draw all frames; implied by -o with .gif or .mp4")
    add("--fps", metavar="N", type=positive, default=15, help="frames a second (default: 15)")
    add("--range", metavar=("LOW", "HIGH"), nargs=2, type=number, help="of the colours")
    add("--window", metavar=("LEFT", "RIGHT", "BOTTOM", "TOP"), nargs=4, type=number, help="the part to show")
    add("--warp", metavar="FACTOR", type=number, default=1, help="magnify the displacement; 0 for the initial mesh")
    add("--slice", metavar="AXIS=VALUE", type=plane, help="in 3D, the plane to cut (default: through the middle)")
    add("--wall", action="store_true", help="take pressure or displacement from the frames of -wall_shear")
    options = parser.parse_intermixed_args(words)

    if options.output is None:
        options.output = options.runs[0] / ((options.field or "history") + (".gif" if options.animate else ".png"))
    options.animate |= options.output.suffix.lower() in ANIMATIONS
    if objection := next(objections(options), None):
        parser.error(objection)
    return options


def objections(options: argparse.Namespace) -> Iterator[str]:
    suffixes = ANIMATIONS if options.animate else STILLS + ANIMATIONS
    if options.output.suffix.lower() not in suffixes:
        yield f"-o {options.output}: the name must end in one of {' '.join(suffixes)}"
    if options.output.suffix.lower() == ".mp4" and not FFMpegWriter.isAvailable():
        yield "an .mp4 file needs ffmpeg. Install it, or write a .gif"
    if not 100 <= options.width <= 10000:
        yield "--width must be from 100 to 10000"
    for name in ["range", "window"]:
        if (ends := getattr(options, name)) and (np.diff(ends)[::2] <= 0).any():
            yield f"--{name}: give the lower end first"
    defaults = {"time": None, "animate": False, "range": None, "window": None, "warp": 1, "slice": None, "wall": False}
    for name, default in defaults.items():
        if not options.field and getattr(options, name) != default:
            yield f"--{name} needs --field NAME"
    if options.field and options.columns:
        yield "give --columns or --field, not both"
    if options.animate and options.time is not None:
        yield "--time picks one frame. Limit an animation with --from and --to"


def save(figures: Iterator[Figure], options: argparse.Namespace) -> None:
    """A viewer that has the file open never finds half of it."""
    first, dpi = next(figures), options.width / WIDTH_INCHES
    partial = options.output.with_stem(options.output.stem + ".partial")
    try:
        partial.touch()
        if options.animate:
            writer = (PillowWriter if partial.suffix.lower() == ".gif" else FFMpegWriter)(fps=options.fps)
            with writer.saving(first, str(partial), dpi):
                for _ in chain([first], figures):
                    writer.grab_frame()
        else:
            first.savefig(partial, dpi=dpi)
        partial.replace(options.output)
    finally:
        partial.unlink(missing_ok=True)
    print(f"Wrote {options.output}", flush=True)


def draw_history(options: argparse.Namespace) -> None:
    runs = {str(run): curves.between(read_history(run), options.start, options.end) for run in options.runs}
    columns = curves.choose_columns(runs, options.columns)
    print(curves.table(runs, columns))
    save(iter([curves.chart(runs, columns, WIDTH_INCHES)]), options)


def draw_field(options: argparse.Namespace) -> None:
    runs = {str(run): find_series(run, options.field, options.wall) for run in options.runs}
    for label, series in runs.items():
        if options.warp != 1 and not series.has_displacement:
            raise InputError(f"--warp needs the displacement, which {label} lacks. Add it to the run's -output_fields.")
    shortest = min(runs.values(), key=lambda series: series.times[-1])
    times = curves.between({"time": shortest.times}, options.start, options.end)["time"]
    if not options.animate:
        times = times[-1:] if options.time is None else np.array([options.time])
    style = pictures.Style(options.field, WIDTH_INCHES, options.slice, options.range, options.window, options.warp)
    save(pictures.figures(runs, times, style), options)


def main(words: list[str]) -> int:
    options = parse(words)
    # Names from the user are text, even with a dollar sign.
    matplotlib.rcParams.update({"text.parse_math": False, "axes.formatter.limits": (-3, 5)})
    try:
        while True:
            try:
                (draw_field if options.field else draw_history)(options)
            except NotWrittenError as error:
                if not options.follow:
                    raise
                print(f"Waiting: {error}", flush=True)
            if not options.follow:
                return 0
            sleep(options.follow)
    except KeyboardInterrupt:
        return 0 if options.follow else 130
    except InputError as error:
        print(f"piola-plot: {error}", file=sys.stderr)
        return BAD_INPUT
    except (OSError, subprocess.CalledProcessError) as error:
        print(f"piola-plot: could not write {options.output} ({error}). Name another place with -o.", file=sys.stderr)
        return OUTPUT_FAILED
