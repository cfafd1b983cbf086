"""Retries, error control, ramps, final failures and units."""

import re

import numpy as np
import pytest

from support.small_cases import JET, ONLY_FLUID, ONLY_SOLID, SQUARE

RANKS = pytest.mark.parametrize("ranks", [1, 2])


def error_of(run):
    errors = [line for line in run.stderr.splitlines() if line.startswith("piola: error")]
    assert len(errors) == 1, run.stderr
    return errors[0]


@RANKS
def test_a_failed_step_is_cut_and_the_run_returns_to_its_grid(piola, ranks):
    # The force acts only half way through the first try at the first step.
    run = piola(JET, "-order 1 -solid_force 0,abs(t-0.1)<1e-9?1e4:0 -ts_type bdf -ts_max_time 0.8", ranks=ranks)
    assert re.search(r"At t = 0\.1 .*Trying a shorter step", run.stdout)
    assert run.history["time"] == pytest.approx([0, 0.05, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8])


@pytest.mark.parametrize("scheme", ["c", "d"])
def test_a_rejected_step_leaves_no_trace(piola, scheme):
    # The force acts only on the first try at the second step. The plug's speed is exact for any steps.
    plug = "-bc_pressure_left 3 -bc_pressure_right 0 -bc_slip top,bottom -probe_a 0.25,0.6 -snes_rtol 1e-10"
    flick = "-fluid_force 0,abs(t-0.2)<1e-9?1e9*x*y:0"
    run = piola(SQUARE, ONLY_FLUID, plug, flick, "-order 1 -ts_type bdf -ts_dt 0.1 -ts_max_steps 3 -scheme", scheme)
    assert run.history["time"] == pytest.approx([0, 0.1, 0.125, 0.175])
    assert run.history["a_ux"] == pytest.approx(3 * run.history["time"], abs=1e-8)


@RANKS
def test_a_fold_ends_the_run_with_its_place_and_time(piola, ranks):
    # The left wall reaches the right side at t = 1.
    squeeze = "-order 1 -bc_displacement_left t,0 -bc_slip top,bottom -bc_pressure_right 0 -ale_weight 1"
    run = piola(SQUARE, ONLY_FLUID, squeeze, "-ts_dt 0.3 -ts_max_time 2 -output_interval 100", ranks=ranks, status=3)
    assert re.search(r"step from t = 0\.99.*cell that began at \(0\.\d+, 0\.\d+\) folds", error_of(run))
    assert run.history["dt"][1:].min() > 0.3 / 1025
    assert (run.directory / "checkpoint.h5").is_file()
    steps = sorted(int(frame.stem) for frame in (run.directory / "frames").glob("*.h5"))
    assert steps == [0, run.history["step"][-1]]


def test_steps_do_not_creep_up_to_a_fold(piola):
    dent = "-bc_displacement_left t*sin(pi*y),0 -bc_pressure_right 0 -ts_dt 0.2 -ts_max_time 2"
    run = piola(SQUARE, ONLY_FLUID, dent, "-ts_adapt_dt_min 0.003", status=3)
    assert "folds" in error_of(run)
    assert run.history["dt"][1:].min() >= 0.003


@RANKS
def test_newton_failing_for_good_names_the_field(piola, ranks):
    load = "-solid_model stvk -bc_clamp left -solid_force 0,t>0.1?1e6:0 -snes_max_it 1 -snes_rtol 1e-13 -order 1"
    run = piola(SQUARE, ONLY_SOLID, load, "-ts_dt 0.1 -ts_max_time 1", ranks=ranks, status=3)
    assert re.search(r"step from t = 0\.1 .*Newton's method did not converge.*solid's momentum", error_of(run))
    assert run.history["time"][-1] == 0.1


@pytest.mark.parametrize(
    ("option", "value", "ranks"),
    [
        ("-solid_force", "{},0", 1),
        ("-fluid_force", "{},0", 3),
        ("-bc_pressure_bottom", "{}", 2),
        ("-bc_velocity_left", "{},0", 1),
    ],
)
def test_a_formula_that_gives_nan_is_named_and_the_run_can_go_on(piola, option, value, ranks):
    case = f"{JET} -ts_max_steps 3 {option}"
    run = piola(case, value.format("sqrt(0.45-t+y/4)/9"), ranks=ranks, status=3)
    assert re.search(f"{option} .*NaN.*t = 0.6", error_of(run))
    assert run.history["time"] == pytest.approx([0, 0.2, 0.4])
    if ranks == 1:
        assert piola(case, value.format(0), "-restart latest").history["time"] == pytest.approx([0, 0.2, 0.4, 0.6])


