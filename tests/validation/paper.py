"""The numerical experiments of Liu and Xie."""

import csv
from functools import partial
from pathlib import Path

import numpy as np

from support.program import ROOT
from validation.benchmarks import periodic
from validation.convergence import CONTINUOUS, ERRORS, time_steps
from validation.study import SCHEMES, scientific

AS_PRINTED = ("-options_file", ROOT / "options" / "paper.opts")
DENSE = "-fluid_density 1e3 -fluid_kinematic_viscosity 1e-3 -solid_density 1e3"
STIFF = "-solid_density 1e3 -solid_mu 1e2 -solid_lambda 1e6"
TABLES = {
    "table1": (1, ""),
    "table2": (1, DENSE),
    "table3": (1, STIFF),
    "table4": (2, ""),
    "table5": (2, DENSE),
    "table6": (2, STIFF),
    "table7a": (2, "-fluid_kinematic_viscosity 1e-6"),
    "table7b": (2, "-fluid_kinematic_viscosity 1e-8"),
}


def printed_errors(name):
    """For each number of divisions, the errors that the paper prints."""
    lines = Path(__file__).with_name("paper_tables.csv").read_text().splitlines()
    rows = [row for row in csv.DictReader(line for line in lines if not line.startswith("#")) if row["case"] == name]
    return {int(row["divisions"]): {error: float(row[error]) for error in ERRORS if row[error]} for row in rows}


def starting_energies():
    """That of Example 5.1's formula, and what is left without the potential flow that crosses the interface.

    There u_x = sum of c_n cos(n pi y), and each term's potential is cosh(n pi x) cos(n pi y)."""
    points, weights = np.polynomial.legendre.leggauss(200)
    y, weights = (points + 1) / 2, weights / 2

    def velocity(x):
        a, b = x * (x - 1), y * (y - 1)
        return np.array([-1000 * a**3 * b**2 * (2 * y - 1), 1000 * a**2 * b**3 * (2 * x - 1)])

    whole = weights @ [(velocity(x / 2) ** 2).sum(axis=0) @ weights for x in y] / 4
    numbers = np.pi * np.arange(1, 60)
    coefficients = 2 * np.cos(np.outer(numbers, y)) @ (weights * velocity(0.5)[0])
    return whole, whole - (coefficients**2 / (numbers * np.tanh(numbers / 2))).sum() / 4


def energy(study, steps=(0.02, 0.005, 0.001, 0.0002), options=""):
    whole, held = starting_energies()
    history = study.run("energy", *AS_PRINTED, f"-initial_solid_velocity 0,0 -ts_max_steps 1 {options}")
    study.compare("start", "first energy, interface at rest", history["energy"][0], held, 1)
    for dt in study.levels(steps):
        for scheme, word in SCHEMES.items():
            history = study.run("energy", *AS_PRINTED, f"-scheme {word} -ts_dt {dt} {options}")
            values = history["energy"]
            study.expect(abs(values[0] / whole - 1) < 0.01, f"the first energy is {values[0]:.4g}, not {whole:.4g}")
            falls = np.count_nonzero(np.diff(values) < 0)
            study.expect(falls == len(values) - 1, f"{scheme}, dt = {dt}: the energy does not fall at every step")
            figures = map(scientific, (values[0], values[-1], history["stability"].max()))
            study.row("energy", scheme, dt, f"{falls} of {len(values) - 1}", *figures)
            if scheme == "C" and not options:
                study.plot(("time", "energy"), f"dt = {dt}", history["time"], values)


def beside_the_paper(study, what, ours, theirs):
    if theirs is None:
        return scientific(ours)
    cell = f"{scientific(ours)} ({scientific(theirs)})"
    return (
        cell if study.expect(ours <= 2 * theirs, f"{what} is over twice the paper's: {cell}") else f"{cell}, **missed**"
    )


def table_row(study, name, scheme, n, printed):
    """Runs one mesh, and returns its errors."""
    order, parameters = TABLES[name]
    case = f"-order {order} -scheme {SCHEMES[scheme]} -mesh_size_factor {1 / n} {parameters}"
    history = study.run("paper", *AS_PRINTED, case, time_steps(0.3 if order == 1 else 0.1, n ** -(order + 1)))
    what = f"{scheme}, h = 1/{n}"
    cells = [beside_the_paper(study, f"{what}: {error}", history[error][-1], printed.get(error)) for error in ERRORS]
    study.row("paper", scheme, f"1/{n}", *cells, study.divergence(what, history, 1e-14))
    return np.array([history[error][-1] for error in ERRORS])


def table(name, study):
    """Each scheme must have the right orders, and the two the same errors, as in the paper.

    At order 2 the finest mesh takes 3277 steps, and only Scheme C runs on it."""
    order = TABLES[name][0]
    printed = printed_errors(name)
    errors = {}
    for scheme in SCHEMES:
        divisions = list(printed)[:-1] if (scheme, order) == ("D", 2) else study.levels(printed)
        errors[scheme] = {n: table_row(study, name, scheme, n, printed[n]) for n in divisions}
        sizes = [1 / n for n in divisions]
        columns = zip(ERRORS, np.transpose(list(errors[scheme].values())), strict=True)
        orders = [study.order(f"{scheme}, {error}", sizes, run, order + ERRORS[error]) for error, run in columns]
        study.row("paper", scheme, "order", *orders, "")
    for n, found in errors["D"].items():
        gap = np.abs(found / errors["C"][n] - 1).max()
        study.expect(gap < 0.01, f"h = 1/{n}: the schemes' errors differ by {gap:.1%}")


def linear_flag(name, scheme, study):
    """To the paper's end time, or in a coarse study until the motion is periodic."""
    end = study.levels({"linear-fsi2": (14.5, 20), "linear-fsi3": (6, 8)}[name])[-1]
    periodic(name, study, "-scheme", SCHEMES[scheme], *([f"-ts_max_time {end}"] if study.coarse else []))


CASES = {
    "energy": energy,
    "energy-continuous": partial(energy, steps=(0.02, 0.005, 0.001), options=CONTINUOUS),
    **{name: partial(table, name) for name in TABLES},
    **{
        f"{name}-{scheme.lower()}": partial(linear_flag, name, scheme)
        for name in ("linear-fsi2", "linear-fsi3")
        for scheme in SCHEMES
    },
}
