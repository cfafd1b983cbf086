"""The integrators in time: their start, their order, their damping and their restarts."""

import numpy as np
import pytest

from support.program import ROOT
from support.small_cases import CUBE, FLUID, JET, ONLY_FLUID, ONLY_SOLID, SOLID, SQUARE, assert_same

# A free block on a spring at its left side, far stiffer than the spring: a mass of 2 on a stiffness of 8.
SPRING = (
    f"{SQUARE} {ONLY_SOLID} -mesh_size_factor 1 -order 1 -solid_mu 1e7 -solid_lambda 0 -bc_support_left 8,0"
    " -bc_slip top,bottom -probe_a 0.5,0.5"
)
# The plug's speed is sin(3 t), and the pressure 3 cos(3 t) (1 - x).
PLUG = (
    f"{SQUARE} {ONLY_FLUID} -mesh_size_factor 1 -bc_pressure_left 3*cos(3*t) -bc_pressure_right 0 -bc_slip top,bottom"
    " -probe_a 0.25,0.6"
)


@pytest.mark.parametrize("radius", [0, 0.5, 1])
def test_alpha_has_order_two_under_a_sudden_load(piola, radius):
    errors = []
    for step in (0.04, 0.02):
        run = piola(SPRING, "-solid_force 8,0 -ts_max_time 1 -ts_type alpha -ts_alpha_radius", radius, "-ts_dt", step)
        errors.append(np.abs(run.history["a_dx"] - (1 - np.cos(2 * run.history["time"]))).max())
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.1)


def test_alpha_gives_speed_and_pressure_at_the_end_of_each_step(piola):
    errors = []
    for step in (0.04, 0.02):
        history = piola(PLUG, "-ts_type alpha -ts_max_time 1 -ts_dt", step).history
        late = history["time"] > 0.5
        phase = 3 * history["time"][late]
        misses = (history["a_ux"][late] - np.sin(phase), history["a_p"][late] - 2.25 * np.cos(phase))
        errors.append(np.abs(misses).max(axis=1))
        assert history["div_l2"].max() < 1e-13
        assert history["a_p"][1:4] == pytest.approx(2.25 * np.cos(3 * history["time"][1:4]), rel=0.02)
    assert np.all(errors[0] / errors[1] > 3.8)


def test_the_radius_sets_the_damping(piola):
    """The amplitude falls by the largest root of the method's characteristic polynomial at each step."""
    step = 0.4
    for radius in (0.2, 0.6, 1):
        swing = "-initial_solid_velocity 1,0 -ts_type alpha -ts_max_steps 30 -ts_alpha_radius"
        history = piola(SPRING, swing, radius, "-ts_dt", step).history
        energy = history["a_ux"] ** 2 + 4 * history["a_dx"] ** 2
        alpha_f = gamma = 1 / (1 + radius)
        alpha_m = (3 - radius) / (2 + 2 * radius)
        inertia = np.polymul([1, -1], [alpha_m, 1 - alpha_m])
        spring = 2j * step * np.polymul([gamma, 1 - gamma], [alpha_f, 1 - alpha_f])
        factor = np.abs(np.roots(inertia - spring)).max()
        assert (energy[30] / energy[20]) ** (1 / 20) == pytest.approx(factor, rel=1e-4)


@pytest.mark.parametrize("traces", ["facet", "continuous"])
def test_alpha_has_order_two_on_a_moving_mesh(piola, traces):
    case = "-mesh square.geo -mesh_size_factor 0.5 -manufactured large -ts_type alpha -ts_max_time 1.2"
    probes = "-probe_f 0.25,0.5 -probe_s 0.75,0.4 -output_interval 0 -traces"
    runs = [piola(case, probes, traces, "-ts_dt", step).history for step in (0.1, 0.05, 0.025)]
    for name in ("f_ux", "f_p", "s_dx"):
        coarse, middle, fine = (run[name][:: 2**level] for level, run in enumerate(runs))
        assert np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine) > 3.5, name


def test_alpha_agrees_with_bdf_in_3d_on_two_ranks(piola):
    case = (
        f"{CUBE} {FLUID} {SOLID} -order 1 -bc_pressure_left t^2 -bc_pressure_top 0 -bc_clamp right"
        " -probe_a 0.5,0.4,0.6 -ts_dt 0.02 -ts_max_time 0.3"
    )
    assert_same(piola(case, "-ts_type alpha", ranks=2).history, piola(case, "-ts_type bdf").history, 0.05)


