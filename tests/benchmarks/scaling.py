"""Weak scaling of cluster.opts, in counts that do not depend on how many cores the ranks share."""

import contextlib
import csv
import itertools
import re
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.measure import RESULTS, Table, measure
from benchmarks.preconditioners import CLUSTER, ONE_STEP, TRACES, iteration_counts, most_iterations, tube
from benchmarks.vessel_mesh import Vessel, write_mesh

# What stands for a rank's work in each phase: an event of -log_view, and its column.
PHASES = {
    "fluid cells": ("FluidJacobian", "Count"),
    "solid cells": ("SolidJacobian", "Count"),
    "set-up": ("PCSetUp", "FLOP"),
    "coupled solve": ("KSPSolve_FS_0", "FLOP"),
    "solid solve": ("KSPSolve_FS_1", "FLOP"),
}


def read_events(file):
    """For each event and column, the values of all ranks."""
    events = defaultdict(list)
    with file.open() as lines:
        for row in filter(lambda row: row["Stage Name"] == "Main Stage", csv.DictReader(lines)):
            for column in ("Count", "Num Messages", "Num Reductions", "FLOP"):
                events[row["Event Name"], column].append(float(row[column]))
    return {key: np.array(values) for key, values in events.items()}


def private_megabytes(run, mark):
    """The most that any process with `mark` in its command holds while `run` lasts. The resident size would also count
    the libraries and MPI's shared segments, once for every rank."""
    most = 0
    while not run.done():
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError, TypeError):
                if mark in (process / "cmdline").read_text():
                    most = max(most, int(re.search(r"RssAnon:\s*(\d+)", (process / "status").read_text())[1]))
        time.sleep(0.5)
    return round(most * 1024 / 1e6)


def scaling():
    """Iterations, messages, memory and balance of cluster.opts, at a fixed size a rank."""
    columns = ("iterations", "neighbours", "messages", "reductions", "MB on the fullest rank", *PHASES)
    table = Table("scaling", "traces", "ranks", "unknowns", *columns)
    mesh, log = RESULTS / "scaling.msh", RESULTS / "scaling.csv"
    for (name, traces), n in itertools.product(reversed(TRACES.items()), (1, 2, 3, 4)):
        # The tube is refined n times in every direction, and through its wall too.
        write_mesh(mesh, Vessel(lambda z: 0.005, 0.001, lambda s: 0.02 * s, 1), 2 * n, 10 * n, 3 * n, layers=n)
        case = f"{tube()} -mesh {mesh} {traces} -initial_velocity 0,0,0 -ts_dt 1e-3 -probe_wall 0.005,0,0.01"
        with ThreadPoolExecutor() as pool:
            run = pool.submit(measure, case, ONE_STEP, CLUSTER, ranks=n**3, events=log)
            memory, cost = private_megabytes(run, str(log)), run.result()
        events = read_events(log)
        # Of the preconditioner's set-up, only the aggregation is not a part of the solves.
        messages, reductions = (
            (events["KSPSolve", column] - events["PCSetUp", column] + events["PCSetUp_GAMG+", column]).mean()
            / sum(iteration_counts(cost))
            for column in ("Num Messages", "Num Reductions")
        )
        # A residual exchanges two messages with each rank that shares a point.
        neighbours = (events["SNESFunctionEval", "Num Messages"] / events["SNESFunctionEval", "Count"]).mean() / 2
        counts = most_iterations(cost), f"{neighbours:.1f}", round(messages), f"{reductions:.1f}", memory
        loads = [f"{events[phase].max() / events[phase].mean():.2f}" for phase in PHASES.values()]
        table.add(name, n**3, cost.unknowns, *counts, *loads)
