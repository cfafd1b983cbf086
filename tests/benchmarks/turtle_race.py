"""The time of a step beside turtleFSI's, on the same mesh. It needs turtleFSI's conda environment, in build/turtle or
TURTLE_PREFIX, and micromamba."""

import os
import re

from benchmarks.measure import ROOT, Table
from benchmarks.timed_runs import RUNNER
from benchmarks.vessel_mesh import STENOSIS, mesh_file

_PREFIX = os.environ.get("TURTLE_PREFIX", ROOT / "build" / "turtle")
_STEPS, _DT = 40, 1e-3
_ARTERY = f"""-fluid_density 1000 -fluid_viscosity 1.5e-3
    -solid_model stvk -solid_density 1000 -solid_young 1e6 -solid_poisson 0.45 -bc_clamp ends
    -define_ramp "(1 - cos(pi*min(t/0.04, 1)))/2" -bc_flowrate_inlet 2.5e-6*ramp
    -bc_pressure_outlet 2000*ramp -ts_type bdf -ts_dt {_DT} -ts_max_steps {_STEPS}
    -flux_in inlet -flux_out outlet"""


def _turtle(mesh, steps):
    # It takes one more step after its end time, and looks for a problem file in the working folder.
    solve = f"turtleFSI --problem turtle_artery --time-step {_DT} --end-time {(steps - 0.5) * _DT:g}"
    script = f'cp "$1" . && {solve}'
    command = ["micromamba", "run", "-p", _PREFIX, "sh", "-c", script, "sh", ROOT / "tests/peer/turtle_artery.py"]
    return RUNNER.run("turtle", command, {"MESH": str(mesh)}, failures=())


def turtle():
    """A step beside turtleFSI's, on a whole stenosed vessel."""
    _turtle(mesh_file("flat-stenosis", STENOSIS, 2, 6, 4, curved=False), 1)  # compiles its forms
    mesh = mesh_file("flat-stenosis", STENOSIS, 3, 12, 16, curved=False)
    other = _turtle(mesh, _STEPS)
    runs = {"turtleFSI": other}
    for options in ("-traces continuous", "-traces continuous -snes_rtol 1e-3", "-traces facet -snes_rtol 1e-3"):
        runs[f"Piola, `{options}`"] = RUNNER.piola(f"{_ARTERY} -mesh {mesh} {options}")

    # Piola is charged with its whole process, and turtleFSI with its steps alone.
    their_seconds = other.history["cpu_seconds"].sum()
    columns = "CPU seconds a step", "turtleFSI's over that", "iterations a step", "pressure drop, Pa", "swelling, µl"
    table = Table("turtle", "solver", *columns)
    for name, run in runs.items():
        if run.seconds is None:
            table.add(name, None, *[""] * 4)
            continue
        history = {column: values[-_STEPS:] for column, values in run.history.items()}
        seconds = their_seconds if run is other else run.seconds
        iterations = len(re.findall("Newton iteration", run.log)) if run is other else history["newton_its"].sum()
        swelling = -(history["in_q"] + history["out_q"]).sum() * _DT
        figures = seconds / _STEPS, their_seconds / seconds, iterations / _STEPS
        figures += history["in_p"][-1] - history["out_p"][-1], 1e9 * swelling
        table.add(name, *(f"{figure:.3g}" for figure in figures))
