"""Newton's method, PETSc's options for it, and agreement between rank counts and solvers."""

import re

import numpy as np
import pytest

from support.program import ROOT, Program
from support.small_cases import CUBE, FLUID, JET, ONLY_FLUID, ONLY_SOLID, SOLID, SQUARE, assert_same

TIGHT = f"{JET} -ts_max_steps 2 -snes_rtol 1e-12"


@pytest.fixture(scope="module")
def reference(tmp_path_factory):
    return Program(tmp_path_factory.mktemp("reference"))(TIGHT).history


@pytest.mark.parametrize(
    "options",
    ["-scheme c", "-scheme d -ts_type bdf", "-steady -bc_velocity_left 2*y*(1-y),0"],
    ids=["c", "d", "steady"],
)
def test_convergence_is_quadratic(piola, options):
    log = piola(TIGHT, "-snes_monitor -snes_jacobian_cost 0", options).stdout
    norms = np.array(re.findall(r"SNES Function norm (\S+)", log[log.rindex(" 0 SNES") :]), dtype=float)
    norms /= norms[0]
    close = (norms[:-1] < 1e-2) & (norms[1:] > 1e-13)
    assert close.any() and len(norms) <= 7
    assert np.all(norms[1:][close] < 30 * norms[:-1][close] ** 2)


@pytest.mark.parametrize(
    "options",
    [
        "-snes_lag_jacobian 3 -snes_lag_jacobian_persists",
        "-snes_linesearch_type bt",
        "-snes_mf_operator",
        "-shape_derivatives off",
    ],
)
def test_variants_of_the_method_find_the_same_solution(piola, reference, options):
    assert_same(piola(TIGHT, options).history, reference, 1e-8)


def test_the_fluid_has_a_penalty_of_its_own(piola):
    flow = f"{SQUARE} {ONLY_FLUID} -bc_velocity_top x*(1-x),0 -steady -probe_a 0.5,0.8"
    bending = f"{SQUARE} {ONLY_SOLID} -solid_force 0,1 -bc_clamp left -steady -probe_a 1,1"
    own, both, usual = "-fluid_stabilization 100", "-stabilization 100", ""
    for case, column, same, other in ((flow, "a_ux", both, usual), (bending, "a_dy", usual, both)):
        value, equal, unequal = (piola(case, options).history[column][-1] for options in (own, same, other))
        assert value == pytest.approx(equal, rel=1e-8)
        assert value != pytest.approx(unequal, rel=1e-5)


def test_a_lagged_jacobian_is_computed_less_often(piola):
    run = piola(TIGHT, "-snes_lag_jacobian 100 -log_view")
    factorisations = re.search(r"^FrontalFactor +(\d+)", run.stdout, re.MULTILINE)
    # Before PETSc 3.23 the first step solves twice.
    solves = re.search(r"^SNESSolve +(\d+)", run.stdout, re.MULTILINE)
    assert 2 <= int(factorisations[1]) == int(solves[1]) < run.history["newton_its"].sum()
    assert re.search(r"^FluidJacobian +\d", run.stdout, re.MULTILINE)


def test_a_lagged_preconditioner_is_made_up_for_by_iterations(piola, reference):
    history = piola(TIGHT, "-snes_lag_preconditioner 2").history
    assert history["linear_its"].sum() > history["newton_its"].sum()
    assert_same(history, reference, 1e-8)


def test_eisenstat_walker_saves_linear_iterations(piola, reference):
    split = f"{TIGHT} -pc_type fieldsplit -snes_jacobian_cost 0 -ksp_rtol 1e-10"
    plain, loose = (piola(split, options).history for options in ("", "-snes_ksp_ew"))
    assert loose["linear_its"].sum() < plain["linear_its"].sum()
    assert_same(loose, reference, 1e-8)


def test_petsc_can_check_the_jacobian(piola):
    log = piola(JET, "-mesh_size_factor 1 -order 1 -ts_max_steps 1 -snes_test_jacobian").stdout
    misses = np.array(re.findall(r"\|\|J - Jfd\|\|_F/\|\|J\|\|_F = ([^,]+)", log), dtype=float)
    assert misses.size > 0 and misses.max() < 1e-6


def test_the_view_shows_the_solver_of_the_condensed_system(piola):
    log = piola(JET, "-ts_max_steps 1 -pc_type fieldsplit -snes_view -ksp_monitor").stdout
    for words in ("static condensation", "(fieldsplit_solid_)", "(fieldsplit_mesh_)", "(fieldsplit_fluid_)"):
        assert words in log
    assert "KSP Residual norm" in log


@pytest.mark.parametrize(("ranks", "solver"), [(2, "lu"), (5, "lu"), (1, "fieldsplit"), (5, "fieldsplit")])
def test_ranks_and_solvers_agree(piola, reference, ranks, solver):
    history = piola(TIGHT, "-snes_jacobian_cost 0 -pc_type", solver, ranks=ranks).history
    assert_same(history, reference, 1e-8, ("energy", "a_dx", "a_ux", "a_p", "wall_x", "min_jacobian"))


def test_ranks_and_solvers_agree_in_3d(piola):
    case = (
        f"{CUBE} {FLUID} {SOLID} -order 1 -solid_model neohookean -bc_pressure_left 1 -bc_pressure_top 0 -bc_slip back"
        " -bc_clamp right -probe_a 0.5,0.4,0.6 -scheme d -ts_type bdf -ts_dt 0.1 -ts_max_steps 1 -snes_rtol 1e-12"
    )
    assert_same(piola(case, "-pc_type fieldsplit", ranks=2).history, piola(case).history, 1e-8)


def test_fsi1_on_two_ranks_with_the_field_split(piola, root):
    case = root / "tutorials" / "turek-hron" / "fsi1.opts"
    history = piola("-options_file", case, "-pc_type fieldsplit -output_interval 0", ranks=2).history
    published = {"tip_dx": 2.270493e-5, "tip_dy": 8.208773e-4, "body_x": 14.29426, "body_y": 0.763746}
    assert {name: history[name][-1] for name in published} == pytest.approx(published, rel=5e-3)


def test_newton_never_cycles_in_fast_flow_on_coarse_cells(piola):
    case = (
        f"-mesh {ROOT}/tests/vessels/meshes/stenosis.geo -order 1 -fluid_density 1 -fluid_viscosity 1e-3 -backflow 0.5 "
        "-bc_flowrate_inlet 0.5*sin(2*pi*t/4) -bc_pressure_outlet 0 -ts_type bdf -ts_dt 0.05 -ts_max_time 2 "
        "-output_interval 0"
    )
    assert len(piola(case).history["step"]) == 41  # no step was cut
