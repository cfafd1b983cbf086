"""What release 0.1.0 wrote still resumes, plots and reruns.

data/release-0.1.0/stopped is its folder after three steps of a case with two Windkessel outlets and averages of the
wall shear; only the two paths in run.opts were edited. data/release-0.1.0/continued holds what that release made of it
with -restart latest by step 6. Neither may ever be written anew.
"""

import shutil

import h5py
import numpy as np
import pytest

from support.interruptions import COSTS, DATA
from support.program import plot, read_history
from support.xdmf import read_frames

STOPPED, CONTINUED = (DATA / "release-0.1.0" / name for name in ["stopped", "continued"])
CASE = ["-options_file", STOPPED / "run.opts", "-output_dir output -ts_max_steps 6"]


def assert_as_released(run):
    expected = read_history(CONTINUED)
    assert list(run.history)[: len(expected)] == list(expected)
    for name in expected.keys() - COSTS:
        assert run.history[name] == pytest.approx(expected[name], rel=1e-8, abs=1e-9), name
    for name in ["frames/000006.h5", "wall-frames/000006.h5"]:
        with h5py.File(run.directory / name) as frame, h5py.File(CONTINUED / name) as released:
            for field in released.keys() - {"cells"}:
                # The order of the cells depends on the partition.
                values, expected_values = (np.sort(file[field], axis=0) for file in (frame, released))
                assert values == pytest.approx(expected_values, abs=1e-8), field
    for index in ["solution.xdmf", "wall.xdmf"]:
        assert list(read_frames(run.directory / index)) == [0, 0.375, 0.75]


@pytest.mark.parametrize("ranks", [1, 2])
def test_they_resume(piola, tmp_path, ranks):
    shutil.copytree(STOPPED, tmp_path / "output")
    run = piola(*CASE, "-restart latest", ranks=ranks)
    assert "Going on from step 3" in run.stdout
    assert "dropped" not in run.stdout
    assert not (run.directory / "earlier-1").exists()
    assert_as_released(run)


def test_they_rerun(piola):
    assert_as_released(piola(*CASE))


@pytest.mark.parametrize("field", ["pressure", "tawss"])
def test_they_plot(tmp_path, field):
    picture = tmp_path / "picture.png"
    plot(STOPPED, "--field", field, "-o", picture)
    assert picture.read_bytes().startswith(b"\x89PNG")
