"""The commands in the tutorials' `sh` blocks, shortened, in a copy of the files away from the checkout."""

import re
import shlex
import shutil
from itertools import takewhile

import pytest

from support.program import ROOT, plot

TESTED_ELSEWHERE = {"artery", "surface"}
TUTORIALS = sorted({page.parent.name for page in ROOT.glob("tutorials/*/README.md")} - TESTED_ELSEWHERE)
SHORT_RUN = "-order 1 -mesh_size_factor 3 -mesh_refine 0 -ts_max_steps 1"
SHORT_PLOT = "--from 0 --width 300"


def blocks(tutorial, language):
    page = (ROOT / "tutorials" / tutorial / "README.md").read_text(encoding="utf-8")
    return [body for tag, body in re.findall(r"^```(\w*)\n(.*?)^```$", page, re.M | re.S) if tag == language]


def commands(tutorial):
    """Each command of ours, up to any pipe or redirection: its ranks, its program and its arguments."""
    for line in "".join(blocks(tutorial, "sh")).replace("\\\n", " ").splitlines():
        words = list(takewhile(lambda word: word not in ("|", ">", "&"), shlex.split(line, comments=True)))
        ranks = 1
        if words[:2] == ["mpiexec", "-n"]:
            ranks, words = min(int(words[2]), 2), words[3:]
        if {"piola", "piola-plot"} & set(words):
            assert words[0] in ("piola", "piola-plot"), f"Write this as a plain command: {line}"
            yield ranks, words[0], shlex.join(words[1:])


@pytest.mark.parametrize("tutorial", TUTORIALS)
def test_the_commands_work(tutorial, piola, tmp_path, monkeypatch):
    for folder in ("tutorials", "meshes", "options"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    found = list(commands(tutorial))
    assert found
    for ranks, name, arguments in found:
        if name == "piola-plot":
            assert "Wrote " in plot(re.sub(r"--follow \S+", "", arguments), SHORT_PLOT)
            continue
        run = piola(arguments, SHORT_RUN, ranks=ranks)
        assert "warning" not in run.stderr
        if "-check" not in arguments.split():
            assert run.history["energy"][-1] > 0


def test_own_geometry_shows_the_files_that_it_runs():
    folder = ROOT / "tutorials" / "own-geometry"
    files = (folder / "plate.geo").read_text() + (folder / "plate.opts").read_text()
    _sketch, *listings = blocks("own-geometry", "")
    assert "".join(listings).split() == re.sub(r"^(//|#).*", "", files, flags=re.M).split()


def test_own_geometry_agrees_with_poiseuille_flow_under_a_clamped_strip(piola, root):
    flow, height, length, thickness = 1e-4, 6e-3, 30e-3, 1e-3
    pressure = 12 * flow / height**3 * 30e-3
    stiffness = 2e9 * thickness**3 / (12 * (1 - 0.35**2))
    history = piola("-options_file", root / "tutorials/own-geometry/plate.opts").history
    assert history["exit_q"] == pytest.approx([flow], rel=1e-10)
    assert history["plate_x"] == pytest.approx([6 * flow * length / height**2], rel=2e-3)
    assert history["middle_p"] == pytest.approx([pressure], rel=1e-3)
    assert history["plate_y"] == pytest.approx([pressure * length], rel=1e-3)
    # Theory leaves out the strip's shear, which adds between 1 and 2 %.
    assert history["middle_dy"] == pytest.approx([pressure * length**4 / (384 * stiffness)], rel=0.02)
