"""A monolithic Taylor-Hood ALE solver on NGSolve, to compare Piola with."""

import argparse
import csv
import os
import sys
import time
from importlib import metadata
from pathlib import Path

# NGSolve finds its compiler wrappers on the PATH, and does its own threading around the BLAS.
os.environ["PATH"] = os.path.dirname(sys.executable) + os.pathsep + os.environ.get("PATH", "")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import cases
import ngsolve as ng
import numpy as np
import stepping
from measures import Monitor, velocity_errors
from meshes import MeshError
from newton import Newton, SolverError
from shear import WallShear

from system import System, cpu_seconds


def _positive(kind):
    def positive(text):
        if not 0 < kind(text) < float("inf"):
            raise ValueError(text)
        return kind(text)

    return positive


def parse():
    """The command line, completed with the defaults of its case."""
    parser = argparse.ArgumentParser(description=__doc__)
    add, real = parser.add_argument, _positive(float)
    direct = "pardiso" if any(metadata.distributions(name="mkl")) else "umfpack"
    add("case", choices=cases.DEFAULTS)
    add("--order", type=int, choices=(2, 3, 4, 5), default=2, help="degree of the velocity; the pressure has one less")
    add("--mesh", help="a .geo or quadratic .msh file with the same groups, in place of the case's own in meshes/")
    add("--size-factor", type=real, default=1.0, help="scales the cell sizes; for `paper` it is h")
    add("--dt", type=real, help="time step; for `paper`, h^(order + 1) by default")
    add("--end", type=real, help="end time")
    add("--scheme", choices=("beuler", "bdf2", "steady"), default="bdf2")
    add("--solid", choices=("linear", "stvk"), default="stvk")
    add("--viscosity", type=real, default=1.0, help="of `paper`")
    add("--grad-div", type=float, default=0.0, help="grad-div stabilisation, in the units of dynamic viscosity")
    add("--supg", action="store_true", help="streamline-upwind Petrov-Galerkin stabilisation")
    add("--solver", choices=("pardiso", "umfpack", "sparsecholesky"), default=direct)
    add("--symmetric", action="store_true", help="leave convection out of the Jacobian; sparsecholesky implies it")
    add("--tolerance", type=real, default=1e-4, help="of the relative Newton correction")
    add("--patience", type=int, default=20, help="extra iterations that an old Jacobian may cost")
    add("--extrapolation", type=int, choices=range(6), default=3, help="degree in time of the first guess")
    add("--compile", choices=("none", "residual", "all"), default="residual", help="forms for the C++ compiler")
    add("--threads", type=_positive(int), default=1)
    add("--shear-interval", type=_positive(int), help="steps between the samples of wall shear in shear.npz; 3D only")
    add("--output-dir", type=Path, default="output", help="receives history.csv, which replaces an earlier one")
    parser.set_defaults(**cases.DEFAULTS[parser.parse_args().case])
    options = parser.parse_args()
    options.symmetric |= options.solver == "sparsecholesky"
    if options.case == "paper" and options.dt is None:
        options.dt = options.size_factor ** (options.order + 1)
    if options.scheme == "steady" and options.case in ("tube", "smooth-tube", "stenosis", "paper"):
        parser.error(f"{options.case} has no steady form")
    if options.case == "stenosis" and options.mesh is None:
        parser.error("stenosis needs --mesh; `tests/benchmark stenosis` makes its meshes")
    if options.scheme != "steady" and None in (options.dt, options.end):
        parser.error(f"a transient {options.case} needs --dt and --end")
    return options


def _solve(system, options, output):
    """Solves the case, writes its history to `output`, and returns the summary."""
    newton, monitor = Newton(system, options.tolerance, options.patience), Monitor(system)
    ready, clock = cpu_seconds(), time.perf_counter()
    steady = options.scheme == "steady"
    levels = stepping.steady(system, newton) if steady else stepping.transient(system, newton, options)
    writer = csv.writer(output, lineterminator="\n")
    wall, shears = WallShear(system) if options.shear_interval else None, []
    for step, (now, dt, iterations) in enumerate(levels):
        row = {"step": step, "time": now, "dt": dt, "newton_its": iterations, "linear_its": iterations}
        before, clock = clock, time.perf_counter()
        row |= {"wall_seconds": clock - before if iterations else 0.0} | monitor.read()
        writer.writerows([row.values()] if step else [row.keys(), row.values()])
        output.flush()
        if wall and step > 0 and step % options.shear_interval == 0:
            shears.append(wall.read())
    if wall:
        np.savez(options.output_dir / "shear.npz", positions=wall.positions, weights=wall.weights, shear=shears)
    newton.check_mesh()
    summary = {
        "cells": system.problem.mesh.ne,
        "unknowns": system.space.FreeDofs().NumSet(),
        "iterations": newton.iterations,
        "factorisations": newton.factorisations,
        "min_jacobian": newton.least_volume_ratio,
        "compile_cpu_seconds": system.compile_seconds,
        "setup_cpu_seconds": ready - system.compile_seconds,
        "solve_cpu_seconds": cpu_seconds() - ready,
    } | monitor.read()
    return summary if system.problem.exact_velocity is None else summary | velocity_errors(system)


def run(options):
    """Solves the case into its output directory, and returns the summary."""
    ng.SetNumThreads(options.threads)
    ng.SetHeapSize(50_000_000)
    with ng.TaskManager():
        system = System(cases.build(options), options)  # first, so that a bad mesh leaves an earlier history alone
        options.output_dir.mkdir(parents=True, exist_ok=True)
        with open(options.output_dir / "history.csv", "w") as output:
            return _solve(system, options, output)


def main():
    try:
        summary = run(parse())
    except MeshError as error:
        print(f"peer: {error}", file=sys.stderr)
        return 2
    except OSError as error:
        print(f"peer: {error}", file=sys.stderr)
        return 4
    except SolverError as error:
        print(f"peer: {error}; try a shorter step or a finer mesh", file=sys.stderr)
        return 3
    for name, value in summary.items():
        print(f"{name} {value:.7g}")
    return 0


if __name__ == "__main__":
    sys.exit(main())
