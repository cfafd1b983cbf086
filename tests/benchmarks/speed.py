"""How well the machine is used."""

import json
import subprocess

from benchmarks.measure import TUBE, Table, measure
from support.program import EXECUTABLE


def fastest(options, ranks=1):
    """The better of two runs, since a shared machine only ever adds time."""
    return min((measure(options, ranks=ranks) for _ in range(2)), key=lambda cost: cost.seconds)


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
