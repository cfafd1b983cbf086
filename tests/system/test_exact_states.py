"""States that the elements hold exactly, for each kind of condition and of initial value."""

import numpy as np
import pytest

from support.small_cases import CUBE, FLUID, ONLY_FLUID, ONLY_SOLID, SOLID, SQUARE

SIDES = ("left", "right", "bottom", "top")


def last(run, *names):
    return [run.history[name][-1] for name in names]


def on_all(sides, **conditions):
    return " ".join(f"-bc_{kind}_{side} {value}" for side in sides for kind, value in conditions.items())


@pytest.mark.parametrize(("options", "ranks"), [("-scheme c", 1), ("-scheme d -ts_type bdf", 3)])
def test_uniform_flow_stays_on_an_affinely_moving_mesh(piola, options, ranks):
    walls = on_all(SIDES, displacement="0.3*t*x+0.2*t*t*y,0.2*t*x-0.1*t*y", velocity="1,2")
    case = "-initial_velocity 1,2 -ale_weight 1 -ts_dt 0.25 -ts_max_time 0.5 -snes_rtol 1e-12 -probe_a 0.7,0.4"
    run = piola(SQUARE, ONLY_FLUID, walls, case, options, ranks=ranks)
    assert last(run, "a_ux", "a_uy") == pytest.approx([1, 2], abs=1e-10)
    assert last(run, "min_jacobian") == pytest.approx([1.15 * 0.95 - 0.05 * 0.1])


@pytest.mark.parametrize("scheme", ["c", "d"])
def test_uniform_flow_in_3d_has_only_the_error_in_time(piola, scheme):
    walls = on_all((*SIDES, "back", "front"), displacement="0.3*t*x+0.2*t*y,0.2*t*z-0.1*t*y,0.2*t*z", velocity="1,2,3")
    case = f"-order 1 -initial_velocity 1,2,3 -ale_weight 1 -ts_max_time 0.4 -snes_rtol 1e-10 -scheme {scheme}"
    runs = [piola(CUBE, ONLY_FLUID, walls, case, "-probe_a 0.7,0.4,0.6 -ts_dt", dt) for dt in (0.1, 0.05)]
    coarse, fine = (np.linalg.norm(np.subtract(last(run, "a_ux", "a_uy", "a_uz"), (1, 2, 3))) for run in runs)
    assert coarse < 1e-3 and fine < 0.6 * coarse + 1e-10


def test_half_a_channel_with_a_slip_wall(piola):
    inflow = "-bc_velocity_left 1-y*y,0 -bc_slip bottom -bc_traction_right 0,-0.2*y"
    run = piola(SQUARE, ONLY_FLUID, inflow, "-steady -probe_a 0.3,0.6 -force_wall top -flux_out right")
    assert last(run, "a_ux", "a_uy", "a_p", "wall_x", "out_q") == pytest.approx([0.64, 0, 0.14, 0.2, 2 / 3], abs=1e-9)


@pytest.mark.parametrize(("stepper", "ranks"), [("beuler", 1), ("bdf", 3)])
def test_a_pressure_accelerates_a_plug_between_slip_walls(piola, stepper, ranks):
    drive = "-bc_pressure_left 3 -bc_pressure_right 0 -bc_slip top,bottom -initial_velocity 1,0 -probe_a 0.25,0.6"
    run = piola(
        SQUARE, ONLY_FLUID, drive, "-ts_dt 0.1 -ts_max_time 0.25 -snes_rtol 1e-10 -ts_type", stepper, ranks=ranks
    )
    assert run.history["time"] == pytest.approx([0, 0.1, 0.2, 0.25])
    assert run.history["a_ux"] == pytest.approx(1 + 3 * run.history["time"], abs=1e-5)
    assert last(run, "a_p") == pytest.approx([2.25], abs=1e-5)


def test_the_initial_velocity_loses_its_gradient_part(piola):
    field = "-initial_velocity sin(pi*x)*cos(pi*y)+2*x,-cos(pi*x)*sin(pi*y) -bc_slip left,right,top,bottom"
    run = piola(SQUARE, ONLY_FLUID, field, "-order 4 -ts_dt 0.01 -ts_max_steps 1 -probe_a 0.25,0.25")
    assert [run.history[name][0] for name in ("a_ux", "a_uy", "energy")] == pytest.approx([0.5, -0.5, 0.25], rel=1e-3)
    assert run.history["div_l2"].max() < 1e-11


def test_a_solid_is_stretched_between_slip_planes(piola):
    run = piola(CUBE, ONLY_SOLID, "-order 1 -bc_slip left,bottom,back -bc_traction_right 4,0,0 -steady -probe_a 1,1,1")
    young, poisson = 80 / 3, 1 / 3
    assert last(run, "a_dx", "a_dy", "a_dz") == pytest.approx(np.array([1, -poisson, -poisson]) * 4 / young)


def test_a_pressure_follows_the_surface(piola):
    # At a stretch s in both directions, St. Venant-Kirchhoff's Cauchy stress is (mu + lambda) (s^2 - 1).
    load = on_all(("right", "top"), pressure=30 * (1 - 0.9**2))
    run = piola(SQUARE, ONLY_SOLID, load, "-solid_model stvk -bc_slip left,bottom -steady -probe_a 1,1")
    assert last(run, "a_dx", "a_dy") == pytest.approx([-0.1, -0.1])


def test_a_free_solid_keeps_its_initial_motion(piola):
    start = "-initial_displacement 0.1,0.2 -initial_solid_velocity 1,-1 -probe_a 0.3,0.6"
    history = piola(SQUARE, ONLY_SOLID, start, "-ts_type bdf -ts_dt 0.1 -ts_max_steps 3").history
    assert history["a_dx"] == pytest.approx(0.1 + history["time"])
    assert history["a_dy"] == pytest.approx(0.2 - history["time"])
    assert history["energy"] == pytest.approx(2)


def test_a_solid_piston_carries_the_fluid_along(piola):
    start = "-initial_displacement 0.05,0 -initial_solid_velocity 0.5,0 -initial_velocity 0.5,0 -probe_a 0.5,0.6"
    guides = "-bc_slip top,bottom -bc_pressure_left 0 -probe_b 0.2,0.3 -ts_dt 0.1 -ts_max_steps 3 -ale_weight 1"
    history = piola(SQUARE, FLUID, SOLID, start, guides, ranks=2).history
    assert history["a_dx"] == pytest.approx(0.05 + 0.5 * history["time"], abs=1e-6)
    assert history["b_ux"] == pytest.approx(0.5, abs=1e-5)
    assert history["min_jacobian"] == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("conditions", "words"),
    [
        ("-bc_velocity_left 1,0 -bc_pressure_left 0", "both act on 4 facets of left"),
        ("-bc_clamp right -bc_traction_right 1,0", "both act on 4 facets of right"),
        ("-bc_slip left -bc_displacement_left t,0", "both act on"),
        ("-bc_displacement_left t,0 -ale_slide left", "both act on"),
        ("-bc_clamp right,left", "-bc_clamp left: none of these facets lies on the outer boundary of the solid"),
        ("-bc_velocity_right 1,0", "-bc_velocity_right: none of these facets lies on the outer boundary of the fluid"),
        ("-bc_slip interface", "none of these facets lies on an outer boundary"),
        ("-ale_slide top,right", "-ale_slide right: none of these facets"),
    ],
)
def test_conditions_that_conflict_or_match_nothing_are_refused(piola, conditions, words):
    assert words in piola(SQUARE, FLUID, SOLID, conditions, "-ts_dt 1 -ts_max_steps 1 -check", status=2).stderr
