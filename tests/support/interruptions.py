"""A small coupled case, and what the tests need to interrupt it and to compare the outcome with an unbroken run."""

import os
import signal
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

from support.program import HANG_SECONDS, ROOT
from support.xdmf import read_frames

DATA = ROOT / "tests" / "output" / "data"
PUMP = ["-options_file", DATA / "pump.opts"]
SQUARE = [*PUMP, "-mesh square.geo -mesh_size_factor 0.5 -probe_wall 0.5,0.6 -probe_flow 0.2,0.7"]
CUBE = [*PUMP, "-mesh cube.geo -order 1 -probe_wall 0.5,0.6,0.4"]
ENDLESS = "-ts_max_steps 1000000"
# These tell how a step was solved, not what came of it.
COSTS = {"newton_its", "linear_its", "wall_seconds"}


def checkpoint_step(directory):
    with h5py.File(directory / "checkpoint.h5") as file:
        return int(file.attrs["step"])


def row_count(directory):
    try:
        return (directory / "history.csv").read_text().count("\n") - 1
    except FileNotFoundError:
        return 0


def wait_for_rows(process, directory, count):
    deadline = time.monotonic() + HANG_SECONDS
    while row_count(directory) < count:
        assert process.poll() is None, process.communicate()
        assert time.monotonic() < deadline
        time.sleep(0.002)


def rank_ids(process, ranks):
    """The process ids of a run that has started."""
    if ranks == 1:
        return [process.pid]
    lists = Path(f"/proc/{process.pid}/task").glob("*/children")
    return sorted(int(word) for children in lists for word in children.read_text().split())


def assert_same_history(history, unbroken, first_row=0):
    assert history.keys() == unbroken.keys()
    for name in unbroken.keys() - COSTS:
        expected = unbroken[name][first_row:]
        assert history[name] == pytest.approx(expected, abs=1e-8 * max(np.abs(expected).max(), 1e-2)), name


def assert_same_results(run, unbroken):
    """The whole history, the times of all frames, and the last frame of each series."""
    assert_same_history(run.history, unbroken.history)
    for index, folder in [("solution.xdmf", "frames"), ("wall.xdmf", "wall-frames")]:
        if not (unbroken.directory / index).exists():
            continue
        assert list(read_frames(run.directory / index)) == pytest.approx(list(read_frames(unbroken.directory / index)))
        files = [sorted((each.directory / folder).iterdir()) for each in (run, unbroken)]
        assert [file.name for file in files[0]] == [file.name for file in files[1]]
        with h5py.File(files[0][-1]) as frame, h5py.File(files[1][-1]) as expected:
            for name in expected.keys() - {"cells"}:
                # The order of the cells depends on the partition.
                assert np.sort(frame[name], axis=0) == pytest.approx(np.sort(expected[name], axis=0), abs=1e-7), name


def stop_when(process_id, condition):
    """Leaves the process stopped at a moment when the condition holds."""
    for _ in range(100_000):
        os.kill(process_id, signal.SIGSTOP)
        while Path(f"/proc/{process_id}/stat").read_text().rsplit(")", 1)[1].split()[0] != "T":
            time.sleep(1e-4)
        if condition():
            return
        os.kill(process_id, signal.SIGCONT)
        time.sleep(2e-4)
    raise TimeoutError("the condition never held")
