"""Work-precision curves: the error against the CPU seconds, along sequences of ever finer runs."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from benchmarks.measure import RESULTS, Table
from benchmarks.timed_runs import Run


@dataclass
class Side:
    """A solver in a race. Each sequence has a label, and maps the names of its levels to their options."""

    name: str
    run: Callable[[str], Run]
    sequences: dict[str, dict[str, str]]
    loose: str  # the option for a nonlinear tolerance of 1e-3


@dataclass
class Point:
    seconds: float
    error: float
    name: str = ""
    options: str = ""


def distance(curve, reference):
    return np.linalg.norm(curve - reference) / np.linalg.norm(reference)


def seconds_for(goal, points):
    """Where one sequence gets within the goal for good, by interpolation of the logarithms; None if it does not."""
    if not points or points[-1].error > goal:
        return None
    for coarse, fine in reversed(list(itertools.pairwise(points))):
        if coarse.error > goal:
            share = np.log(coarse.error / goal) / np.log(coarse.error / fine.error)
            return coarse.seconds * (fine.seconds / coarse.seconds) ** share
    return points[0].seconds


def _percent(error):
    return f"{100 * error:.3g} %"


def _curves(side, error, table):
    curves = {}
    for label, levels in side.sequences.items():
        curves[label] = []
        for level, options in levels.items():
            run = side.run(options)
            if run.seconds is None:
                table.add(side.name, label, level, None, "")
                continue
            point = Point(run.seconds, error(run), f"{label}; {level}", options)
            table.add(side.name, label, level, f"{point.seconds:.1f}", _percent(point.error))
            curves[label].append(point)
    return curves


def _plot(name, curves, goals):
    figure = Figure(figsize=(6.6, 3), layout="constrained")
    panel = figure.subplots()
    for (side, sequences), style in zip(curves.items(), ("o-", "s--"), strict=True):
        for label, points in sequences.items():
            panel.loglog([p.seconds for p in points], [100 * p.error for p in points], style, label=f"{side}, {label}")
    for goal in goals:
        panel.axhline(100 * goal, color="0.8", zorder=0)
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    panel.set(xlabel="CPU seconds", ylabel="error, %")
    panel.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    figure.savefig(RESULTS / f"race-{name}.png", dpi=90)


def _goals(name, curves, goals):
    table = Table(f"{name}-goals", "error", "Piola's seconds", "peer's seconds", "peer's over Piola's")
    for goal in goals:
        times = [
            min(filter(None, (seconds_for(goal, points) for points in sequences.values())), default=None)
            for sequences in curves.values()
        ]
        texts = [f"{time:.1f}" if time else "not reached" for time in times]
        table.add(_percent(goal), *texts, f"{times[1] / times[0]:.2g}" if all(times) else "")


def _loosened(name, sides, curves, error, goal):
    """Repeats each side's cheapest run within the goal at the tolerance of the tutorials."""
    table = Table(f"{name}-loose", "solver", "run", "CPU seconds", "error", "at a tolerance of 1e-3", "error")
    for side in sides:
        within = [point for points in curves[side.name].values() for point in points if point.error <= goal]
        if within:
            best = min(within, key=lambda point: point.seconds)
            run = side.run(f"{best.options} {side.loose}")
            again = (f"{run.seconds:.1f}", _percent(error(run))) if run.seconds else (None, "")
            table.add(side.name, best.name, f"{best.seconds:.1f}", _percent(best.error), *again)


def report(name, sides, error, goals):
    """Runs Piola's side and then the peer's, and tabulates the seconds that each needs for the goals."""
    table = Table(name, "solver", "sequence", "level", "CPU seconds", "error")
    curves = {side.name: _curves(side, error, table) for side in sides}
    _plot(name, curves, goals)
    print()
    _goals(name, curves, goals)
    print()
    _loosened(name, sides, curves, error, max(goals))
