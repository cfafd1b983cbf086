"""Weak scaling of cluster.opts, in counts that do not depend on how many cores the ranks share."""

import csv
from collections import defaultdict

import numpy as np

from benchmarks.measure import RESULTS, Table, measure
from benchmarks.preconditioners import CLUSTER, ONE_STEP, iteration_counts, most_iterations, tube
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


def scaling():
    """Iterations, messages, memory and balance of cluster.opts, at a fixed size a rank."""
    columns = ("iterations", "messages a rank", "reductions", "MB on the fullest rank", *PHASES)
    table = Table("scaling", "ranks", "unknowns", *columns)
    mesh, log = RESULTS / "scaling.msh", RESULTS / "scaling.csv"
    for n in (1, 2, 3, 4):
        # The tube is refined n times in every direction, and through its wall too.
        write_mesh(mesh, Vessel(lambda z: 0.005, 0.001, lambda s: 0.02 * s, 1), 2 * n, 10 * n, 3 * n, layers=n)
        case = f"{tube()} -mesh {mesh} -order 2 -traces continuous -ts_dt 1e-3 -probe_wall 0.005,0,0.01"
        cost = measure(case, ONE_STEP, CLUSTER, ranks=n**3, events=log)
        events = read_events(log)
        iterations = sum(iteration_counts(cost))
        messages, reductions = (
            events["KSPSolve", column].mean() / iterations for column in ("Num Messages", "Num Reductions")
        )
        loads = [f"{events[phase].max() / events[phase].mean():.2f}" for phase in PHASES.values()]
        memory = round(cost.memory("max") / 1e6)
        table.add(n**3, cost.unknowns, most_iterations(cost), round(messages), f"{reductions:.1f}", memory, *loads)
