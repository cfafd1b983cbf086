"""What each release wrote still resumes, plots and reruns.

data/release-N/stopped is that release's folder after three steps of a case with two Windkessel outlets and averages of
the wall shear; only the two paths in run.opts were edited. `continued` holds what the release made of it with -restart
latest by step 6. Release 0.2.0 adds a prepared mesh, continuous traces, generalised alpha, a circuit and VTKHDF frames.
None of these files may ever be written anew.
"""

import shutil

import h5py
import numpy as np
import pytest

from support.interruptions import COSTS, DATA
from support.program import plot, read_history
from support.xdmf import read_frames

pytestmark = pytest.mark.parametrize(
    "release", [DATA / "release-0.1.0", DATA / "release-0.2.0"], ids=lambda at: at.name
)


def case(release):
    return "-options_file", release / "stopped" / "run.opts", "-output_dir output -ts_max_steps 6"


def assert_as_released(run, release):
    continued = release / "continued"
    expected = read_history(continued)
    assert list(run.history)[: len(expected)] == list(expected)
    for name in expected.keys() - COSTS:
        assert run.history[name] == pytest.approx(expected[name], rel=1e-8, abs=1e-9), name
    for folder in ["frames", "wall-frames"]:
        (path,) = (continued / folder).iterdir()
        with h5py.File(run.directory / folder / path.name) as frame, h5py.File(path) as released:
            for field in released.keys() - {"cells", "VTKHDF"}:
                # The order of the cells depends on the partition.
                values, expected_values = (np.sort(file[field], axis=0) for file in (frame, released))
                assert values == pytest.approx(expected_values, abs=1e-8), field
    for index in ["solution.xdmf", "wall.xdmf"]:
        assert list(read_frames(run.directory / index)) == [0, 0.375, 0.75]


@pytest.mark.parametrize("ranks", [1, 2])
def test_they_resume(piola, tmp_path, release, ranks):
    shutil.copytree(release / "stopped", tmp_path / "output")
    run = piola(*case(release), "-restart latest", ranks=ranks)
    assert "Going on from step 3" in run.stdout
    assert "dropped" not in run.stdout
    assert not (run.directory / "earlier-1").exists()
    assert_as_released(run, release)


def test_they_rerun(piola, release):
    assert_as_released(piola(*case(release)), release)


@pytest.mark.parametrize("field", ["pressure", "tawss"])
def test_they_plot(tmp_path, release, field):
    picture = tmp_path / "picture.png"
    plot(release / "stopped", "--field", field, "-o", picture)
    assert picture.read_bytes().startswith(b"\x89PNG")
