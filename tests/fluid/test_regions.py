"""Viscosity by region, porous drag and gravity, against closed forms."""

from pathlib import Path

import numpy as np
import pytest

from support.vessels import read_frame, vector

TRACES = ["facet", "continuous"]
SETTINGS = [(2, "facet", 1), (2, "continuous", 2), (3, "facet", 1), (3, "continuous", 1)]
DEPTH = {2: 1, 3: 0.5}


def layers(dim, traces="facet", slip=()):
    """The square or the slab, all fluid. The slab's two faces are planes of symmetry."""
    planes = ",".join([*slip, *["faces"] * (dim == 3)])
    mesh = Path(__file__).with_name(f"layers-{dim}d.geo")
    return f"-mesh '{mesh}' -fluid_regions all -output_interval 0 -traces {traces}" + f" -bc_slip {planes}" * bool(
        planes
    )


@pytest.mark.parametrize(("dim", "traces", "ranks"), SETTINGS)
def test_two_layers_of_poiseuille_flow(piola, dim, traces, ranks):
    # With dp/dx = -1 and viscosities 1 and 4, the shear stress is 7/20 - y, and the velocity piecewise quadratic.
    profile = "y < 0.5 ? 0.35*y - y^2/2 : (0.35*(y - 1) - (y^2 - 1)/2) / 4"
    run = piola(
        layers(dim, traces),
        "-fluid_density 1e-6 -fluid_viscosity 1 -fluid_upper_viscosity 4 -steady -flux_l left -flux_r right",
        f"-define_profile '{profile}' -bc_velocity_left {vector(dim, 'profile')}",
        f"-bc_velocity_right {vector(dim, 'profile')} -probe_c {vector(dim, 0.4, 0.75, 0.2)} -wall_shear top,bottom",
        ranks=ranks,
    )
    history = {name: column[-1] for name, column in run.history.items()}
    assert history["l_p"] - history["r_p"] == pytest.approx(1, rel=1e-6)
    assert history["c_ux"] == pytest.approx((0.35 * -0.25 + 0.4375 / 2) / 4, rel=1e-6)
    wall = read_frame(run, "wall-frames")
    assert wall["wall_shear"][:, 0] == pytest.approx(np.where(wall["points"][:, 1] < 0.5, 0.35, 0.65), rel=1e-5)


@pytest.mark.parametrize(("dim", "traces", "ranks"), SETTINGS)
@pytest.mark.parametrize("permeability", [1e-2, 1e-9])
def test_darcy_plug(piola, dim, traces, ranks, permeability):
    run = piola(
        layers(dim, traces, slip=["left", "right"]),
        f"-fluid_density 1 -fluid_viscosity 0.1 -fluid_upper_viscosity 0.3 -fluid_upper_permeability {permeability}",
        f"-bc_velocity_bottom {vector(dim, 0, 2)} -bc_pressure_top 0 -steady -flux_in bottom",
        ranks=ranks,
    )
    assert run.history["in_p"][-1] == pytest.approx(0.3 * 2 * 0.5 / permeability, rel=1e-6)
    assert run.history["div_l2"][-1] < 1e-10


@pytest.mark.parametrize("traces", TRACES)
def test_brinkman_channel_converges_at_full_order(piola, traces):
    # With K = mu = 1/25 and dp/dx = -1.
    profile = "1 - cosh(5*(y - 0.5)) / cosh(2.5)"
    errors = []
    for refinements in (0, 1):
        run = piola(
            layers(2, traces),
            f"-mesh_refine {refinements} -fluid_density 1 -fluid_viscosity 0.04 -fluid_permeability 0.04 -steady",
            f"-bc_velocity_left '{profile},0' -bc_velocity_right '{profile},0' -flux_l left -flux_r right",
            "-output_interval 1",
        )
        frame = read_frame(run)
        exact = 1 - np.cosh(5 * (frame["points"][:, 1] - 0.5)) / np.cosh(2.5)
        errors.append(np.sqrt(np.mean((frame["velocity"][:, 0] - exact) ** 2)))
    assert errors[0] / errors[1] > 2**2.7
    assert errors[1] < 1e-3
    assert run.history["l_p"][-1] - run.history["r_p"][-1] == pytest.approx(1, rel=5e-3)


@pytest.mark.parametrize("scheme", ["nonconservative", "conservative"])
def test_a_fluid_that_moves_with_its_porous_medium_feels_no_drag(piola, scheme):
    motion = " ".join(f"-bc_displacement_{side} 0,t" for side in ("left", "right", "bottom", "top"))
    run = piola(
        layers(2),
        f"-fluid_density 1 -fluid_viscosity 1 -fluid_lower_permeability 1e-3 -scheme {scheme} {motion}",
        "-initial_velocity 0,1 -ts_dt 0.1 -ts_max_steps 3 -flux_b bottom -flux_t top",
    )
    # Through a medium at rest the drop would be 500.
    assert run.history["b_p"][-1] - run.history["t_p"][-1] == pytest.approx(0, abs=1e-5)


@pytest.mark.parametrize(("dim", "traces", "ranks"), SETTINGS)
def test_water_under_gravity_stays_at_rest(piola, dim, traces, ranks):
    run = piola(
        layers(dim, traces),
        f"-fluid_density 1000 -fluid_viscosity 1e-3 -gravity {vector(dim, 0, '-100*t')}",
        f"-fluid_force {vector(dim, 0, -500)} -bc_pressure_top 0 -ts_dt 0.1 -ts_max_steps 2 -force_b bottom",
        ranks=ranks,
    )
    assert run.history["b_y"][1:] == pytest.approx(-np.array([10500, 20500]) * DEPTH[dim], rel=1e-7)
    assert run.history["energy"][-1] < 1e-12


def test_gravity_that_varies_in_space(piola):
    run = piola(
        layers(2), "-fluid_density 3 -fluid_viscosity 1 -gravity 0,-4*y -bc_pressure_top 0 -steady -flux_b bottom"
    )
    assert run.history["b_p"][-1] == pytest.approx(6, rel=1e-8)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-fluid_uper_viscosity 2", "Did you mean upper?"),
        ("-fluid_upper_permeability 0", "-fluid_upper_permeability"),
        ("-fluid_regions lower -fluid_upper_viscosity 2", "no cell of that group is fluid"),
        ("-fluid_upper_viscosity 2 -fluid_upper_kinematic_viscosity 2", "sets the same property another way"),
        ("-fluid_upper_viscosity 2 -fluid_2_permeability 1", "groups that share cells"),
    ],
)
def test_a_wrong_region_is_refused_before_the_solve(piola, options, message):
    run = piola(layers(2), "-fluid_density 1 -fluid_viscosity 1 -steady", options, status=2)
    assert message in run.stderr
