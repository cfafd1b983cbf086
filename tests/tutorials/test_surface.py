"""The tutorial that goes from a surface to wall shear, by the commands on its page."""

import re
import shlex
import subprocess
import sys

import numpy as np
import pytest

from support.program import EXECUTABLE, ROOT, plot
from support.vessels import read_frame


def follow_the_page(piola, mesh_options="", run_options=""):
    """Runs its commands in the test's folder, with these options added, and returns the run."""
    (piola.folder / "tutorials").symlink_to(ROOT / "tutorials")
    page = (ROOT / "tutorials" / "surface" / "README.md").read_text(encoding="utf-8")
    script, mesher, solver, *plots = map(shlex.split, re.search(r"```sh\n(.*?)```", page, re.S)[1].splitlines())
    subprocess.run([sys.executable, *script[1:]], cwd=piola.folder, check=True)
    subprocess.run([EXECUTABLE.with_name(mesher[0]), *mesher[1:], *mesh_options.split()], cwd=piola.folder, check=True)
    run = piola(shlex.join(solver[solver.index("piola") + 1 :]), run_options)
    assert "warning" not in run.stderr
    for _, _, *arguments in plots:
        assert "Wrote " in plot(run.directory, *arguments, "--width 300")
    return run


def test_the_commands_work(piola):
    history = follow_the_page(piola, "--size 2e-3 --layers 0", "-order 1 -ts_max_steps 1").history
    assert history["right_q"][-1] > 0
    assert history["left_q"][-1] > 0


@pytest.mark.long
def test_the_flow_divides_by_resistance_and_is_slow_in_the_aneurysm(piola):
    run = follow_the_page(piola)
    assert run.history["time"][-1] == pytest.approx(0.8)
    # The outlets' impedances are as 2 to 3 at every frequency, and the vessel's own resistance is small beside them.
    assert run.history["right_q"].sum() / run.history["left_q"].sum() == pytest.approx(1.5, rel=0.03)
    wall = read_frame(run, "wall-frames")
    height = wall["points"][:, 2]
    # Poiseuille's shear in the parent artery, at the mean flow of 1.44 ml/s.
    parent = np.median(wall["tawss"][height < -4e-3])
    assert parent == pytest.approx(4 * 3.5e-3 * 1.44e-6 / (np.pi * 2e-3**3), rel=0.15)
    assert np.median(wall["tawss"][height > 5e-3]) < parent
