"""Orders in space and time on the manufactured solution `large`, and pressure robustness."""

import math
from functools import partial

import numpy as np

from support.program import ROOT
from validation.study import FILES, SCHEMES, scientific

# Each error's order in space, less the order k of the elements.
ERRORS = {"e_u": 1, "e_p": 0, "e_eta": 1, "e_d": 1, "e_grad_u": 0, "e_grad_eta": 0, "e_grad_d": 0}
END = 1.2
MESHES = ROOT / "meshes"
CONTINUOUS = "-traces continuous"


def time_steps(end, longest):
    """Options for equal steps that end at `end`."""
    return f"-ts_max_time {end} -ts_dt {end / math.ceil(end / longest - 1e-9)!r}"


def in_space(study, order, divisions, mesh=MESHES / "square.geo", schemes="CD", options="", first_step=0.04):
    """The step falls as h^((k + 1) / 2), so that BDF2's error falls like that in space.

    That error leads in e_d, and has its full order only from a step of about 0.04 down."""
    if len(divisions) > 2:
        divisions = study.levels(divisions)
    sizes = [1 / n for n in divisions]
    for scheme in schemes:
        runs = []
        for n in divisions:
            case = f"-order {order} -scheme {SCHEMES[scheme]} -mesh_size_factor {1 / n} {options}"
            steps = time_steps(END, first_step * (divisions[0] / n) ** ((order + 1) / 2))
            runs.append(study.run("large", "-mesh", mesh, case, steps))
            errors = [scientific(runs[-1][name][-1]) for name in ERRORS]
            study.row("space", scheme, f"1/{n}", *errors, study.divergence(f"{scheme}, h = 1/{n}", runs[-1], 1e-11))
        final = {name: [run[name][-1] for run in runs] for name in ERRORS}
        orders = [study.order(f"{scheme}, {name}", sizes, final[name], order + ERRORS[name]) for name in ERRORS]
        study.row("space", scheme, "order", *orders, "")


def in_space_alone(study, order, divisions, first_step):
    """With steps so short that the error in space leads. The finer mesh takes thousands, so only Scheme C runs.

    The two errors fall alike from mesh to mesh, so one mesh shows the step's share."""
    in_space(study, order, divisions, schemes="C", first_step=first_step)
    case = f"-order {order} -mesh_size_factor {1 / divisions[0]}"
    used, doubled = (study.run("large", case, time_steps(END, dt)) for dt in (first_step, 2 * first_step))
    growth = {name: doubled[name][-1] / used[name][-1] for name in ERRORS}
    # An error that the step leads would grow fourfold.
    study.expect(max(growth.values()) < 1.5, f"the step limits {max(growth, key=growth.get)}")
    study.row("space", "C", f"1/{divisions[0]}, growth at twice the step", *(f"{x:.2f}" for x in growth.values()), "")


def in_cube(study, order, divisions, schemes="CD", options="-pc_type mg"):
    """The pressure's error grows with the viscosity. At 1 it exceeds the pressure itself on these meshes, and an
    error relative to the computed field then stays near 1."""
    options = f"-fluid_kinematic_viscosity 0.05 {options}"
    in_space(study, order, divisions, FILES / "lattice-cube.geo", schemes, options, first_step=0.06)


def in_time(study, stepper, order, counts, schemes="CD"):
    names = ("e_u", "e_p", "e_d")
    steps = [END / count for count in counts]
    for scheme in schemes:
        case = f"-order 4 -mesh_size_factor 0.125 -scheme {SCHEMES[scheme]} -ts_type {stepper}"
        runs = [study.run("large", case, time_steps(END, dt)) for dt in steps]
        for dt, run in zip(steps, runs, strict=True):
            study.row("time", scheme, f"{dt:.4g}", *(scientific(run[name][-1]) for name in names))
        orders = [study.order(f"{scheme}, {name}", steps, [run[name][-1] for run in runs], order) for name in names]
        study.row("time", scheme, "order", *orders)


def gradient_force(study, options=""):
    """The velocity may change by the round-off of a force a million times larger, and no more."""
    columns = ("a_ux", "a_uy", "b_ux", "b_uy")
    for order in (2, 3):
        case = f"-order {order} {options}"
        plain, loaded = (study.run("gradient-force", case, f"-define_size {size}") for size in (0, 1e6))
        velocity, other = (np.array([run[name][-1] for name in columns]) for run in (plain, loaded))
        change = np.linalg.norm(other - velocity) / np.linalg.norm(velocity)
        rise = loaded["b_p"][-1] - loaded["a_p"][-1]
        study.expect(change < 1e-8, f"order {order}: the gradient changes the velocity by {change:.1e}")
        study.expect(rise > 1e5, f"order {order}: the pressure does not take up the gradient")
        study.row("robustness", order, scientific(rise), scientific(change))


CASES = {
    "gradient-force": gradient_force,
    "gradient-force-continuous": partial(gradient_force, options=CONTINUOUS),
    "large1": partial(in_space, order=1, divisions=(8, 16, 32)),
    **{f"large{order}": partial(in_space, order=order, divisions=(4, 8, 16)) for order in (2, 3, 4)},
    "large4-space": partial(in_space_alone, order=4, divisions=(4, 8), first_step=8e-4),
    "disk3": partial(in_space, order=3, divisions=(4, 8, 16), mesh=MESHES / "disk.geo", options="-solid_model stvk"),
    "cube1": partial(in_cube, order=1, divisions=(4, 8, 12)),
    "cube2": partial(in_cube, order=2, divisions=(4, 6, 8)),
    **{
        f"large{order}-continuous": partial(
            in_space, order=order, divisions=(4, 8, 16), schemes=schemes, options=CONTINUOUS
        )
        for order, schemes in {2: "CD", 3: "C"}.items()
    },
    "cube2-continuous": partial(in_cube, order=2, divisions=(4, 6, 8), schemes="C", options=CONTINUOUS),
    "euler": partial(in_time, stepper="beuler", order=1, counts=(30, 60)),
    "bdf2": partial(in_time, stepper="bdf", order=2, counts=(30, 60)),
    "alpha": partial(in_time, stepper="alpha", order=2, counts=(15, 30), schemes="C"),
}
