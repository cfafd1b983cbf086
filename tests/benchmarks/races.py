"""Work-precision curves beside the Taylor-Hood peer's, and the time of a step beside turtleFSI's.

Each side runs plain sequences of meshes and steps on one core. A run's error is the L2 distance of a whole curve from
the reference, which is the mean of a much finer run of each solver.
"""

import itertools
import os
import subprocess

import h5py
import numpy as np
from matplotlib.figure import Figure

from benchmarks.measure import FLAG, RESULTS, ROOT, TUBE, Table
from benchmarks.timed_runs import Runner
from benchmarks.vessel_mesh import Vessel, write_mesh
from support.program import EXECUTABLE


def distance(curve, reference):
    return np.linalg.norm(curve - reference) / np.linalg.norm(reference)


def seconds_for(goal, points):
    """Where one sequence of (seconds, error) gets within the goal for good, by interpolation of the logarithms."""
    if not points or points[-1][1] > goal:
        return None
    for (early, coarse), (late, fine) in reversed(list(itertools.pairwise(points))):
        if coarse > goal:
            return early * (late / early) ** (np.log(coarse / goal) / np.log(coarse / fine))
    return points[0][0]


def report(name, sides, error, goals):
    """`sides` has each solver's sequences by their labels. A sequence yields the settings and the run of each level."""
    table = Table(name, "solver", "sequence", "settings", "CPU seconds", "error")
    figure = Figure(figsize=(5, 3.4), layout="constrained")
    panel = figure.subplots()
    curves = {side: [] for side in sides}
    for (side, sequences), style in zip(sides.items(), ("o-", "s--"), strict=True):
        for label, sequence in sequences.items():
            points = []
            for settings, run in sequence:
                if run.seconds is None:
                    table.add(side, label, settings, None, "")
                    continue
                points.append((run.seconds, error(run)))
                table.add(side, label, settings, f"{run.seconds:.1f}", f"{100 * points[-1][1]:.2g} %")
            curves[side].append(points)
            panel.loglog([t for t, _ in points], [100 * e for _, e in points], style, label=f"{side}, {label}")
    panel.set(xlabel="CPU seconds", ylabel="error, %", title=name)
    panel.legend(fontsize="small")
    figure.savefig(RESULTS / f"{name}.png", dpi=90)

    print()
    table = Table(f"{name}-goals", "error", "Piola's seconds", "peer's seconds", "peer's over Piola's")
    for goal in goals:
        times = [min(filter(None, (seconds_for(goal, each) for each in curves[side])), default=None) for side in sides]
        texts = [f"{time:.1f}" if time else "not reached" for time in times]
        table.add(f"{100 * goal:g} %", *texts, f"{times[1] / times[0]:.2g}" if all(times) else "")


def mean_reference(own, other):
    print(f"The two solvers' references lie {100 * distance(other, own):.2g} % apart.\n")
    return (own + other) / 2


def mesh_file(name, vessel, *counts, layers=1, turns=1.0):
    file = RESULTS / "meshes" / f"{name}-{'-'.join(map(str, counts))}-{layers}-{turns:.3g}.msh"
    file.parent.mkdir(parents=True, exist_ok=True)
    write_mesh(file, vessel, *counts, layers, turns)
    return file
