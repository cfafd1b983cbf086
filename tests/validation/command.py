"""Runs validation cases, compares them with the expected values, and updates docs/validation.md.

The exit status is 1 if a case misses or fails. The runs' files stay under build/validation."""

import argparse
import hashlib
import os
import resource
import shlex
import shutil
import subprocess

from support.program import EXECUTABLE, ROOT, environment, read_history, split
from validation import benchmarks, convergence, paper, report, shortcuts, womersley
from validation.study import Outcome, Study

CASES = paper.CASES | convergence.CASES | womersley.CASES | benchmarks.CASES | shortcuts.CASES
RUNS = ROOT / "build" / "validation"


class RunError(Exception):
    pass


def cpu_seconds():
    """Of all runs that have ended. Unlike the wall time, it hardly depends on the machine's other work."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def release():
    return subprocess.check_output([EXECUTABLE, "-version"], env=environment(), text=True).split()[1]


class Runner:
    """Runs the program for one case, each time in a folder named after the input.

    `finished` holds the folders that this command has filled, so that cases share a run that they have in common."""

    def __init__(self, options, finished):
        self.options = options
        self.finished = finished
        self.seconds = {}

    def __call__(self, *arguments):
        words = split(arguments)
        files = [ROOT / word for word in words if word.endswith(".opts")]
        key = (words, [file.read_text() for file in files], self.options.ranks, self.options.release)
        folder = RUNS / files[0].stem / hashlib.sha256(repr(key).encode()).hexdigest()[:10]
        clock = folder / "seconds"
        if folder not in self.finished and not (self.options.reuse and clock.exists()):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            start = cpu_seconds()
            self.execute(words, folder)
            clock.write_text(str(cpu_seconds() - start))
        self.finished.add(folder)
        self.seconds[folder] = float(clock.read_text())
        return Outcome(read_history(folder / "output"), folder / "output", self.seconds[folder])

    def execute(self, words, folder):
        ranks = self.options.ranks
        launcher = [os.environ.get("MPIEXEC", "mpiexec"), "-n", str(ranks)] if ranks > 1 else []
        command = [*launcher, str(EXECUTABLE), *words]
        # A lone rank that yields gives most of its core to any other work on the machine.
        settings = environment() | ({"OMPI_MCA_mpi_yield_when_idle": "0"} if ranks == 1 else {})
        with (folder / "log").open("w") as log:
            print(shlex.join(command), file=log, flush=True)
            process = subprocess.Popen(command, cwd=folder, env=settings, stdout=log, stderr=log)
            try:
                status = process.wait(self.options.limit)
            except subprocess.TimeoutExpired:
                raise RunError(f"a run took over {self.options.limit:g} s; see {log.name}") from None
            finally:
                process.terminate()
        if status != 0:
            raise RunError(f"a run ended with status {status}; see {log.name}")


def validate(case, options, finished):
    """Runs a case and returns whether it passed."""
    runner = Runner(options, finished)
    study = Study(runner, options.coarse)
    try:
        CASES[case](study)
    except (RunError, ValueError) as error:
        study.misses.append(str(error))
        for rows in study.tables.values():
            rows.clear()
    verdict = "**missed**" if study.misses else "passed"
    seconds = f"{sum(runner.seconds.values()):.0f}"
    result = verdict + (" with `--coarse`" if study.shortened else "")
    study.row("summary", result, options.release, options.ranks, seconds)
    report.record(case, study, list(CASES), options.release)
    print(f"{case}: {verdict.strip('*')} in {seconds} CPU seconds", *study.misses, sep="\n  ", flush=True)
    return not study.misses


def main():
    parser = argparse.ArgumentParser(prog="tests/validate", description=__doc__, epilog=f"Cases: {', '.join(CASES)}.")
    parser.add_argument("cases", nargs="*", metavar="case", help="all by default, which takes hours")
    parser.add_argument("--ranks", type=int, default=1)
    parser.add_argument("--limit", type=float, metavar="SECONDS", help="fail a run that takes longer")
    parser.add_argument("--coarse", action="store_true", help="leave out the finest levels, and end Example 5.3 early")
    parser.add_argument("--reuse", action="store_true", help="keep finished runs with the same options")
    options = parser.parse_args()
    if unknown := [case for case in options.cases if case not in CASES]:
        parser.error(f"there is no case {unknown[0]}. The cases are: {', '.join(CASES)}")
    if not EXECUTABLE.is_file():
        parser.error(f"there is no {EXECUTABLE}. Build it, or name the program in PIOLA")
    options.release = release()
    finished = set()
    passed = [validate(case, options, finished) for case in options.cases or CASES]
    return 0 if all(passed) else 1
