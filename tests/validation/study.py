"""What a validation case works with: it runs the program, checks numbers, and collects rows and a plot."""

from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

FILES = Path(__file__).resolve().parent / "cases"
SCHEMES = {"C": "nonconservative", "D": "conservative"}


def scientific(value):
    """Three digits, as in 1.65e-1."""
    mantissa, exponent = f"{value:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"


@dataclass
class Outcome:
    history: dict
    directory: Path
    cpu_seconds: float


class Study:
    """`solve(*arguments)` runs the program and returns its `Outcome`."""

    def __init__(self, solve, coarse=False):
        self.solve = solve
        self.coarse = coarse
        self.shortened = False
        self.misses = []
        self.tables = defaultdict(list)
        self.curves = defaultdict(list)

    def outcome(self, name, *options):
        return self.solve("-options_file", FILES / f"{name}.opts", "-output_interval 0", *options)

    def run(self, name, *options):
        return self.outcome(name, *options).history

    def levels(self, divisions):
        """The meshes to run: all, or in a coarse study all but the last."""
        self.shortened = self.coarse
        return list(divisions)[:-1] if self.coarse else list(divisions)

    def expect(self, holds, complaint):
        if not holds:
            self.misses.append(complaint)
        return bool(holds)

    def row(self, table, *cells):
        self.tables[table].append([str(cell) for cell in cells])

    def plot(self, axes, label, x, y):
        """Adds a curve to the panel whose axes have the two given names."""
        self.curves[axes].append((label, x, y))

    def compare(self, table, quantity, value, reference, percent=None):
        """A row for a value and its reference. Without a tolerance it is only reported."""
        deviation = 100 * (value - reference) / abs(reference)
        limit = ""
        if percent is not None:
            complaint = f"{quantity} is {value:.6g}, not within {percent} % of {reference:.6g}"
            limit = f"{percent} %" + ("" if self.expect(abs(deviation) <= percent, complaint) else ", **missed**")
        self.row(table, quantity, f"{value:.6g}", f"{reference:.7g}", f"{deviation:+.2f} %", limit)

    def known_difference(self, table, quantity, value, reference, percent):
        """A row for a value that is known to lie further from its reference than the others. It must not grow."""
        self.compare(table, quantity, value, reference, percent)
        self.tables[table][-1][-1] += ", a known difference"

    def bracket(self, table, quantity, value, least, most):
        """A row for a value that must lie in a published range, widened by 2 %."""
        holds = self.expect(0.98 * least <= value <= 1.02 * most, f"{quantity} is {value:.4g}, not {least} to {most}")
        deviation = 100 * (value / np.clip(value, least, most) - 1)
        limit = "2 %" if holds else "2 %, **missed**"
        self.row(table, quantity, f"{value:.4g}", f"{least} to {most}", f"{deviation:+.2f} %", limit)

    def order(self, what, sizes, errors, expected):
        """The slope from the coarsest level to the finest, which may fall short by 0.25."""
        slope = np.log(errors[0] / errors[-1]) / np.log(sizes[0] / sizes[-1])
        holds = self.expect(slope >= expected - 0.25, f"{what} has order {slope:.2f}, not {expected}")
        return f"{slope:.2f}" if holds else f"{slope:.2f}, **missed**"

    def divergence(self, what, history, most):
        worst = history["div_l2"].max()
        self.expect(worst <= most, f"{what}: div_l2 reaches {worst:.1e}")
        return scientific(worst)
