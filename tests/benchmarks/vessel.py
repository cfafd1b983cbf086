"""A real vessel: the offset stenosis of the VaSP project, whose mesh the user supplies.

PIOLA_VESSEL names that mesh as piola-mesh has converted it, and PIOLA_BEFORE the program of release 0.1.0.
"""

import os
from pathlib import Path

import h5py
import numpy as np

from benchmarks.measure import RESULTS, ROOT, Table, measure
from support.program import read_history

QUANTITIES = ("pressure drop", "wall's displacement", "mean wall shear")
PHASES = "MatMult PCSetUp SNESJacobianEval SNESFunctionEval PiecesSolve CellSolves FrontalSolve"


def given(name):
    if name not in os.environ:
        raise SystemExit(f"Set {name}; see docs/performance.md.")
    return Path(os.environ[name]).resolve()


def case():
    return f"-options_file {ROOT}/tests/benchmarks/cases/vessel.opts -mesh {given('PIOLA_VESSEL')}"


def wall_mean(frame, field):
    """Of a vector's length, by the rule of the edges' midpoints."""
    cells = frame["cells"][:]
    corners = frame["points"][:][cells[:, :3]]
    areas = np.linalg.norm(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]), axis=1)
    return np.average(np.linalg.norm(frame[field][:], axis=1)[cells[:, 3:]].mean(axis=1), weights=areas)


def curves(folder):
    """QUANTITIES over the run."""
    history = read_history(folder)
    means = []
    for file in sorted((folder / "wall-frames").glob("*.h5")):
        with h5py.File(file) as frame:
            means.append([wall_mean(frame, field) for field in ("displacement", "wall_shear")])
    return [history["in_p"] - history["out_p"], *np.transpose(means)]


def distances(folder, reference):
    pairs = zip(curves(folder), curves(reference), strict=True)
    return [f"{100 * np.linalg.norm(own - other) / np.linalg.norm(other):.2g} %" for own, other in pairs]


def vessel():
    """Time, memory and error on a real vessel, beside release 0.1.0."""
    runs = {
        "order 4, continuous traces": ("-order 4 -traces continuous", None),
        "release 0.1.0, coupled.opts": ("-options_file coupled.opts", given("PIOLA_BEFORE")),
        "facet traces": ("", None),
        "continuous traces": ("-traces continuous", None),
    }
    table = Table("vessel", "run", "CPU seconds", "kB a cell", *QUANTITIES)
    for number, (label, (options, program)) in enumerate(runs.items()):
        folder = RESULTS / "vessel" / str(number)
        cost = measure(case(), options, "-output_interval 5", program=program, output=folder)
        errors = distances(folder, RESULTS / "vessel" / "0")
        table.add(label, round(cost.cpu_seconds), round(cost.memory() / cost.cells / 1e3), *errors)


def growth():
    """That vessel's first steps: on two ranks, on eight times the cells, and where their time goes."""
    start = f"{case()} -traces continuous -ts_max_steps 20"
    one, two, fine = measure(start), measure(start, ranks=2), measure(start, "-mesh_refine 1")
    table = Table("growth", "figure", "measured")
    table.add("two ranks against one", f"{one.event('TSStep')[1] / two.event('TSStep')[1]:.2f}")
    table.add("eight times the cells: time", f"{fine.cpu_seconds / one.cpu_seconds:.1f}")
    table.add("eight times the cells: memory", f"{fine.memory() / one.memory():.1f}")
    for name in PHASES.split():
        table.add(f"share of `{name}`", f"{100 * one.event(name)[1] / one.event('TSStep')[1]:.0f} %")
