"""The shipped solver files, and the tree of blocks that users rearrange."""

import numpy as np
import pytest

from support.program import ROOT

FLAG = (
    f"-options_file {ROOT}/tutorials/turek-hron/fsi3.opts -order 2 -mesh_size_factor 3 -output_interval 0 "
    "-bc_velocity_inlet 2*profile,0 -initial_velocity 2*profile,0 -ts_max_steps 1"
)
TUBE = f"-options_file {ROOT}/tutorials/tube/tube.opts -order 2 -traces facet -mesh_size_factor 2 -output_interval 0"
TIGHT = "-snes_rtol 1e-8 -ksp_rtol 1e-6"
ONE_NEWTON_STEP = "-snes_rtol 0.9 -ksp_rtol 1e-6"
# The most iterations a Newton step that each file promises for a short step.
PROMISES = {"fieldsplit": 30, "multigrid": 20, "coupled": 20, "cluster": 35, "schur": 60}


def iterations(run):
    return run.history["linear_its"][-1] / run.history["newton_its"][-1]


def assert_same_answer(run, reference):
    for column in ("tip_dx", "tip_dy", "body_x", "body_y", "energy"):
        np.testing.assert_allclose(run.history[column], reference.history[column], rtol=1e-5, err_msg=column)


def test_every_solver_file_is_tested():
    assert {file.stem for file in (ROOT / "options").glob("*.opts")} - {"paper"} == {"mumps", *PROMISES}


def test_every_solver_file_gives_the_direct_answer(piola):
    direct = piola(FLAG, TIGHT, "-options_file mumps.opts")
    for (name, most), ranks in zip(PROMISES.items(), (1, 2, 1, 3, 1), strict=True):
        run = piola(FLAG, TIGHT, f"-options_file {name}.opts", ranks=ranks)
        assert_same_answer(run, direct)
        assert iterations(run) <= most, name
        assert "Nothing has used" not in run.stderr, name


@pytest.mark.parametrize("ranks", [1, 3])
def test_either_precision_of_the_default_solver_gives_the_answer_of_mumps(piola, ranks):
    direct = piola(FLAG, TIGHT, "-options_file mumps.opts")
    for precision in ("single", "double"):
        run = piola(FLAG, TIGHT, "-ksp_view -pc_frontal_precision", precision, ranks=ranks)
        assert f"entries in {precision} precision" in run.stdout
        assert_same_answer(run, direct)


def test_a_factor_too_rough_for_newton_is_replaced(piola):
    # Without a kept Jacobian a solve must reach 1e-5, which single precision cannot for so incompressible a solid.
    case = f"{FLAG} {TIGHT} -snes_jacobian_cost 0 -solid_poisson 0.499999"
    run = piola(case, "-pc_frontal_precision single -ksp_view", ranks=2)
    assert "entries in single precision" in run.stdout.split("KSP Object")[1]
    assert "entries in single precision" not in run.stdout.split("KSP Object")[-1]
    assert_same_answer(run, piola(case, "-options_file mumps.opts"))


def test_the_spelled_out_split_is_the_default_one(piola):
    bare = piola(FLAG, "-pc_type fieldsplit", ranks=2)
    assert iterations(piola(FLAG, "-options_file fieldsplit.opts", ranks=2)) == iterations(bare)


@pytest.mark.parametrize("name", ["coupled", "cluster"])
def test_iterations_ignore_the_mesh(piola, name):
    counts = [iterations(piola(FLAG, ONE_NEWTON_STEP, f"-options_file {name}.opts -mesh_refine {n}")) for n in (0, 1)]
    assert counts[1] <= 4 / 3 * counts[0]


@pytest.mark.parametrize(
    ("name", "wall", "most"),
    [("coupled", "-solid_density 10", 25), ("coupled", "-solid_poisson 0.499", 25), ("cluster", "-ts_dt 1e-2", 50)],
)
def test_hard_walls_in_3d(piola, name, wall, most):
    case = f"-order 1 -bc_pressure_inlet 100 -ts_dt 1e-3 -ts_max_steps 1 {wall} -options_file {name}.opts"
    assert iterations(piola(TUBE, ONE_NEWTON_STEP, case, ranks=2)) <= most


@pytest.mark.parametrize(
    ("tree", "seen"),
    [
        ("-pc_fieldsplit_0_fields 0,2 -pc_fieldsplit_1_fields 1", "(fieldsplit_0_mg_coarse_)"),
        ("-pc_fieldsplit_blocks coupled,solid,mesh -fieldsplit_solid_pc_type gamg", "has attached near null space"),
        ("-fieldsplit_fluid_pc_mg_levels 3 -fieldsplit_mesh_pc_type mg", "(fieldsplit_fluid_mg_levels_2_)"),
    ],
)
def test_blocks_can_be_rearranged(piola, tree, seen):
    run = piola(FLAG, TIGHT, "-pc_type fieldsplit -ksp_view", tree, ranks=2)
    assert seen in run.stdout
    assert_same_answer(run, piola(FLAG, TIGHT))


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ("-pc_fieldsplit_blocks solid,fluid", "no block holds all of the mesh"),
        ("-pc_fieldsplit_blocks solid,liquid", "'liquid' is unknown"),
        ("-fieldsplit_solid_pc_frontal_precision half", "give single or double"),
        ("-fieldsplit_fluid_pc_mg_levels 12", "does not have that many levels"),
    ],
)
def test_a_tree_that_cannot_work_is_refused(piola, tree, message):
    assert message in piola(FLAG, "-pc_type fieldsplit", tree, ranks=2, status=2).stderr


def test_a_mistyped_solver_is_refused_before_anything_is_written(piola):
    run = piola(FLAG, "-check -fieldsplit_fluid_ksp_type gmrs", status=2)
    assert "-fieldsplit_fluid_ksp_type gmrs" in run.stderr
    assert not run.directory.exists()
