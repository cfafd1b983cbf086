"""How the iterative solvers scale with the mesh, the ranks and the physics."""

import re

from benchmarks.measure import FLAG, ROOT, TUBE, Table, measure
from benchmarks.vessel import case as vessel

CLUSTER = "-options_file cluster.opts"
# Each case starts from the developed profile at full speed, and takes one step with few Newton iterations.
ONE_STEP = (
    "-ts_type beuler -ts_max_steps 1 -ts_max_reject 0 -snes_rtol 0.9 -snes_jacobian_cost 0 "
    "-ksp_rtol 1e-6 -ksp_max_it 150 -ksp_converged_reason"
)
# BDDC has one subdomain a rank, so on one rank it is a direct solve.
RANKS = 4
TRACES = {"facet, order 1": "-traces facet -order 1", "continuous, order 2": "-traces continuous -order 2"}


def flag(speed=2):
    return f"{FLAG} -bc_velocity_inlet {speed}*profile,0 -initial_velocity {speed}*profile,0 -order 2"


def tube(pressure=1333.2):
    return f"{TUBE} -initial_velocity 0,0,0.1*(1-(x^2+y^2)/0.005^2) -bc_pressure_inlet {pressure} -order 1"


def iteration_counts(cost):
    return [int(count) for count in re.findall(r"iterations (\d+)$", cost.log, re.MULTILINE)]


def most_iterations(cost):
    """Of a run's linear solves, after the one that projects the initial velocity; None if it failed."""
    return max(iteration_counts(cost)["Projecting" in cost.log :]) if cost.status == 0 else None


def meshes():
    """Iterations of cluster.opts as the mesh is refined."""
    series = [("flag, facet, order 2", flag(), [f"-mesh_size_factor 2 -mesh_refine {n}" for n in (0, 1, 2, 3)])]
    sizes = [f"-mesh_size_factor {size}" for size in (2, 1, 0.5)]
    series += [(f"tube, {name}", f"{tube()} {traces}", sizes) for name, traces in TRACES.items()]
    table = Table("meshes", "case", "unknowns", "iterations")
    for name, case, options in series:
        for mesh in options:
            cost = measure(case, mesh, ONE_STEP, CLUSTER, ranks=RANKS)
            table.add(name, cost.unknowns, most_iterations(cost))


def physics():
    """Iterations of cluster.opts over steps, densities, viscosities, Poisson ratios and boundary layers."""
    # Slow flow is given a pressure that it can bear.
    variants = [(f"step {dt:g}", f"-ts_dt {dt}", 1333.2 if dt < 1e-2 else 100) for dt in (1e-4, 1e-3, 1e-2)]
    variants += [(f"density ratio {r:g}", f"-ts_dt 1e-3 -solid_density {1000 * r}", 1333.2) for r in (0.01, 100)]
    variants += [(f"viscosity {mu:g}", f"-ts_dt 1e-3 -fluid_viscosity {mu}", 1333.2) for mu in (1e-3, 10)]
    variants += [("Poisson ratio 0.499", "-ts_dt 1e-3 -solid_poisson 0.499", 1333.2)]
    table = Table("physics", "variant", "flag", *[f"tube, {name}" for name in TRACES])

    def add(label, flat, solid):
        cases = [flat, *[f"{solid} {traces}" for traces in TRACES.values()]]
        counts = [most_iterations(measure(case, ONE_STEP, CLUSTER, ranks=RANKS)) if case else "" for case in cases]
        table.add(label, *counts)

    for label, options, pressure in variants:
        add(label, f"{flag()} {options}", f"{tube(pressure)} {options}")
    add("steady", f"{flag(0.2)} -steady", f"{tube(1)} -steady")
    add("boundary layers", "", f"{tube()} -mesh {ROOT}/meshes/tube-layers.geo")


def walls():
    """Iterations of cluster.opts on the real vessel, whose wall is one cell thick."""
    table = Table("walls", "Poisson ratio", *TRACES)
    for ratio in (0.45, 0.499):
        cases = [f"{vessel()} -ts_dt 5e-3 -solid_poisson {ratio} {traces}" for traces in TRACES.values()]
        table.add(ratio, *[most_iterations(measure(case, ONE_STEP, CLUSTER, ranks=RANKS)) for case in cases])


def factors():
    """Piola's own factorisations beside MUMPS and PETSc's ILU."""
    cases = {
        "flag, 60 steps": (
            f"{flag()} -order 3 -ts_max_steps 60",
            "-pc_type frontal -pc_frontal_precision single",
            "-pc_type lu",
        ),
        "tube, 10 steps": (
            f"{TUBE} -mesh_size_factor 1.5 -ts_max_steps 10 -pc_type mg",
            "-mg_levels_pc_type blockilu",
            "-mg_levels_pc_type ilu",
        ),
    }
    table = Table("factors", "case", "Piola's", "CPU seconds", "GB", "PETSc's", "CPU seconds", "GB")
    for name, (case, *choices) in cases.items():
        costs = {choice: measure(case, choice) for choice in choices}
        cells = [
            (f"`{choice}`", f"{cost.cpu_seconds:.1f}", f"{cost.memory() / 1e9:.2f}") for choice, cost in costs.items()
        ]
        table.add(name, *cells[0], *cells[1])