@RANKS
def test_mumps_gets_more_working_space(piola, ranks):
    run = piola(JET, "-mesh_size_factor 0.1 -ts_max_steps 1 -mat_mumps_icntl_14 -9 -ksp_converged_reason", ranks=ranks)
    assert "FACTOR_OUTMEMORY" in run.stdout
    assert list(run.history["dt"]) == [0, 0.2]


@RANKS
def test_mumps_running_out_of_memory_is_named(piola, ranks):
    run = piola(
        JET, "-mesh_size_factor 0.1 -ts_max_steps 1 -mat_mumps_icntl_23 1 -ts_adapt_dt_min 0.1", ranks=ranks, status=3
    )
    assert "MUMPS ran out of memory" in error_of(run)


@RANKS
def test_adaptive_steps_control_the_error(piola, ranks):
    # The plug's speed is sin(3 t), and the pressure, an algebraic unknown, starts with a jump.
    plug = "-bc_pressure_left 3*cos(3*t) -bc_pressure_right 0 -bc_slip top,bottom -probe_a 0.25,0.6 -order 1"
    steps = "-mesh_size_factor 1 -ts_type bdf -ts_adapt_type basic -ts_dt 0.05 -ts_max_time 0.8 -ts_rtol"
    errors = []
    for tolerance in (1e-3, 1e-5) if ranks == 1 else (1e-3,):
        history = piola(SQUARE, ONLY_FLUID, plug, steps, tolerance, ranks=ranks).history
        errors.append(np.abs(history["a_ux"] - np.sin(3 * history["time"])).max())
        assert history["time"][-1] == pytest.approx(0.8, abs=1e-12)
        assert errors[-1] < len(history["time"]) * tolerance
        assert len(history["time"]) < 5 * tolerance ** (-1 / 3)
    assert ranks > 1 or errors[1] < errors[0] / 10


@RANKS
def test_a_steady_solve_ramps_its_load(piola, ranks):
    # At a stretch s along x alone, St. Venant-Kirchhoff's first Piola stress is (2 mu + lambda) s (s^2 - 1) / 2.
    pull = f"-solid_model stvk -bc_slip left,bottom,top -bc_traction_right {20 * 3 * (3**2 - 1)},0 -probe_a 1,1"
    run = piola(SQUARE, ONLY_SOLID, pull, "-order 1 -steady -snes_max_it 6", ranks=ranks)
    assert "No solution at 100 % of the load" in run.stdout
    assert run.history["a_dx"] == pytest.approx([2])


def test_a_steady_solve_says_how_far_it_came(piola):
    squeeze = "-order 1 -bc_displacement_left 2,0 -bc_slip top,bottom -bc_pressure_right 0 -ale_weight 1 -steady"
    run = piola(SQUARE, ONLY_FLUID, squeeze, status=3)
    assert re.search(r"failed beyond 4[89]\.\d+ % of the load: the fluid cell .* folds", error_of(run))


@pytest.mark.parametrize(
    ("options", "ranks"),
    [("-ts_type bdf", 1), ("-steady", 1), ("-pc_type fieldsplit", 2), ("-ts_adapt_type basic -ts_rtol 0.1", 1)],
)
def test_metres_and_millimetres_give_the_same_run(piola, options, ranks):
    def run(unit):
        """With `unit` to the metre, kilograms and seconds."""
        materials = (
            f"-fluid_density {1 / unit**3} -fluid_viscosity {0.1 / unit} -solid_density {2 / unit**3}"
            f" -solid_mu {10 / unit} -solid_lambda {20 / unit}"
        )
        inflow = f"-bc_velocity_left 4*y*(1-y/{unit})*(t+0.2),0 -mesh_scale {unit} -probe_a {unit / 2},{unit / 2}"
        return piola(JET, materials, inflow, "-ts_max_steps 4", options, ranks=ranks).history

    metres, millimetres = run(1), run(1000)
    assert millimetres["a_dx"] == pytest.approx(1000 * metres["a_dx"], rel=1e-6)
    assert millimetres["a_p"] == pytest.approx(metres["a_p"] / 1000, rel=1e-6)
    for count in ("newton_its", "linear_its"):
        assert list(millimetres[count]) == list(metres[count])
