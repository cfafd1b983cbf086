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
from validation import benchmarks, convergence, paper, report, womersley
from validation.study import Study

CASES = paper.CASES | convergence.CASES | womersley.CASES | benchmarks.CASES


class RunError(Exception):
    pass


def cpu_seconds():
    """Of all runs that have ended. Unlike the wall time, it hardly depends on the machine's other work."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


class Runner:
    """Runs the program for one case, each time in a folder named after the input."""

    def __init__(self, case, options):
        self.folder = ROOT / "build" / "validation" / case
        self.options = options
        self.seconds = 0.0

    def __call__(self, *arguments):
        words = split(arguments)
        files = [(ROOT / word).read_text() for word in words if word.endswith(".opts")]
        folder = self.folder / hashlib.sha256(repr((words, files)).encode()).hexdigest()[:10]
        clock = folder / "seconds"
        if not (self.options.reuse and clock.exists()):
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            start = cpu_seconds()
            self.execute(words, folder)
            clock.write_text(str(cpu_seconds() - start))
        self.seconds += float(clock.read_text())
        return read_history(folder / "output")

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


def validate(case, options):
    """Runs a case and returns whether it passed."""
    runner = Runner(case, options)
    study = Study(runner, options.coarse)
    try:
        CASES[case](study)
    except (RunError, ValueError) as error:
        study.misses.append(str(error))
        for rows in study.tables.values():
            rows.clear()
    verdict = "**missed**" if study.misses else "passed"
    study.row(
        "summary", verdict + (" with `--coarse`" if study.shortened else ""), options.ranks, f"{runner.seconds:.0f}"
    )
    report.record(case, study, list(CASES))
    print(f"{case}: {verdict.strip('*')} in {runner.seconds:.0f} CPU seconds", *study.misses, sep="\n  ", flush=True)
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
    passed = [validate(case, options) for case in options.cases or CASES]
    return 0 if all(passed) else 1
