"""A folder that other machines see too."""

import itertools
import time

import pytest

from support.interruptions import ENDLESS, SQUARE, checkpoint_step, wait_for_rows

CASE = [*SQUARE, "-order 1 -output_interval 0"]


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.name != "run.lock"}


@pytest.mark.long
def test_a_second_run_into_a_folder_is_refused(piola, tmp_path):
    first = piola.start(*CASE, ENDLESS)
    try:
        wait_for_rows(first, tmp_path / "output", 2)
        assert "Another run is writing" in piola(*CASE, "-ts_max_steps 1", status=4).stderr
    finally:
        first.terminate()
    assert not (piola.finish(first).directory / "earlier-1").exists()


def test_a_run_on_another_machine_is_seen_by_its_heartbeat(piola):
    """Its lock does not reach this machine, as on a file system whose locks are local."""
    folder = piola(*CASE, "-ts_max_steps 1").directory
    assert not (folder / "run.lock").exists()
    before = contents(folder)
    with (folder / "run.lock").open("wb", buffering=0) as lock:
        lock.write(b"other-node\n")
        second = piola.start(*CASE, "-ts_max_steps 1")
        for beat in itertools.takewhile(lambda _: second.poll() is None, itertools.count()):
            lock.write(b"%d" % beat)
            time.sleep(0.05)
    assert "from other-node" in piola.finish(second, status=4).stderr
    assert contents(folder) == before


@pytest.mark.long
def test_the_lock_of_a_run_that_died_on_another_machine_is_taken_over(piola):
    folder = piola(*CASE, "-ts_max_steps 1").directory
    (folder / "run.lock").write_text("other-node\nprocess 7 heartbeat 3\n")
    piola(*CASE, "-ts_max_steps 2 -restart latest")
    assert checkpoint_step(folder) == 2


def test_a_read_that_fails_only_for_a_moment_is_tried_again(piola):
    folder = piola(*CASE, "-ts_max_steps 2 -checkpoint_interval 1").directory
    whole = (folder / "checkpoint.h5").read_bytes()
    (folder / "checkpoint.h5").write_bytes(whole[:100])
    process = piola.start(*CASE, "-ts_max_steps 3 -restart latest")
    assert any("Trying again" in line for line in iter(process.stdout.readline, ""))
    (folder / "checkpoint.h5").write_bytes(whole)
    run = piola.finish(process)
    assert "damaged" not in run.stderr
    assert not (folder / "checkpoint.damaged.h5").exists()


def test_a_run_never_starts_afresh_while_a_checkpoint_exists(piola):
    folder = piola(*CASE, "-ts_max_steps 1").directory
    (folder / "checkpoint.h5").write_bytes(b"")
    before = contents(folder)
    assert "checkpoint.h5 is damaged" in piola(*CASE, "-ts_max_steps 2 -restart latest", status=2).stderr
    assert contents(folder) == before
