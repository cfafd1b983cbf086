"""The history of one or more runs, as a chart and as a table."""

import math
from fnmatch import fnmatchcase

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .decay import find_decay
from .periods import find_oscillation, last_stretch
from .results import History, InputError, NotWrittenError, Reals, unknown_name

COUNTS = ["newton_its", "linear_its"]
ONLY_ON_REQUEST = ["step", "time", "dt", "wall_seconds", "div_l2", "stability"]
ABOUT_THE_SOLVER = [*ONLY_ON_REQUEST, *COUNTS]
LAST_PANELS = ["energy", "min_jacobian", "min_jacobian_point", "cycle_change", *COUNTS]
ON_LOG_SCALE = ["div_l2", "e_u", "e_p", "e_d", "e_eta", "e_grad_u", "e_grad_d", "e_grad_eta", "cycle_change"]
# With less damping, which loses 2 % a period, a vibration is measured by its extremes, as one that lasts is.
LIGHT_DAMPING = 0.003


def between(history: History, start: float, end: float) -> History:
    time = history["time"]
    slack = 1e-12 * np.abs(time).max()
    inside = (time >= start - slack) & (time <= end + slack)
    if not inside.any():
        error = NotWrittenError if start > time[-1] else InputError
        raise error(f"no step lies between --from and --to. The run goes from t = {time[0]:g} to {time[-1]:g}.")
    return {name: values[inside] for name, values in history.items()}


def choose_columns(runs: dict[str, History], patterns: list[str] | None) -> list[str]:
    known = list(dict.fromkeys(name for history in runs.values() for name in history))
    if patterns is None:
        measured = [name for name in known if name not in ONLY_ON_REQUEST + LAST_PANELS]
        return measured + [name for name in LAST_PANELS if name in known]
    chosen: list[str] = []
    for pattern in patterns:
        matches = [name for name in known if name == pattern or fnmatchcase(name.lower(), pattern.lower())]
        if not matches:
            raise unknown_name("column", pattern, known)
        chosen += matches
    return list(dict.fromkeys(chosen))


def chart(runs: dict[str, History], columns: list[str], width: float) -> Figure:
    """A panel for each column and a colour for each run. `width` is in inches."""
    across = 1 if len(columns) <= 3 else 2 if len(columns) <= 10 else 3
    down = math.ceil(len(columns) / across)
    figure = Figure(figsize=(width, 0.6 + down * (1.7 if down > 1 else 3.2)), layout="constrained")
    legend = {}
    for place, name in enumerate(columns):
        axes = figure.add_subplot(down, across, place + 1, sharex=figure.axes[0] if place else None)
        for number, (label, history) in enumerate(runs.items()):
            if name not in history:
                continue
            # The initial state took no step.
            first = int(name in [*COUNTS, "dt", "wall_seconds"] and history["dt"][0] == 0 and len(history["dt"]) > 1)
            time, values = history["time"][first:], history[name][first:]
            style = {"drawstyle": "steps-pre" if name in COUNTS else "default", "marker": "o" if len(time) == 1 else ""}
            (legend[label],) = axes.plot(time, values, color=f"C{number}", linewidth=1.1, **style)
            if name in ON_LOG_SCALE and (values > 0).any():
                axes.set_yscale("log", nonpositive="mask")
        if name in COUNTS:
            axes.set_ylim(0, 1.1 * max(axes.get_ylim()[1], 1))
            axes.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        axes.set_title(name, fontsize="medium")
        axes.grid(alpha=0.3)
        if place + across >= len(columns):
            axes.set_xlabel("time")
    if len(runs) > 1:
        figure.axes[0].legend(legend.values(), legend.keys(), fontsize="small")
    return figure


def largest_difference(history: History, reference: History, name: str) -> float:
    """Over the time that both runs cover, at the steps of the one that has fewer there."""
    if name not in reference:
        return math.nan
    pair = [history, reference]
    start, end = max(run["time"][0] for run in pair), min(run["time"][-1] for run in pair)
    times = min((run["time"][(run["time"] >= start) & (run["time"] <= end)] for run in pair), key=len)
    first, second = (np.interp(times, run["time"], run[name]) for run in pair)
    return float(np.fmax.reduce(np.abs(first - second), initial=math.nan))


def figures_of(time: Reals, values: Reals) -> list[str]:
    """The mean, the amplitude, the frequency, the change and the damping ratio, each "-" if there is none."""
    time, values = last_stretch(time, values)
    lasting, decay = find_oscillation(time, values), find_decay(time, values)
    if lasting and decay and abs(decay.frequency / lasting.frequency - 1) > 0.2:
        decay = None  # Each period ends by ringing.
    change, damping = f"{lasting.change:.1%}" if lasting else "-", f"{decay.damping_ratio:.4g}" if decay else "-"
    if decay and (not lasting or decay.damping_ratio > LIGHT_DAMPING):
        mean, amplitude, frequency = decay.level, decay.amplitude, decay.frequency
    elif lasting:
        mean, amplitude, frequency = lasting.mean, lasting.amplitude, lasting.frequency
    else:
        return ["-"] * 5
    return [f"{mean:.6g}", f"{amplitude:.6g}", f"{frequency:.5g}", change, damping]


def gap_note(name: str, time: Reals, values: Reals) -> list[str]:
    stretch = last_stretch(time, values)[0]
    if len(stretch) in (0, np.count_nonzero(np.isfinite(values))):
        return []
    return [f"{name} has gaps, so its figures are only of t = {stretch[0]:g} to {stretch[-1]:g}."]


def table(runs: dict[str, History], columns: list[str]) -> str:
    """Each signal's last value, its oscillation if it has one, and how far it is from the first run's."""
    reference = next(iter(runs.values()))
    rows = [["column", "run", "last", "mean", "amplitude", "frequency", "change", "damping", "difference"]]
    notes = []
    for name in columns:
        for label, history in runs.items():
            if name in ABOUT_THE_SOLVER or name not in history:
                continue
            difference = "-" if history is reference else f"{largest_difference(history, reference, name):.3g}"
            signal = history["time"], history[name]
            rows.append([name, label, f"{history[name][-1]:.6g}", *figures_of(*signal), difference])
            notes += gap_note(f"{label}: {name}", *signal)
    if len(runs) == 1:
        rows = [[row[0], *row[2:-1]] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows] if len(rows) > 1 else []
    return "\n".join([*(cost_line(label, history) for label, history in runs.items()), *lines, *notes])


def cost_line(label: str, history: History) -> str:
    time = history["time"]
    line = f"{label}: t = {time[0]:g} to {time[-1]:g}"
    if not {*COUNTS, "dt", "wall_seconds"} <= history.keys():
        return line
    newton, linear, seconds = (history[name].sum() for name in [*COUNTS, "wall_seconds"])
    steps = np.count_nonzero(history["dt"])
    return f"{line}, {steps} steps, {newton:.0f} Newton and {linear:.0f} linear iterations, {seconds:.1f} s"
