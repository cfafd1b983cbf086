"""Signals, a full disk and SIGKILL lose nothing. PIOLA_KILLS=50 in the environment gives the long form."""

import os
import random
import resource
import signal
import time

import h5py
import pytest

from support.interruptions import (
    ENDLESS,
    SQUARE,
    assert_same_results,
    checkpoint_step,
    rank_ids,
    row_count,
    stop_when,
    wait_for_rows,
)
from support.xdmf import read_frames

KILLS = int(os.environ.get("PIOLA_KILLS", 4))


@pytest.fixture
def start(piola):
    """`piola.start` for endless runs, which must not outlive a failed test."""
    processes = []

    def start_endless(*arguments, ranks):
        processes.append(piola.start(*arguments, ENDLESS, "-restart latest", ranks=ranks))
        return processes[-1]

    yield start_endless
    for process in processes:
        process.terminate()
        process.wait()


def assert_resumes(piola, case, folder):
    end = f"-ts_max_steps {row_count(folder) + 1}"
    resumed = piola(*case, end, "-restart latest")
    assert "damaged" not in resumed.stderr
    assert not (folder / "earlier-1").exists()
    assert_same_results(resumed, piola(*case, end, "-output_dir unbroken"))
    assert not list(folder.rglob("*.partial*"))


def assert_frames_open(folder):
    index = folder / "solution.xdmf"
    for grid in read_frames(index).values() if index.exists() else []:
        assert grid.GetPointData().GetArray("velocity").GetNumberOfTuples() == grid.GetNumberOfPoints() > 0
    for path in folder.glob("frames/*.h5"):
        with h5py.File(path) as frame:
            assert frame["cells"][:].max() == len(frame["points"]) - 1


def test_signals_and_the_wall_time_stop_the_run_at_a_checkpoint(piola, start, tmp_path):
    case, folder = [*SQUARE, "-output_interval 1"], tmp_path / "output"
    for number, ranks, to_launcher in [
        (signal.SIGTERM, 1, False),
        (signal.SIGINT, 1, False),
        (signal.SIGTERM, 2, False),
        (signal.SIGUSR1, 2, True),
    ]:
        rows = row_count(folder)
        process = start(*case, ranks=ranks)
        wait_for_rows(process, folder, rows + 2)
        os.kill(process.pid if to_launcher else rank_ids(process, ranks)[-1], number)
        run = piola.finish(process)
        assert run.stdout.count(f"Stopped by {number.name}") == 1
        assert checkpoint_step(folder) == run.history["step"][-1]
    step = checkpoint_step(folder)
    assert "Stopped by -max_wall_time" in piola.finish(start(*case, "-max_wall_time 0.001", ranks=1)).stdout
    assert checkpoint_step(folder) == step + 1
    assert_resumes(piola, case, folder)


@pytest.mark.parametrize(
    ("options", "ranks", "victim", "midway"),
    [
        ("-output_interval 1", 2, "frames", False),
        ("-output_interval 0", 1, "checkpoint.h5", False),
        ("-output_interval 0", 1, "checkpoint.h5", True),
        ("-output_interval 0", 1, "history.csv", False),
    ],
)
def test_a_full_disk_gives_status_4_and_damages_nothing(piola, start, tmp_path, options, ranks, victim, midway):
    """A limit on the size of files stands in for the disk. It comes between two HDF5 files, or in the middle of one."""
    case, folder = [*SQUARE, options], tmp_path / "output"
    piola(*case, "-ts_max_steps 1")
    process = start(*case, "-checkpoint_interval 1" * (victim == "checkpoint.h5"), ranks=ranks)
    wait_for_rows(process, folder, 3)
    ids = rank_ids(process, ranks)
    stop_when(ids[0], lambda: any(folder.rglob("*.h5.partial")) == midway)
    # Room for part of a row, or for several rows but no other file.
    limit = (folder / "history.csv").stat().st_size + (20 if victim == "history.csv" else 2000)
    for rank in ids:
        resource.prlimit(rank, resource.RLIMIT_FSIZE, (limit, limit))
    os.kill(ids[0], signal.SIGCONT)
    run = piola.finish(process, status=4)
    assert run.stderr.count("Could not write") == 1
    assert (folder / "history.csv").read_text().endswith("\n")
    assert not list(folder.rglob("*.partial*"))
    assert_frames_open(folder)
    assert_resumes(piola, case, folder)


def test_a_run_resumes_after_each_sigkill(piola, start, tmp_path):
    case, folder = [*SQUARE, "-output_interval 1 -checkpoint_interval 1 -wall_shear interface"], tmp_path / "output"
    chance = random.Random(6)
    piola(*case, "-ts_max_steps 1")
    for kill in range(KILLS):
        ranks, rows = 1 + kill % 2, row_count(folder)
        stamp = (folder / "history.csv").stat().st_ino
        process = start(*case, ranks=ranks)
        if chance.random() < 0.3:
            # The run is still taking over the old results once it has replaced the history.
            while process.poll() is None and (folder / "history.csv").stat().st_ino == stamp:
                time.sleep(0.0002)
        else:
            wait_for_rows(process, folder, rows + 1)
            began = time.monotonic()
            wait_for_rows(process, folder, rows + 2)
            time.sleep(chance.uniform(0, 2) * (time.monotonic() - began))
        for rank in rank_ids(process, ranks):
            os.kill(rank, signal.SIGKILL)
        _, errors = process.communicate()
        assert process.returncode in (-signal.SIGKILL, 128 + signal.SIGKILL) and "damaged" not in errors, errors
        assert_frames_open(folder)
    assert_resumes(piola, case, folder)
