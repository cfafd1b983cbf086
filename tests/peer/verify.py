"""Runs the peer at its default settings against published values. Exits with 1 on a miss."""

import argparse
import subprocess
import sys
from pathlib import Path

import numpy as np

# FeatFlow's values for the benchmark of Turek and Hron.
_FSI1 = {"tip_dx": 2.270493e-5, "tip_dy": 8.208773e-4, "body_x": 14.29426, "body_y": 0.763746}
_FSI3_AMPLITUDE, _FSI3_FREQUENCY = 34.99e-3, 5.46
_TUBE_PEAK = 0.158e-3  # the middle of the published range

# The Taylor-Hood half of Table 7 of Liu and Xie: for each viscosity, (e_u, e_grad_u) at each number of divisions.
_DIVISIONS = (4, 8, 16, 32)
_TABLE_7 = {
    1.0: ((9.267e-2, 2.890e-1), (9.945e-3, 6.534e-2), (1.293e-3, 1.655e-2), (1.343e-4, 3.784e-3)),
    1e-2: ((1.567, 2.864), (4.599e-1, 1.617), (7.461e-2, 5.171e-1), (6.566e-3, 9.205e-2)),
    1e-4: ((2.311, 4.313), (1.477, 6.169), (7.690e-1, 6.199), (2.051e-1, 3.430)),
    1e-6: ((2.322, 4.335), (1.515, 6.358), (8.403e-1, 6.820), (2.906e-1, 4.995)),
}


def _run(directory, *arguments):
    """The summary and the history of one run."""
    command = [sys.executable, Path(__file__).with_name("peer.py"), *arguments, "--output-dir", directory]
    result = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    if result.returncode:
        sys.exit(result.returncode)
    summary = {name: float(value) for name, value in map(str.split, result.stdout.splitlines())}
    return summary, np.genfromtxt(directory / "history.csv", delimiter=",", names=True)


def _within(name, value, published, percent):
    error = 100 * (value / published - 1)
    passed = abs(error) <= percent
    print(f"{name}: {value:.6g} for {published:.6g}, {error:+.3f} %" + ("" if passed else f", over {percent} %"))
    return passed


def fsi1(directory):
    summary, _ = _run(directory, "fsi1")
    return all([_within(f"fsi1 {name}", summary[name], value, 0.2) for name, value in _FSI1.items()])


def fsi3(directory):
    _, history = _run(directory, "fsi3")
    last_period = history["time"] >= history["time"][-1] - 1.05 / _FSI3_FREQUENCY
    return _within("fsi3 amplitude of tip_dy", np.ptp(history["tip_dy"][last_period]) / 2, _FSI3_AMPLITUDE, 3)


def tube(directory):
    _, history = _run(directory, "tube")
    return _within("tube peak of wall_dx", history["wall_dx"].max(), _TUBE_PEAK, 2)


def table7(directory):
    """Prints the table, with the paper's figures in brackets.

    The paper's meshes are not published. At viscosity 1 the errors must be within a factor of 2 of its figures. Below
    that they are only reported: they come from the pressure, and vary over threefold among meshes of one h.
    """
    print("| viscosity | h | e_u | e_grad_u |\n|---|---|---|---|")
    passed = True
    for viscosity, rows in _TABLE_7.items():
        for divisions, printed in zip(_DIVISIONS, rows, strict=True):
            arguments = f"paper --viscosity {viscosity} --size-factor {1 / divisions}".split()
            summary, _ = _run(directory / f"{viscosity:g}-{divisions}", *arguments)
            cells = []
            for name, theirs in zip(("e_u", "e_grad_u"), printed, strict=True):
                ours = summary[f"{name}_over_exact"]
                close = viscosity < 1 or theirs / 2 <= ours <= 2 * theirs
                cells.append(f"{ours:.3e} ({theirs:.3e})" + ("" if close else ", missed"))
                passed &= close
            print(f"| {viscosity:g} | 1/{divisions} | {' | '.join(cells)} |", flush=True)
    return passed


def main():
    checks = {check.__name__: check for check in (fsi1, tube, fsi3, table7)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CHECK", help=f"any of {', '.join(checks)}; all by default")
    parser.add_argument("--output-dir", type=Path, default="output", help="receives a directory for each check")
    options = parser.parse_args()
    if unknown := set(options.names) - checks.keys():
        parser.error(f"no check is named {', '.join(sorted(unknown))}; choose from {', '.join(checks)}")
    return int(not all([checks[name](options.output_dir / name) for name in options.names or checks]))


if __name__ == "__main__":
    sys.exit(main())
