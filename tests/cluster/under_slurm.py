"""The shipped job script under a real Slurm. tests/cluster/run starts that, and then these tests."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

import pytest

from support import program
from support.interruptions import ENDLESS, SQUARE, assert_same_history, checkpoint_step, row_count

# Slurm looks at its time limits every 30 seconds.
PATIENCE_SECONDS = 150


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.1)


class Job:
    """Two ranks, in a folder whose limit.opts says when to stop. Each start of the job reads that file anew."""

    def __init__(self, folder, *arguments):
        self.folder, self.output = folder, folder / "output"
        environment = program.environment() | {"PATH": f"{program.EXECUTABLE.parent}:{os.environ['PATH']}"}
        words = ["sbatch", "--parsable", "--nodes=1", "--ntasks-per-node=2", "--output=job.log"]
        words += [
            program.ROOT / "tutorials/cluster/job.slurm",
            *program.split([*SQUARE, "-options_file limit.opts", *arguments]),
        ]
        self.number = subprocess.check_output(words, cwd=folder, env=environment, text=True).strip()

    def __getitem__(self, field):
        return re.search(
            rf"\b{field}=(\S+)", subprocess.check_output(["scontrol", "show", "job", self.number], text=True)
        )[1]

    @property
    def log(self):
        return (self.folder / "job.log").read_text()

    def ranks(self):
        """Their process ids, once they have taken some steps."""
        wait_until(lambda: row_count(self.output) >= 4 or self["JobState"] not in ("PENDING", "RUNNING"))
        assert self["JobState"] == "RUNNING", self.log
        rows = subprocess.check_output(["scontrol", "listpids", f"{self.number}.0"], text=True).splitlines()[1:]
        return [int(words[0]) for words in map(str.split, rows) if words[3].isdigit()]

    def end(self):
        wait_until(lambda: self["JobState"] not in ("PENDING", "RUNNING", "COMPLETING", "REQUEUED"))
        return self["JobState"], self["ExitCode"], int(self["Restarts"])


@pytest.fixture(autouse=True)
def endless(tmp_path):
    (tmp_path / "limit.opts").write_text(ENDLESS)
    yield
    subprocess.run(["scancel", "--me"], check=True)


def assert_ends_as_an_unbroken_run(job, piola, restarts=0):
    assert job.end() == ("COMPLETED", "0:0", restarts), job.log
    unbroken = piola(*SQUARE, "-options_file limit.opts -output_dir unbroken")
    assert_same_history(program.read_history(job.output), unbroken.history)


def stop_soon(job):
    (job.folder / "limit.opts").write_text(f"-ts_max_steps {row_count(job.output) + 4}")


def test_a_job_is_warned_before_its_limit_and_is_requeued_and_resumes(piola, tmp_path):
    job = Job(tmp_path)
    ranks = job.ranks()
    # The ranks are held, so that the run stays short. Slurm sends SIGCONT before its warning.
    for rank in ranks:
        os.kill(rank, signal.SIGSTOP)
    stop_soon(job)
    subprocess.run(["scontrol", "update", f"JobId={job.number}", "TimeLimit=10"], check=True)
    wait_until(lambda: job["Restarts"] == "1" or job["JobState"] != "RUNNING")
    wait_until(lambda: job["JobState"] != "COMPLETING")
    subprocess.run(["scontrol", "update", f"JobId={job.number}", "TimeLimit=240"], check=True)
    assert_ends_as_an_unbroken_run(job, piola, restarts=1)
    assert job.log.count(" on 2 ranks") == 2 and job.log.count("Stopped by SIGUSR1") == 1
    assert len(re.findall(r"^step +1\b", job.log, re.MULTILINE)) == 1


@pytest.mark.parametrize("rank", [0, 1])
def test_a_killed_rank_ends_the_job_and_the_same_command_goes_on(rank, piola, tmp_path):
    job = Job(tmp_path, "-checkpoint_interval 2")
    ranks, start = job.ranks(), time.monotonic()
    os.kill(ranks[rank], signal.SIGKILL)
    state, _, restarts = job.end()
    assert (state, restarts) == ("FAILED", 0), job.log
    assert time.monotonic() - start < 60
    assert not Path(f"/proc/{ranks[1 - rank]}").exists()
    stop_soon(job)
    assert_ends_as_an_unbroken_run(Job(tmp_path), piola)
    assert len(re.findall(r"^step +1\b", job.log, re.MULTILINE)) == 1


def test_a_cancelled_job_leaves_a_checkpoint_of_its_last_step_and_stays_away(tmp_path):
    job = Job(tmp_path)
    job.ranks()
    subprocess.run(["scancel", job.number], check=True)
    state, _, restarts = job.end()
    assert (state, restarts) == ("CANCELLED", 0)
    assert checkpoint_step(job.output) == row_count(job.output) - 1, job.log
    assert "Stopped by SIGTERM" in job.log


def test_bad_input_ends_the_job_with_its_status(tmp_path):
    job = Job(tmp_path, "-order 9")
    assert job.end() == ("FAILED", "2:0", 0), job.log
    assert job.log.count("-order 9") == 1
