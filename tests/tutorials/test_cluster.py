"""The Slurm script, with stand-ins for Slurm's commands."""

import os
import signal
import subprocess

import pytest

from support import program
from support.interruptions import ENDLESS, SQUARE, assert_same_history, checkpoint_step, wait_for_rows

# mpiexec hands SIGUSR1 to the ranks, as Slurm does.
STAND_INS = {
    "srun": 'echo $$ >srun.pid; while [ "$1" != piola ]; do shift; done; exec "${MPIEXEC:-mpiexec}" -n 2 "$@"',
    "scontrol": 'echo "$@" >>scontrol.log',
}


@pytest.fixture
def submit(root, tmp_path):
    commands = tmp_path / "bin"
    commands.mkdir()
    for name, body in STAND_INS.items():
        (commands / name).write_text(f"#!/bin/sh\n{body}\n")
        (commands / name).chmod(0o755)
    (commands / "piola").symlink_to(program.EXECUTABLE)
    (tmp_path / "scontrol.log").touch()

    def start(*arguments):
        return subprocess.Popen(
            ["bash", str(root / "tutorials/cluster/job.slurm"), *program.split(arguments)],
            cwd=tmp_path,
            env=program.environment() | {"PATH": f"{commands}:{os.environ['PATH']}", "SLURM_JOB_ID": "17"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )

    return start


def test_a_warned_job_requeues_itself_and_ends_as_an_unbroken_run(submit, piola, tmp_path):
    job = submit(*SQUARE, ENDLESS)
    wait_for_rows(job, tmp_path / "output", 3)
    os.kill(int((tmp_path / "srun.pid").read_text()), signal.SIGUSR1)
    stopped = piola.finish(job)
    step = checkpoint_step(stopped.directory)
    assert (tmp_path / "scontrol.log").read_text() == "requeue 17\n"

    end = f"-ts_max_steps {step + 2}"
    resumed = piola.finish(submit(*SQUARE, end))
    assert sum(line.startswith("step ") for line in resumed.stdout.splitlines()) == 2
    assert (tmp_path / "scontrol.log").read_text() == "requeue 17\n"
    assert_same_history(resumed.history, piola(*SQUARE, end, "-output_dir unbroken").history)


def test_a_failed_job_keeps_its_status_and_is_not_requeued(submit, piola, tmp_path):
    assert "-order 9" in piola.finish(submit(*SQUARE, "-order 9"), status=2).stderr
    assert (tmp_path / "scontrol.log").read_text() == ""
