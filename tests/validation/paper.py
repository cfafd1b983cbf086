"""The numerical experiments of Liu and Xie."""

import csv
from functools import partial
from pathlib import Path

import numpy as np

from support.program import ROOT
from validation.benchmarks import periodic
from validation.convergence import ERRORS, time_steps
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


def energy(study, steps=(0.02, 0.005, 0.001, 0.0002), options=""):
    for dt in study.levels(steps):
        for scheme, word in SCHEMES.items():
            history = study.run("energy", *AS_PRINTED, f"-scheme {word} -ts_dt {dt} {options}")
            values = history["energy"]
            falls = np.count_nonzero(np.diff(values) < 0)
            study.expect(falls == len(values) - 1, f"{scheme}, dt = {dt}: the energy does not fall at every step")
            figures = map(scientific, (values[0], values[-1], history["stability"].max()))
            study.row("energy", scheme, dt, f"{falls} of {len(values) - 1}", *figures)
            if scheme == "C":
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


def linear_fsi3(scheme, study):
    periodic("linear-fsi3", study, "-scheme", SCHEMES[scheme])


def linear_fsi2(study):
    for scheme, word in SCHEMES.items():
        periodic("linear-fsi2", study, "-scheme", word, label=scheme)


CASES = {
    "energy": energy,
    **{name: partial(table, name) for name in TABLES},
    "linear-fsi2": linear_fsi2,
    **{f"linear-fsi3-{scheme.lower()}": partial(linear_fsi3, scheme) for scheme in SCHEMES},
}
