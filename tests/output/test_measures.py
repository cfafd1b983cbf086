"""Probes, forces, torques and the compression of cells, against closed forms."""

import re

import numpy as np
import pytest

from support.output_cases import DUCT, TRACES, mesh
from support.small_cases import CUBE, FLUID, JET, ONLY_FLUID, ONLY_SOLID, SQUARE
from support.vessels import read_frame, vector

POISEUILLE = f"{DUCT} -bc_velocity_left 6*y*(1-y),0 -bc_traction_right 0,0.6*(1-2*y) -steady"


def last(run, *names):
    return [run.history[name][-1] for name in names]


def test_a_probe_stays_in_a_film_beside_large_solid_cells(piola):
    film = f"{mesh('gap')} {FLUID} -solid_density 1 -solid_young 1e18 -solid_poisson 0.3 -bc_clamp top"
    run = piola(film, "-bc_flowrate_inlet 1e-4 -bc_pressure_outlet 0 -steady -probe_g 0.5,5e-5 -probe_i 0.5,1e-4")
    assert run.history["g_ux"] == pytest.approx([1.5], rel=1e-3)
    assert "g_dx" not in run.history
    assert {"i_dx", "i_p"} <= run.history.keys()


@pytest.mark.parametrize("traces", TRACES)
def test_the_force_and_the_shear_on_one_wall_of_a_channel(piola, traces):
    """The wall meets the inlet, where the pressure is 2.4 and falls linearly to 0."""
    loads = "-force_w bottom -force_in left -torque_t bottom -torque_t_about 1,2 -wall_shear bottom"
    run = piola(POISEUILLE, "-traces", traces, loads, ranks=2)
    assert last(run, "w_x", "w_y", "in_x") == pytest.approx([1.2, -2.4, -2.4], rel=1e-8)
    assert last(run, "t_z") == pytest.approx([2 * 1.2 + 2.4 / 3], rel=1e-8)
    wall = read_frame(run, "wall-frames")
    assert wall["wall_shear"][:, 0] == pytest.approx(0.6, rel=1e-8)
    assert wall["rrt"] == pytest.approx(1 / 0.6, rel=1e-8)
    assert re.search(r"^  force +w_x 1.2, w_y -2.4$", run.stdout, re.MULTILINE)


@pytest.mark.parametrize("traces", TRACES)
@pytest.mark.parametrize(("dim", "ranks"), [(2, 3), (3, 1)])
def test_the_forces_on_all_walls_add_up_to_the_load_on_the_fluid(piola, traces, dim, ranks):
    """No polynomial is this flow, so with continuous traces the cells that only touch a wall have a share."""
    walls = ["left", "right", "top", "bottom", *["front", "back"] * (dim - 2)]
    forces = [f"-force_{wall} {wall}" for wall in walls]
    box = SQUARE if dim == 2 else CUBE
    load = vector(dim, "3*y*y", "x")
    run = piola(
        box, ONLY_FLUID, "-fluid_density 1e-9 -steady -traces", traces, "-fluid_force", load, *forces, ranks=ranks
    )
    total = [sum(last(run, *(f"{wall}_{axis}" for wall in walls))) for axis in "xyz"[:dim]]
    assert total == pytest.approx([1, 0.5, 0][:dim], abs=1e-8)


@pytest.mark.parametrize("traces", TRACES)
def test_the_torque_of_couette_flow(piola, traces):
    """Between the radii 1 and 2 it is 4 pi mu Omega a^2 b^2 / (b^2 - a^2), about any point."""
    ring = f"{mesh('ring')} -order 3 -fluid_density 1 -fluid_viscosity 1 -bc_velocity_inner -y,x -steady"
    run = piola(ring, "-traces", traces, "-torque_i inner -torque_o outer -torque_o_about 3,1")
    assert last(run, "i_z", "o_z") == pytest.approx([-16 * np.pi / 3, 16 * np.pi / 3], rel=1e-3)


def test_the_torque_of_still_water_on_the_side_of_a_tank(piola):
    """The pressure is 6 (1 - y), and the side is x = 1."""
    run = piola(CUBE, ONLY_FLUID, "-steady -fluid_force 0,-6,0 -bc_pressure_top 0 -torque_t right")
    assert last(run, "t_x", "t_y", "t_z") == pytest.approx([0, 1.5, -1], abs=1e-8)


@pytest.mark.parametrize("traces", TRACES)
@pytest.mark.parametrize(("dim", "ranks"), [(2, 2), (3, 1)])
def test_reactions_balance_the_loads(piola, traces, dim, ranks):
    """A clamp, a slip plane and a bed of springs hold a block against its weight and a traction."""
    supports = (
        "-bc_clamp left -bc_slip bottom -bc_support_right 30,0 -reaction_a left -reaction_b bottom -reaction_c right"
    )
    loads = f"-solid_force {vector(dim, 0, -2)} -bc_traction_top {vector(dim, 0.5, 0, 0.25)}"
    run = piola(SQUARE if dim == 2 else CUBE, ONLY_SOLID, "-steady -traces", traces, supports, loads, ranks=ranks)
    total = [sum(last(run, *(f"{name}_{axis}" for name in "abc"))) for axis in "xyz"[:dim]]
    assert total == pytest.approx([-0.5, 2, -0.25][:dim], abs=1e-9)
    assert last(run, "b_x") == pytest.approx([0], abs=1e-9)
    assert last(run, "c_x")[0] < -0.05


