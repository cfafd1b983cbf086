"""Open boundaries that developed flow passes undisturbed, and prescribed values with free components."""

import math

import numpy as np
import pytest

from support import vessels
from support.conditions import TRACES, TRACES_AND_RANKS, last, mesh
from support.small_cases import CUBE, FLUID, ONLY_FLUID, ONLY_SOLID, SOLID, SQUARE

DUCT = f"{mesh('duct')} -fluid_density 1 -steady -flux_out right -probe_a 1.95,0.2"


@TRACES_AND_RANKS
def test_a_pressure_drop_between_openings_drives_poiseuille_flow(piola, traces, ranks):
    run = piola(DUCT, traces, "-fluid_viscosity 0.01 -bc_opening_left 1000.24 -bc_opening_right 1000", ranks=ranks)
    assert last(run, "out_q", "a_ux", "a_uy", "a_p") == pytest.approx([1, 0.96, 0, 1000.006], abs=1e-6)


@TRACES
def test_openings_of_a_pipe(piola, traces):
    case = "-fluid_density 1 -fluid_viscosity 0.5 -bc_slip planes -bc_opening_inlet 6 -bc_opening_outlet 0 -steady"
    run = piola(vessels.mesh("quarter-pipe"), traces, case, "-flux_out outlet -probe_a 0.5,0.3,2.99 -output_interval 0")
    assert last(run, "out_q", "a_ux", "a_uz") == pytest.approx([math.pi / 8, 0, 0.66], abs=4e-3)


def test_an_opening_takes_the_viscosity_of_a_fluid_that_thins(piola):
    """The shear stress is 4 (1/2 - y), whatever the law."""
    y, weights = vessels.gauss(0, 0.5)
    rate = vessels.bisect(lambda rate: rate * (1 + rate**2) ** -0.25 - 4 * y, 0, 100)
    fluid = "-fluid_model carreau_yasuda -fluid_viscosity 1 -fluid_relaxation_time 1 -fluid_power_index 0.5"
    run = piola(DUCT, fluid, "-order 3 -bc_opening_left 8 -bc_opening_right 0")
    assert last(run, "out_q") == pytest.approx([2 * weights @ (y * rate)], rel=1e-3)
    assert last(run, "a_uy") == pytest.approx([0], abs=1e-3)


@TRACES_AND_RANKS
def test_a_pressure_drives_a_velocity_whose_normal_component_is_free(piola, traces, ranks):
    ends = "-bc_velocity_left free,0 -bc_velocity_right '(free, 0)' -bc_pressure_left 2.4"
    run = piola(DUCT, traces, "-fluid_viscosity 0.1", ends, ranks=ranks)
    assert last(run, "out_q", "a_ux", "a_uy", "a_p") == pytest.approx([1, 0.96, 0, 0.06], abs=1e-8)


def test_a_free_tangential_velocity_leaves_a_fluid_closed(piola):
    """A stagnation flow has no shear stress on the axes' parallels, and the pressure -(x^2 + y^2) / 2 less its mean."""
    sides = "-bc_velocity_left 0,free -bc_velocity_right 1,free -bc_velocity_bottom free,0 -bc_velocity_top free,-1"
    run = piola(SQUARE, ONLY_FLUID, sides, "-order 3 -steady -probe_a 0.9,0.6")
    assert last(run, "a_ux", "a_uy", "a_p") == pytest.approx([0.9, -0.6, 1 / 3 - 0.585], abs=1e-8)


@TRACES_AND_RANKS
def test_uniaxial_stretch(piola, traces, ranks):
    """St. Venant-Kirchhoff's lateral strain is Poisson's ratio times Green's axial one."""
    case = (
        "-solid_model stvk -bc_displacement_left 0,free,free -bc_displacement_right 0.2,free,free -bc_slip bottom,back"
    )
    run = piola(CUBE, ONLY_SOLID, traces, case, "-order 1 -steady -probe_a 1,1,1", ranks=ranks)
    lateral = math.sqrt(1 - (1.2**2 - 1) / 3) - 1
    assert last(run, "a_dx", "a_dy", "a_dz") == pytest.approx([0.2, lateral, lateral])


@TRACES
def test_a_given_component_drives_a_solid_along_an_inclined_plane(piola, tmp_path, traces):
    (tmp_path / "sledge.geo").write_text(
        "Point(1) = {0, 0, 0, 0.6}; Point(2) = {1, 0.5, 0, 0.6}; Point(3) = {0, 1, 0, 0.6};"
        "Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {3, 1}; Curve Loop(1) = {1:3}; Plane Surface(1) = {1};"
        'Physical Surface("solid") = {1}; Physical Curve("plane") = {1}; Physical Curve("back") = {3};\n'
    )
    case = "-bc_slip plane -bc_displacement_back 0.2*t,free -initial_solid_velocity 0.2,0.1 -probe_a 0.01,0.02"
    history = piola("-mesh sledge.geo", SOLID, traces, case, "-ts_type bdf -ts_dt 0.5 -ts_max_steps 3").history
    np.testing.assert_allclose([history["a_dx"], history["a_dy"]], np.outer([0.2, 0.1], history["time"]), atol=1e-10)


@pytest.mark.parametrize(
    ("conditions", "words"),
    [
        ("-bc_velocity_left free,free", "every component is free"),
        ("-bc_velocity_left free,0,0", "give 2 components"),
        ("-bc_displacement_left t,free", "A fluid's wall needs every component"),
        ("-bc_displacement_right t,free -bc_slip right", "both act on"),
        ("-bc_opening_right 0", "none of these facets lies on the outer boundary of the fluid"),
        ("-bc_displacement_right 0,free -bc_pressure_left 0", "nothing holds the solid"),
    ],
)
def test_what_cannot_hold_is_refused(piola, conditions, words):
    assert words in piola(SQUARE, FLUID, SOLID, conditions, "-steady -check", status=2).stderr
