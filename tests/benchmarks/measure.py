"""Runs the program, and reads what a run cost."""

import re
import resource
import shutil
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
    cpu_seconds: float  # of all ranks

    def number(self, pattern):
        return float(re.search(pattern, self.log, re.MULTILINE)[1])

    @property
    def unknowns(self):
        return int(self.number(r"of which (\d+) are left"))

    @property
    def cells(self):
        return sum(map(int, re.findall(r"^  (?:fluid|solid) +(\d+) cells", self.log, re.MULTILINE)))

    def memory(self, which="total"):
        """The peak in bytes: the `total` of all ranks, or the `max` of one."""
        return self.number(rf"^Maximum .* process memory:.*{which} +(\S+)")

    def event(self, name):
        """The calls, seconds and flops of a row of -log_view."""
        row = re.search(rf"^{name} +(\d+) +\S+ +(\S{{10}}) *\S+? +(\S+)", self.log, re.MULTILINE)
        return int(row[1]), float(row[2]), float(row[3])


def children_cpu_seconds():
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def measure(*arguments, ranks=1, events=None, program=None, output=None):
    """With `events`, -log_view writes each rank's counts to that file. `output` keeps the results in that folder."""
    view = f"-log_view :{events}:ascii_csv" if events else "-log_view"
    with tempfile.TemporaryDirectory() as folder:
        output = output or Path(folder) / "output"
        shutil.rmtree(output, ignore_errors=True)
        start, cpu_start = time.monotonic(), children_cpu_seconds()
        options = ("-output_interval 0 -memory_view -output_dir", output, view, *arguments)
        process = Program(Path(folder), program).start(*options, ranks=ranks)
        log, errors = process.communicate()
        if process.returncode not in (0, 3):
            raise RuntimeError(f"{process.args}: {errors}")
        history = read_history(output)
        return Cost(process.returncode, log, history, time.monotonic() - start, children_cpu_seconds() - cpu_start)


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
