"""The solver that Piola picks, the types of matrix, and what it says when a solver fails."""

import pytest

from support.program import ROOT
from support.small_cases import JET, assert_same

TUBE = (
    f"-options_file {ROOT}/tutorials/tube/tube.opts -order 2 -mesh_size_factor 1.4 -output_interval 0 -ts_max_steps 1 "
    "-probe_a 0.005,0,0.005 -snes_rtol 1e-6"
)
COLUMNS = ("energy", "a_dx", "a_p")
STEP = f"{JET} -ts_max_steps 1 -snes_rtol 1e-9"


def test_a_3d_case_gets_a_field_split_with_the_direct_answer(piola):
    case = f"{TUBE} -traces continuous -order 3 -mesh_size_factor 2"
    direct = piola(case, "-pc_type frontal")
    run = piola(case, "-ksp_view", ranks=2)
    assert "solver     field split" in run.stdout and "type: fieldsplit" in run.stdout and "type: pieces" in run.stdout
    assert_same(run.history, direct.history, 1e-4, COLUMNS)
    speed = (run.history["energy"][-1] / (1000 * 3.9e-6)) ** 0.5
    assert run.history["div_l2"].max() < 1e-12 * speed / 1e-3 * 3.9e-6**0.5


def test_the_users_options_change_a_block_of_that_choice(piola):
    run = piola(TUBE, "-order 1 -traces facet -ts_max_steps 1 -snes_rtol 0.1 -fieldsplit_mesh_pc_type hypre -ksp_view")
    assert all(f"type: {name}" in run.stdout for name in ("fieldsplit", "blockilu", "hypre"))


def test_a_choice_that_fails_is_replaced_with_a_notice(piola):
    case = f"{TUBE} -order 1 -traces facet -ts_max_steps 1 -ts_type beuler -snes_rtol 1e-3"
    run = piola(case, "-ksp_max_it 1 -ksp_rtol 1e-5")
    assert "Trying it with more smoothing" in run.stdout and "Going on with a direct solve" in run.stdout
    assert_same(run.history, piola(case, "-pc_type frontal").history, 1e-2, COLUMNS)


def test_a_small_case_is_solved_directly(piola):
    assert "solver     direct" in piola(STEP, "-check").stdout


def test_blocks_as_views_and_as_copies_agree(piola):
    runs = [piola(STEP, "-options_file coupled.opts -ksp_view -mat_type", kind, ranks=2) for kind in ("view", "aij")]
    assert "type: shell" in runs[0].stdout and "type: shell" not in runs[1].stdout
    assert_same(runs[0].history, runs[1].history, 1e-7)


@pytest.mark.parametrize("kind", ["baij", "nest"])
def test_a_type_of_matrix_that_cannot_work_is_refused(piola, kind):
    assert f"-mat_type {kind}:" in piola(STEP, "-mat_type", kind, status=2).stderr


def test_a_preconditioner_that_fails_ends_the_run_at_once(piola):
    run = piola(STEP, "-pc_type jacobi -ksp_max_it 20", status=3)
    assert "its preconditioner does not suit this case" in run.stderr
    assert "shorter step" not in run.stdout


def test_bddc_copes_with_a_rank_whose_solid_only_its_neighbours_hold(piola):
    """Steady, its matrix is singular at rest and indefinite once it is compressed."""
    beam = f"-options_file {ROOT}/tutorials/turek-hron/fsi1.opts -order 2 -mesh_size_factor 3 -output_interval 0"
    run = piola(beam, "-options_file cluster.opts", ranks=2)
    assert_same(run.history, piola(beam).history, 1e-6, ("tip_dx", "tip_dy", "body_x"))


@pytest.mark.long
def test_ranks_may_meet_on_an_opening_with_boundary_layers(piola):
    case = f"{TUBE} -mesh {ROOT}/meshes/tube-layers.geo -mesh_size_factor 1 -traces continuous -ts_max_steps 1"
    history = piola(case, "-options_file cluster.opts -snes_rtol 0.9 -ksp_rtol 1e-6", ranks=3).history
    assert history["linear_its"][-1] <= 20 * history["newton_its"][-1]


@pytest.mark.long
def test_a_large_coarse_problem_of_bddc_gets_more_levels(piola):
    case = f"{TUBE} -mesh_size_factor 1.5 -traces continuous -solid_poisson 0.499 -ts_dt 1e-3 -ts_max_steps 1"
    small = "-fieldsplit_solid_pc_bddc_coarse_eqs_limit 20 -fieldsplit_solid_pc_bddc_coarsening_ratio 3"
    run = piola(case, "-options_file cluster.opts -ksp_rtol 1e-6 -ksp_view", small, ranks=12)
    assert "bddc_coarse_l1_" in run.stdout
    assert run.history["linear_its"][-1] <= 20 * run.history["newton_its"][-1]


def test_the_solid_gets_a_matis_for_bddc_also_where_ranks_hold_no_solid(piola):
    """Ten ranks are also more than `frontal` serves, so the direct solves are MUMPS's."""
    case = f"{STEP} -mesh_size_factor 0.12 -traces continuous -snes_rtol 1e-6 -ksp_rtol 1e-7"
    run = piola(case, "-options_file cluster.opts -petscpartitioner_type simple -ksp_view", ranks=10)
    assert "type: bddc" in run.stdout and "type: is" in run.stdout and "type: telescope" in run.stdout
    assert_same(run.history, piola(case).history, 1e-4)