def test_an_unknown_of_a_circuit_has_a_column_across_a_restart(piola):
    case = f"{DUCT} -order 1 -bc_pressure_right 0 -ode_v -v -ode_v_initial 3 -ts_dt 0.5 -restart latest"
    piola(case, "-ts_max_steps 1")
    history = piola(case, "-ode_a v -ode_a_initial 7 -ts_max_steps 2", ranks=2).history
    assert history["v"] == pytest.approx([3, 2, 4 / 3], rel=1e-6)
    assert history["a"] == pytest.approx([np.nan, np.nan, 7 + 2 / 3], rel=1e-6, nan_ok=True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-torque_t_about 0,0", "no effect without -torque_t"),
        ("-torque_t left -torque_t_about 0,0,0", "-torque_t_about: the mesh is 2D"),
        ("-torque_t right", "no facet of these groups touches the fluid"),
        ("-reaction_r top", "nothing holds the solid"),
        ("-ode_energy 1", "two columns named energy"),
        ("-cycle_rtol 1e-3", "no effect without -cycle_period"),
        ("-cycle_period 0.1", "at least two steps"),
        ("-output_fields velocty", "Did you mean velocity?"),
        ("-memory_limit 4GB", "without a unit"),
    ],
)
def test_bad_requests_are_refused_before_any_file_is_made(piola, tmp_path, options, message):
    assert message in piola(JET, "-ts_max_steps 1", options, status=2).stderr
    assert not (tmp_path / "output").exists()


def test_a_linear_solid_is_warned_of_as_it_is_crushed(piola):
    bar = f"{SQUARE} {ONLY_SOLID} -solid_density 1e-9 -solid_lambda 0 -bc_clamp left -bc_displacement_right -0.3*t,0"
    run = piola(bar, "-ts_dt 1 -ts_max_steps 5", ranks=2)
    assert run.history["min_jacobian_point"] == pytest.approx(1 - 0.3 * np.arange(6), abs=1e-6)
    assert len(re.findall(r"at t = 2 the solid cell .* squeezed at a point to 0.4 ", run.stderr)) == 1
    assert len(re.findall(r"at t = 4 the solid cell .* inside out", run.stderr)) == 1
    assert run.stderr.count("min_jacobian_point") == 2


TURNING_DISC = (
    f"{mesh('disc')} -mesh_size_factor 2 -fluid_density 1 -fluid_viscosity 1 -solid_model neohookean"
    " -solid_density 1 -solid_young 1e4 -solid_poisson 0.3 -bc_velocity_rim -y*min(t,1),x*min(t,1)"
    " -ts_type bdf -ts_dt 0.1 -output_interval 0"
)


def test_a_fold_of_the_fluid_mesh_is_announced_in_good_time(piola):
    """A disc turns with the fluid around it, and winds up the mesh."""
    run = piola(TURNING_DISC, "-ts_max_time 8", status=3)
    history = run.history
    assert np.all(history["min_jacobian_point"] <= history["min_jacobian"] + 1e-12)
    assert history["min_jacobian_point"][-1] < 0.05 < 0.3 < history["min_jacobian"][-1]
    warned = float(re.search(r"at t = (\S+) the fluid cell .* may soon fold", run.stderr)[1])
    assert warned < history["time"][-1] - 0.2


def test_the_neo_hookean_mesh_follows_a_turn_that_folds_the_elastic_one(piola):
    """Disc and fluid turn as one body by 2 radians, so the fluid's speed is its radius."""
    case = f"{TURNING_DISC} -ts_max_time 2.5 -probe_a 0.6,0"
    assert "-ale_model neohookean" in piola(case, status=3).stderr
    history = piola(case, "-ale_model neohookean -order 3 -output_dir turned").history
    assert np.hypot(history["a_ux"][-1], history["a_uy"][-1]) == pytest.approx(0.6, rel=0.003)


def test_wall_shear_on_flat_facets_gets_a_notice(piola):
    ring = f"{mesh('ring')} -fluid_density 1 -fluid_viscosity 1 -steady -check -wall_shear inner"
    assert "piola-mesh" not in piola(ring).stdout
    assert "piola-mesh" not in piola(ring, "-order 1").stdout
    flat = piola.folder / "flat.geo"
    corners = [(np.cos(angle), np.sin(angle)) for angle in np.arange(24) * np.pi / 12]
    flat.write_text(
        "".join(f"Point({i + 1}) = {{{x}, {y}, 0, 1}};\n" for i, (x, y) in enumerate(corners))
        + "".join(f"Line({i + 1}) = {{{i + 1}, {(i + 1) % 24 + 1}}};\n" for i in range(24))
        + 'Curve Loop(1) = {1:24}; Plane Surface(1) = {1}; Physical Surface("fluid") = {1};\n'
        + 'Physical Curve("inner") = {1:24};\n'
    )
    assert "piola-mesh flat.geo --curve" in piola(ring, "-mesh", flat).stdout
