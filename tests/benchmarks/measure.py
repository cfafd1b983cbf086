"""Runs the program, and reads what a run cost."""

import math
import re
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from support.program import ROOT, Program, read_history

RESULTS = ROOT / "build" / "benchmarks"
TUBE = f"-options_file {ROOT}/tutorials/tube/tube.opts -order 2 -mesh_size_factor 1 -traces facet"
FLAG = f"-options_file {ROOT}/tutorials/turek-hron/fsi3.opts"


@dataclass
class Cost:
    status: int
    log: str
    history: dict
    seconds: float

    def number(self, pattern):
        return float(re.search(pattern, self.log, re.MULTILINE)[1])

    @property
    def unknowns(self):
        return int(self.number(r"of which (\d+) are left"))

    @property
    def cells(self):
        return sum(map(int, re.findall(r"^  (?:fluid|solid) +(\d+) cells", self.log, re.MULTILINE)))

    @property
    def iterations(self):
        """Linear ones a Newton step, in the last time step; None if the solver failed."""
        if self.status != 0:
            return None
        return math.ceil(self.history["linear_its"][-1] / self.history["newton_its"][-1])

    def memory(self, which="total"):
        """The peak in bytes: the `total` of all ranks, or the `max` of one."""
        return self.number(rf"^Maximum .* process memory:.*{which} +(\S+)")

    def event(self, name):
        """The calls, seconds and flops of a row of -log_view."""
        row = re.search(rf"^{name} +(\d+) +\S+ +(\S{{10}}) *\S+? +(\S+)", self.log, re.MULTILINE)
        return int(row[1]), float(row[2]), float(row[3])


def measure(*arguments, ranks=1, events=None):
    """With `events`, -log_view writes each rank's counts to that file instead of the log."""
    view = f"-log_view :{events}:ascii_csv" if events else "-log_view"
    with tempfile.TemporaryDirectory() as folder:
        start = time.monotonic()
        process = Program(Path(folder)).start(*arguments, "-output_interval 0 -memory_view", view, ranks=ranks)
        log, errors = process.communicate()
        seconds = time.monotonic() - start
        if process.returncode not in (0, 3):
            raise RuntimeError(f"{process.args}: {errors}")
        return Cost(process.returncode, log, read_history(Path(folder) / "output"), seconds)


class Table:
    """Prints its rows as they come, and keeps them as Markdown."""

    def __init__(self, name, *columns):
        RESULTS.mkdir(parents=True, exist_ok=True)
        self.file = RESULTS / f"{name}.md"
        self.file.write_text("")
        self.add(*columns)
        self.add(*["---"] * len(columns))

    def add(self, *cells):
        line = "| " + " | ".join("fails" if cell is None else str(cell) for cell in cells) + " |"
        print(line, flush=True)
        with self.file.open("a") as file:
            print(line, file=file)
