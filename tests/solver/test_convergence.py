"""When Newton's method counts as converged, and what a run says when it cannot converge."""

import re
import signal

import pytest

from support.program import ROOT
from support.small_cases import JET, ONLY_FLUID, ONLY_SOLID, SQUARE, assert_same

MESHES = ROOT / "tests" / "solver" / "meshes"
STEEL_IN_AIR = (
    f"-mesh {MESHES}/block.geo -fluid_density 1.2 -fluid_viscosity 0.018 -solid_density 7800 -solid_young 2e11"
    " -solid_poisson 0.3 -bc_displacement_core 0,0.2*sin(5*t) -bc_velocity_inlet 4*y*(1-y)*min(10*t,1),0"
    " -bc_pressure_outlet 0 -force_b interface -ts_type bdf -ts_dt 0.05 -ts_max_steps 3 -output_interval 0"
)
# The square's two halves as solids in series: the left one is clamped, and the right one pulled.
SERIES = (
    f"{SQUARE} -fluid_regions none -solid_regions all -solid_density 1 -solid_young 1 -solid_poisson 0 -bc_clamp left"
    " -bc_traction_right 0.01,0 -probe_a 1,0.5 -steady"
)


@pytest.mark.parametrize(
    ("options", "ranks"), [("", 1), ("-traces continuous", 1), ("-pc_type fieldsplit", 2), ("-snes_jacobian_cost 0", 1)]
)
def test_steel_does_not_hide_the_air_around_it(piola, options, ranks):
    """Against exact Newton iterations that go on whatever the residual."""
    traces = options if "traces" in options else ""
    forced = "-snes_jacobian_cost 0 -snes_convergence_test skip -snes_max_it 6"
    exact = piola(STEEL_IN_AIR, traces, forced).history
    assert_same(piola(STEEL_IN_AIR, options, ranks=ranks).history, exact, 1e-4, ("b_x", "b_y"))


@pytest.mark.parametrize("contrast", [1e4, 1e8, 1e11])
def test_a_stiff_body_on_a_soft_one_is_solved(piola, contrast):
    history = piola(SERIES, "-solid_solid_young", contrast).history
    assert history["a_dx"] == pytest.approx([0.005 * (1 + 1 / contrast)], rel=1e-5)


@pytest.mark.parametrize("contrast", [1e12, 3e12, 1e13])
def test_at_the_limit_of_precision_the_answer_is_right_or_withheld(piola, contrast):
    process = piola.start(SERIES, "-solid_solid_young", contrast)
    run = piola.finish(process, status=process.wait())
    if process.returncode == 0:
        assert run.history["a_dx"] == pytest.approx([0.005], rel=1e-3)
    else:
        assert process.returncode == 3 and "stiffnesses differ" in run.stderr


def test_a_contrast_beyond_double_precision_is_named(piola):
    assert "differ by a factor of 1e+16" in piola(SERIES, "-solid_solid_young 1e16", status=3).stderr


def test_a_stiff_body_that_is_held_too_softly_is_named(piola):
    held = "-solid_mu 1e14 -bc_support_left 1,0 -bc_traction_right 1,0 -order 1 -steady -probe_a 1,1"
    assert "round-off" in piola(SQUARE, ONLY_SOLID, held, status=3).stderr


def test_very_thin_cells_are_named(piola):
    (piola.folder / "film.geo").write_text(
        'SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1e4, 1e-4}; Transfinite Curve{1:4} = 4;\n'
        'Transfinite Surface{1}; Physical Surface("fluid") = {1};\n'
        'Physical Curve("inlet") = {4}; Physical Curve("outlet") = {2};\n'
    )
    flow = "-fluid_density 1 -fluid_viscosity 1 -bc_pressure_inlet 1 -bc_pressure_outlet 0 -steady"
    assert "times as long as it is thin" in piola("-mesh film.geo", flow, status=3).stderr


def test_backflow_and_a_sudden_load_are_named(piola):
    case = (
        f"-mesh {MESHES}/vessel.geo -fluid_density 1 -fluid_viscosity 0.04 -solid_density 1.2 -solid_young 3e6"
        " -solid_poisson 0.3 -bc_clamp ends -bc_slip axis -bc_support_outside 4e5,0 -bc_velocity_inlet 30*(1-4*y^2),0"
        " -bc_pressure_outlet 1e5 -ts_type bdf -ts_dt 1e-3 -ts_max_time 0.1 -ts_adapt_dt_min 2e-4 -output_interval 0"
    )
    message = piola(case, status=3).stderr
    assert re.search(r"opening .*outlet.*-backflow 0\.5.*pressure jumped from 0 .*t = 0\.001\b", message)
    assert "Refine the mesh" not in message


@pytest.mark.parametrize("regime", ["-ts_max_steps 2", "-steady -bc_velocity_left y*(1-y),0"])
def test_a_preconditioner_that_fails_ends_the_run_at_once(piola, regime):
    run = piola(JET, regime, "-pc_type jacobi -ksp_max_it 20", status=3)
    assert "linear solver did not converge" in run.stderr
    assert "shorter step" not in run.stdout and "trying" not in run.stdout


def test_a_steady_solve_shows_its_progress_and_stops_when_told(piola):
    cavity = f"{SQUARE} {ONLY_FLUID} -bc_velocity_top x*(1-x),0 -steady"
    assert re.search(r"Newton iteration 1: .*\nNewton iteration 2: ", piola(cavity).stdout)
    endless = piola.start(cavity, "-snes_linesearch_damping 1e-6 -snes_max_it 90000")
    while "Newton iteration" not in (line := endless.stdout.readline()):
        assert line
    endless.send_signal(signal.SIGTERM)
    run = piola.finish(endless, status=3)
    assert re.search(r"SIGTERM.*steady solve had not converged", run.stdout + run.stderr)
    assert len(run.history["step"]) == 0
