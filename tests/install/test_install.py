"""The installed product, away from the source and build trees."""

import shlex
import subprocess

import pytest

from meshing.samples import Box, write_vtu
from support.program import EXECUTABLE, ROOT, environment, read_history

# A free body that starts at the speed 2 keeps it. The mesh and the solver are shipped files, by their bare names.
CASE = shlex.split(
    "-mesh square.geo -order 1 -fluid_regions none -solid_density 1 -solid_mu 1 -solid_lambda 1"
    " -options_file mumps.opts -initial_solid_velocity 0,2 -ts_dt 0.25 -ts_max_steps 2 -probe_tip 0.75,0.5"
)


def run(*words, cwd=None):
    done = subprocess.run(words, cwd=cwd, env=environment(), capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    folder = tmp_path_factory.mktemp("install")
    run("cmake", "--install", EXECUTABLE.parent, "--prefix", folder / "first")
    return (folder / "first").rename(folder / "moved here")


def test_the_programs_run_a_case_and_draw_it(prefix, tmp_path):
    run(prefix / "bin" / "piola", *CASE, cwd=tmp_path)
    history = read_history(tmp_path / "output")
    assert history["tip_dy"] == pytest.approx([0, 0.5, 1])
    assert history["time"].tolist() == [0, 0.25, 0.5]
    assert str(prefix / "share/piola/meshes/square.geo") in (tmp_path / "output" / "run.opts").read_text()
    run(prefix / "bin" / "piola-plot", "output", "--field", "velocity", cwd=tmp_path)
    assert (tmp_path / "output" / "velocity.png").is_file()


def test_a_foreign_mesh_is_converted_and_runs(prefix, tmp_path):
    write_vtu(tmp_path / "box.vtu", Box())
    run(prefix / "bin" / "piola-mesh", "box.vtu", "-o", "box.msh", "--picture", "box.png", cwd=tmp_path)
    assert (tmp_path / "box.png").is_file()
    body = "-mesh box.msh -solid_regions 1,2 -initial_solid_velocity 0,2,0 -probe_tip 1.5,0.5,0.5"
    run(prefix / "bin" / "piola", *CASE, *body.split(), cwd=tmp_path)
    assert read_history(tmp_path / "output")["tip_dy"] == pytest.approx([0, 0.5, 1])


def test_a_tutorial_finds_its_files(prefix, tmp_path):
    case = prefix / "share/piola/tutorials/turek-hron/fsi1.opts"
    run(prefix / "bin" / "piola", "-options_file", case, "-order", "1", "-check", cwd=tmp_path)


def test_a_program_builds_against_the_package_and_observes_each_step(prefix, tmp_path):
    run("cmake", "-S", ROOT / "tests/install/program", "-B", tmp_path, f"-DCMAKE_PREFIX_PATH={prefix}")
    run("cmake", "--build", tmp_path)
    lines = run(tmp_path / "observer", *CASE, cwd=tmp_path).splitlines()
    observed = [float(word) for line in lines if line.startswith("observed") for word in line.split()[1:]]
    assert observed == pytest.approx([0, 0, 0.25, 0.5, 0.5, 1])