def test_alpha_controls_its_error(piola):
    history = piola(PLUG, "-ts_type alpha -ts_adapt_type basic -ts_rtol 1e-3 -ts_dt 0.2 -ts_max_time 1").history
    assert np.abs(history["a_ux"] - np.sin(3 * history["time"])).max() < 5e-3
    assert history["time"][-1] == pytest.approx(1) and len(history["time"]) < 80


@pytest.mark.parametrize(
    "integrator",
    [
        "-ts_type alpha",
        "-ts_type alpha -ts_alpha_radius 0",
        "-ts_type alpha -ts_adapt_type basic -ts_rtol 0.03",
        "-ts_type bdf -ts_adapt_type basic -ts_rtol 0.03 -scheme conservative",
        "-ts_type beuler -ts_adapt_type basic -ts_rtol 0.03",
    ],
)
def test_a_restart_goes_on_exactly(piola, integrator):
    case = f"{JET} -order 1 -bc_velocity_left 4*y*(1-y)*(1+t),0 -ts_dt 0.01 -snes_rtol 1e-12 {integrator}"
    unbroken = piola(case, "-ts_max_steps 5 -output_dir unbroken").history
    for steps in (1, 3, 5):
        resumed = piola(case, "-restart latest -ts_max_steps", steps).history
    assert_same(resumed, unbroken, 1e-9, ("time", "energy", "a_dx", "a_ux", "a_p", "wall_x"))


def test_a_run_may_change_its_integrator_at_a_restart(piola):
    case = f"{PLUG} -ts_dt 0.01 -restart latest"
    for end, integrator in ((0.2, "bdf"), (0.4, "alpha"), (0.6, "bdf")):
        history = piola(case, "-ts_type", integrator, "-ts_max_time", end).history
    assert history["a_ux"] == pytest.approx(np.sin(3 * history["time"]), abs=1e-3)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-ts_type alpha -scheme conservative", "Use -ts_type bdf"),
        ("-ts_type bdf -ts_alpha_radius 0.5", "no effect without -ts_type alpha"),
        ("-ts_type alpha -ts_bdf_order 2", "no effect without -ts_type bdf"),
        ("-ts_type alpha -ts_alpha_radius 1.5", "-ts_alpha_radius 1.5"),
    ],
)
def test_options_that_do_not_suit_the_integrator_are_refused(piola, options, words):
    assert words in piola(JET, "-ts_max_steps 1", options, status=2).stderr


@pytest.mark.parametrize(
    "drive",
    [
        "-bc_velocity_left 6*y*(1-y),0",
        "-bc_flowrate_left 1",
        "-bc_displacement_left t,0 -bc_slip top,bottom",
        "-bc_flowrate_left 1 -traces continuous",
    ],
)
def test_a_start_from_rest_is_the_limit_of_a_start_from_nearly_rest(piola, drive):
    case = f"{SQUARE} {ONLY_FLUID} {drive} -bc_pressure_right 0 -flux_l left -ts_type bdf -ts_dt 0.01 -ts_max_steps 3"
    rest, nearly = (piola(case, start).history for start in ("", "-initial_velocity 1e-12,0"))
    assert rest["l_q"] == pytest.approx(-1)
    assert rest["l_p"] == pytest.approx(nearly["l_p"], abs=1e-6)


def test_a_start_without_inflow_needs_no_projection(piola):
    assert "Projecting" not in piola(JET, "-ts_max_steps 1 -initial_displacement 0,0").stdout


def swing(history, start):
    """The amplitude of the flag's tip from `start` on."""
    return np.ptp(history["tip_dy"][history["time"] >= start]) / 2


@pytest.mark.long
def test_alpha_keeps_the_amplitude_of_csm3_at_a_step_where_bdf_loses_it(piola):
    case = f"-options_file {ROOT}/tests/validation/cases/csm3.opts -order 2 -output_interval 0 -ts_dt 0.02"
    published = 65.160e-3
    assert swing(piola(case, "-ts_type alpha -ts_alpha_radius 0.8").history, 8) == pytest.approx(published, rel=0.02)
    # BDF2 damps a vibration by (omega dt)^4 / 4 a step, and the swing is measured some 425 steps in.
    damped = published * np.exp(-425 * (2 * np.pi * 1.0995 * 0.02) ** 4 / 4)
    assert swing(piola(case, "-ts_type bdf").history, 8) == pytest.approx(damped, rel=0.015)
