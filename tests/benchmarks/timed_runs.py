"""Runs of Piola and of other solvers on one core, with their CPU seconds. Results stay in build/benchmarks/runs."""

import hashlib
import os
import shlex
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path

from benchmarks.measure import RESULTS, ROOT, children_cpu_seconds
from support.program import EXECUTABLE, environment, read_history, split

PEER_PYTHON = os.environ.get("PEER_PYTHON", ROOT / "build" / "peer" / "bin" / "python")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass
class Run:
    folder: Path
    seconds: float | None  # user and system time of the whole process; None if the solver failed

    @property
    def history(self):
        return read_history(self.folder)

    @property
    def log(self):
        return (self.folder / "log").read_text()


class Runner:
    """With `resume`, a command that has finished before is not run again, unless it times another build of Piola."""

    def __init__(self):
        self.resume = False

    def run(self, side, command, variables=None, failures=(3,)):
        """Runs a command in a folder of its own. An exit status in `failures` means that its solver failed."""
        words, variables = list(map(str, command)), variables or {}
        line = shlex.join([*(f"{name}={value}" for name, value in variables.items()), *words])
        key = hashlib.sha1(line.removeprefix(str(EXECUTABLE)).encode()).hexdigest()[:10]
        folder = RESULTS / "runs" / f"{side}-{key}"
        record = folder / "seconds"
        if not (self.resume and record.exists()):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            (folder / "command").write_text(line + "\n")
            before = children_cpu_seconds()
            with (folder / "log").open("w") as log:
                settings = environment() | _ONE_THREAD | variables
                status = subprocess.run(words, cwd=folder, env=settings, stdout=log, stderr=log).returncode
            if status != 0 and status not in failures:
                raise RuntimeError(f"{line} ended with status {status}; see {folder / 'log'}")
            record.write_text("" if status else str(children_cpu_seconds() - before))
        text = record.read_text()
        return Run(folder, float(text) if text else None)

    def piola(self, options, timed=True):
        build = int(EXECUTABLE.stat().st_mtime) if timed else "reference"
        return self.run(f"piola-{build}", [EXECUTABLE, "-output_dir", ".", "-output_interval", "0", *split([options])])

    def peer(self, options):
        """The time that the peer spends on compiling its forms is left out."""
        run = self.run("peer", [PEER_PYTHON, "-B", ROOT / "tests/peer/peer.py", "--output-dir", ".", *split([options])])
        if run.seconds is not None:
            run.seconds -= float(run.log.partition("compile_cpu_seconds")[2].split()[0])
        return run


RUNNER = Runner()
