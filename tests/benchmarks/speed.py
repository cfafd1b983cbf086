"""The time to an accurate answer beside the Taylor-Hood peer's, and how well the machine is used."""

import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from benchmarks.measure import FLAG, RESULTS, ROOT, TUBE, Table, measure
from support.program import EXECUTABLE, read_history

PEER_PYTHON = os.environ.get("PEER_PYTHON", ROOT / "build" / "peer" / "bin" / "python")
FSI1 = f"-options_file {ROOT}/tutorials/turek-hron/fsi1.opts -snes_rtol 1e-5"
QUICK = "-order 2 -shape_derivatives off"


def fsi1_error(history):
    published = {"tip_dx": 2.270493e-5, "tip_dy": 8.208773e-4, "body_x": 14.29426, "body_y": 0.763746}
    return max(abs(history[name][-1] / value - 1) for name, value in published.items())


def tube_error(history):
    return abs(history["wall_dx"].max() / 0.158e-3 - 1)


def fsi3_error(history):
    last_period = history["time"] >= history["time"][-1] - 1.05 / 5.46
    return abs(np.ptp(history["tip_dy"][last_period]) / 2 / 34.99e-3 - 1)


# Each case's error, the goal for it, and Piola's cheapest known settings. The peer's are its defaults.
RACES = {
    "fsi1": (fsi1_error, 0.002, f"{FSI1} -order 3 -mesh_size_factor 2 -pc_type mg"),
    "tube": (
        tube_error,
        0.02,
        f"{TUBE} {QUICK} -mesh_size_factor 2 -fluid_stabilization 120 -snes_rtol 1e-2 -pc_type blockilu",
    ),
    "fsi3": (fsi3_error, 0.03, f"{FLAG} {QUICK} -mesh_size_factor 2.2 -ts_dt 4e-3 -ts_max_time 6 -snes_rtol 3e-2"),
}


def fastest(options, ranks=1):
    """The better of two runs, since a shared machine only ever adds time."""
    return min((measure(options, ranks=ranks) for _ in range(2)), key=lambda cost: cost.seconds)


def run_peer(arguments):
    """The seconds and the history."""
    with tempfile.TemporaryDirectory() as folder:
        command = [PEER_PYTHON, ROOT / "tests" / "peer" / "peer.py", *arguments.split(), "--output-dir", folder]
        start = time.monotonic()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.monotonic() - start, read_history(Path(folder))


def peer():
    """The time to a stated accuracy. It needs the peer's Python, in build/peer or PEER_PYTHON."""
    table = Table(
        "peer", "case", "goal", "Piola's error", "seconds", "peer's error", "seconds", "peer's time over Piola's"
    )
    for name, (error, goal, options) in RACES.items():
        own = fastest(options, ranks=2)
        seconds, history = min((run_peer(f"{name} --threads {n}") for n in (2, 1, 2, 1)), key=lambda run: run[0])
        errors = [f"{100 * value:.2f} %" for value in (goal, error(own.history), error(history))]
        times = [f"{value:.1f}" for value in (own.seconds, seconds)]
        table.add(name, errors[0], errors[1], times[0], errors[2], times[1], f"{seconds / own.seconds:.2g}")


def precision():
    """FSI1's error against the time, on both sides."""
    figure = Figure(figsize=(5, 3.2), layout="constrained")
    panel = figure.subplots()
    sizes = (3, 2, 1.4, 1)
    for order in (3, 4):
        costs = [measure(FSI1, f"-order {order} -mesh_size_factor {size}", ranks=2) for size in sizes]
        own = [(cost.seconds, cost.history) for cost in costs]
        other = [run_peer(f"fsi1 --order {order} --size-factor {size} --tolerance 1e-5") for size in sizes]
        for name, style, runs in (("Piola", "o-", own), ("peer", "s--", other)):
            points = [(seconds, 100 * fsi1_error(history)) for seconds, history in runs]
            panel.loglog(*zip(*points, strict=True), style, label=f"{name}, order {order}")
    panel.set(xlabel="seconds", ylabel="FSI1: largest of the four errors, %")
    for axis in (panel.xaxis, panel.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter("")
    panel.legend(fontsize="small")
    figure.savefig(RESULTS / "precision.png", dpi=90)


def machine():
    """Rates, memory and parallel efficiency of whole 3D steps, and where their time goes."""
    program = [EXECUTABLE.parent / "tests" / "kernel_benchmarks", "--benchmark_format=json"]
    rates = {row["name"]: row for row in json.loads(subprocess.check_output(program))["benchmarks"]}
    case = f"{TUBE} -pc_type mg -ts_max_steps 12"
    one, two = fastest(case), fastest(case, ranks=2)
    small, large = (fastest(f"{case} -ts_max_steps 1 -mesh_size_factor {size}") for size in (2, 0.57))

    # A product reads 8 bytes an entry; rows with the same pattern share their indices.
    _, seconds, flops = one.event("MatMult")
    stepping = [cost.event("TSStep")[1] for cost in (one, two, small, large)]
    table = Table("machine", "figure", "measured")
    for label, value in {
        "two ranks against one": stepping[0] / stepping[1],
        "cell Jacobian over matrix products": rates["condensed_jacobian/3/2/1"]["flops"]
        / rates["matrix_product"]["flops"],
        "Krylov products over streaming": 4 * flops / seconds / rates["stream"]["bytes"],
        "kB a tetrahedron": large.memory() / large.cells / 1e3,
        "growth of the cells": large.cells / small.cells,
        "growth of the time": stepping[3] / stepping[2],
        "growth of the memory": large.memory() / small.memory(),
    }.items():
        table.add(label, f"{value:.3g}")
    phases = "MatMult BlockILUSolve PCSetUp FluidJacobian SolidJacobian Condense Insert SNESFunctionEval CellSolves"
    for name in phases.split():
        table.add(f"share of {name}", f"{one.event(name)[1] / stepping[0]:.2f}")
