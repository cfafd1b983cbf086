"""Runs the built program as a user would."""

import csv
import os
import shlex
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[2]
EXECUTABLE = Path(os.environ.get("PIOLA", ROOT / "build" / "piola")).resolve()
HANG_SECONDS = 900
MPI_FOLDERS = tempfile.TemporaryDirectory(prefix="piola-mpi-")


def environment():
    lines = (ROOT / "tests" / "support" / "mpi.env").read_text().splitlines()
    # Runs that share Open MPI's session folder remove it under each other.
    own_folder = {"OMPI_MCA_orte_tmpdir_base": tempfile.mkdtemp(dir=MPI_FOLDERS.name)}
    return os.environ | own_folder | dict(line.split("=", 1) for line in lines if not line.startswith("#"))


def launcher(ranks):
    return [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []


def split(arguments):
    """Strings are split as a shell would; paths and numbers stay one word."""
    return [word for item in arguments for word in (shlex.split(item) if isinstance(item, str) else [str(item)])]


def read_history(directory):
    with (directory / "history.csv").open(newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array(rows, dtype=float).reshape(-1, len(names)).T, strict=True))


@dataclass
class Run:
    stdout: str
    stderr: str
    directory: Path  # the run's -output_dir
    history: dict  # the columns of history.csv as the run left it; empty if there is none


class Program:
    """The program in a working folder. Calling it runs it to the end and checks its exit status."""

    def __init__(self, folder, executable=None):
        self.folder = folder
        self.executable = executable or EXECUTABLE

    def start(self, *arguments, ranks=1):
        return subprocess.Popen(
            [*launcher(ranks), str(self.executable), *split(arguments)],
            cwd=self.folder,
            env=environment(),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            errors="replace",
        )

    def finish(self, process, status=0):
        try:
            stdout, stderr = process.communicate(timeout=HANG_SECONDS)
        finally:
            process.terminate()
        words = process.args
        assert process.returncode == status, f"{shlex.join(words)}\nstatus {process.returncode}\n{stdout}\n{stderr}"
        named = [value for name, value in zip(words, words[1:], strict=False) if name == "-output_dir"]
        directory = self.folder / (named[-1] if named else "output")
        history = read_history(directory) if (directory / "history.csv").is_file() else {}
        return Run(stdout, stderr, directory, history)

    def __call__(self, *arguments, ranks=1, status=0):
        return self.finish(self.start(*arguments, ranks=ranks), status)


def plot(*arguments):
    """Runs the piola-plot beside the program, which must succeed without a warning, and returns what it printed."""
    done = subprocess.run([EXECUTABLE.with_name("piola-plot"), *split(arguments)], capture_output=True, text=True)
    assert done.returncode == 0 and "Warning" not in done.stderr, done.stderr
    return done.stdout
