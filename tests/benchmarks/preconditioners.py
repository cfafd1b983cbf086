"""How the iterative solvers scale with the mesh, the ranks and the physics."""

from matplotlib.figure import Figure

from benchmarks.measure import FLAG, RESULTS, ROOT, TUBE, Table, measure

FILES = ("coupled.opts", "cluster.opts")

# Each case starts from the developed profile at full speed, and takes one Newton step in each of its solves.
ONE_STEP = (
    "-ts_type beuler -ts_max_steps 1 -ts_max_reject 0 -snes_rtol 0.9 -snes_jacobian_cost 0 "
    "-ksp_rtol 1e-6 -ksp_max_it 150"
)


def flag(speed=2):
    return f"{FLAG} -bc_velocity_inlet {speed}*profile,0 -initial_velocity {speed}*profile,0 -order 2"


def tube(pressure=1333.2):
    return f"{TUBE} -initial_velocity 0,0,0.1*(1-(x^2+y^2)/0.005^2) -bc_pressure_inlet {pressure} -order 1"


def solver(name):
    return "" if name == "none" else f"-options_file {name}"


def runs(case, ranks=1):
    return [measure(case, ONE_STEP, solver(name), ranks=ranks) for name in FILES]


def meshes():
    """Iterations and memory as the mesh is refined."""
    series = {("flag", order): [f"-mesh_size_factor 2 -mesh_refine {n}" for n in range(3)] for order in (1, 2, 3)}
    series["flag", 2] += [f"-mesh_size_factor 2 -mesh_refine {n}" for n in (3, 4)]
    sizes = {1: (2, 1, 0.5), 2: (2, 1, 0.55, 0.47), 3: (2, 1)}
    series |= {("tube", order): [f"-mesh_size_factor {size}" for size in sizes[order]] for order in sizes}

    table = Table("meshes", "case", "order", "unknowns", *FILES, *[f"GB, {name}" for name in FILES])
    figure = Figure(figsize=(8, 3), layout="constrained")
    panels = figure.subplots(1, len(FILES), sharey=True)
    for (name, order), options in series.items():
        rows = []
        for mesh in options:
            costs = runs(f"{flag() if name == 'flag' else tube()} -order {order} {mesh}")
            rows.append([costs[0].unknowns, *[cost.iterations for cost in costs]])
            table.add(name, order, *rows[-1], *[f"{cost.memory() / 1e9:.2f}" for cost in costs])
        unknowns, *counts = zip(*rows, strict=True)
        for panel, line in zip(panels, counts, strict=True):
            panel.semilogx(unknowns, line, "o-" if name == "flag" else "s--", label=f"{name}, order {order}")
    for panel, name in zip(panels, FILES, strict=True):
        panel.set(title=name, xlabel="condensed unknowns", ylim=(0, 20))
    panels[0].set_ylabel("iterations a Newton step")
    panels[0].legend(fontsize="small", ncols=2)
    figure.savefig(RESULTS / "iterations.png", dpi=90)


def ranks():
    """Iterations and memory on more and more ranks."""
    table = Table("ranks", "case", "ranks", *FILES, f"MB on the fullest rank, {FILES[1]}")
    for name, case in (("flag", flag()), ("tube", tube())):
        for count in (1, 2, 8, 32):
            costs = runs(case, ranks=count)
            table.add(name, count, *[cost.iterations for cost in costs], round(costs[1].memory("max") / 1e6))


def physics():
    """Iterations over steps, densities, viscosities, Poisson ratios and boundary layers."""
    # Slow flow is given a pressure that it can bear.
    variants = [(f"step {dt:g}", f"-ts_dt {dt}", 1333.2 if dt < 1e-2 else 100) for dt in (1e-4, 1e-3, 1e-2)]
    variants += [(f"density ratio {r:g}", f"-ts_dt 1e-3 -solid_density {1000 * r}", 1333.2) for r in (0.01, 100)]
    variants += [(f"viscosity {mu:g}", f"-ts_dt 1e-3 -fluid_viscosity {mu}", 1333.2) for mu in (1e-3, 0.1, 10)]
    variants += [(f"Poisson ratio {nu}", f"-ts_dt 1e-3 -solid_poisson {nu}", 1333.2) for nu in (0.49, 0.499)]
    table = Table("physics", "variant", *[f"{case}, {name}" for case in ("flag", "tube") for name in FILES])

    def add(label, *cases):
        table.add(label, *[cost.iterations for case in cases for cost in runs(case)])

    for label, options, pressure in variants:
        add(label, f"{flag()} {options}", f"{tube(pressure)} {options}")
    add("steady", f"{flag(0.2)} -steady", f"{tube(1)} -steady")
    layers = runs(f"{tube()} -mesh {ROOT}/meshes/tube-layers.geo")
    table.add("boundary layers", "", "", *[cost.iterations for cost in layers])


def mumps():
    """One set-up and solve with MUMPS, the default direct solver and the iterative files."""
    # With a tolerance that it cannot meet, the run ends after its first linear solve.
    first = f"{TUBE} -mesh_size_factor 0.58 -ksp_rtol 1e-6 -snes_max_it 1 -snes_rtol 1e-15 -ts_max_reject 0"
    table = Table("mumps", "file", "unknowns", "iterations", "seconds", "GB")
    for name in ("mumps.opts", "none", "multigrid.opts", *FILES):
        cost = measure(first, "-ksp_converged_reason", solver(name))
        count = int(cost.number(r"iterations (\d+)$"))
        table.add(name, cost.unknowns, count, f"{cost.event('KSPSolve')[1]:.1f}", f"{cost.memory() / 1e9:.1f}")


def whole():
    """The tube's whole run, in which the direct solvers keep their factors."""
    table = Table("whole", "file", "seconds")
    for name in ("mumps.opts", "none", "multigrid.opts"):
        table.add(name, round(measure(TUBE, solver(name)).seconds))
