"""Fluids with no open boundary, and solids that nothing holds."""

import pytest

from support.small_cases import CUBE, FLUID, ONLY_FLUID, ONLY_SOLID, SOLID, SQUARE, assert_same

# A disk of fluid in an elastic ring, in a square of fluid.
CAPSULE = """
SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 1};
Disk(2) = {0, 0, 0, 1.5};
Rectangle(3) = {-3, -3, 0, 6, 6};
BooleanFragments{ Surface{1:3}; Delete; }{}
MeshSize{ PointsOf{ Surface{:}; } } = 2;
Mesh.MinimumCirclePoints = 10;
Physical Surface("fluid") = {1, 3};
Physical Surface("solid") = {2};
Physical Curve("outside") = CombinedBoundary{ Surface{:}; };
"""
POSTS = """
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 1, 1};
Rectangle(2) = {2, 0, 0, 1, 1};
Transfinite Curve{:} = 3;
Transfinite Surface{:};
Physical Surface("solid") = {1, 2};
Physical Curve("near") = {1};
Physical Curve("far") = {5};
"""
SOLVERS = pytest.mark.parametrize(("solver", "ranks"), [("lu", 1), ("fieldsplit", 1), ("fieldsplit", 2)])


@SOLVERS
def test_a_rigid_box_holds_a_hydrostatic_pressure(piola, solver, ranks):
    case = "-fluid_force 0,-10 -steady -probe_a 0.3,0.2 -probe_b 0.6,0.9 -pc_type"
    history = piola(SQUARE, ONLY_FLUID, case, solver, ranks=ranks).history
    assert history["a_p"] - history["b_p"] == pytest.approx([7])
    assert history["energy"] < 1e-16


@SOLVERS
def test_a_steady_fluid_keeps_its_volume_under_a_piston(piola, solver, ranks):
    case = "-order 1 -bc_slip top,bottom,back,front -bc_pressure_right 2 -bc_support_right 1,0 -steady -pc_type"
    history = piola(CUBE, FLUID, SOLID, case, solver, "-probe_a 0.5,0.4,0.3 -probe_b 1,0.4,0.3", ranks=ranks).history
    # The solid, of length 1/2 and modulus 2 mu + lambda, shares the load with the spring.
    assert history["b_dx"] == pytest.approx([-2 / 81])
    assert history["a_p"] == pytest.approx([2 * 80 / 81])
    assert history["a_dx"] == pytest.approx([0], abs=1e-10)


def test_an_inflow_inflates_the_solid(piola):
    case = "-bc_velocity_left 0.1,0 -bc_slip top,bottom -bc_clamp right -probe_a 0.5,0.4 -ts_dt 0.1 -ts_max_steps 2"
    history = piola(SQUARE, FLUID, SOLID, case, "-flux_wall interface -snes_rtol 1e-11").history
    assert history["wall_q"][1:] == pytest.approx(0.1)
    assert history["a_dx"] == pytest.approx(0.1 * history["time"], rel=0.01)
    split = piola(SQUARE, FLUID, SOLID, case, "-snes_rtol 1e-11 -pc_type fieldsplit", ranks=2).history
    assert_same(split, history, 1e-8)


def test_a_capsule_in_an_open_fluid(piola, tmp_path):
    (tmp_path / "capsule.geo").write_text(CAPSULE)
    case = f"-mesh capsule.geo {FLUID} {SOLID} -bc_pressure_outside 1 -output_interval 0"
    steps = "-initial_velocity y,0 -probe_a 0,1 -ts_dt 0.1 -ts_max_steps 1 -snes_rtol 1e-11 -snes_jacobian_cost 0"
    history = piola(case, steps).history
    assert history["div_l2"].max() < 1e-11
    assert_same(piola(case, steps, "-pc_type fieldsplit", ranks=2).history, history, 1e-7)
    # Inside a rigid ring the mean pressure is 0. Outside it the open boundary sets the level.
    rigid = piola(case, "-solid_regions none -steady -probe_in 0,0.5 -probe_out 2,2", ranks=3).history
    assert [*rigid["in_p"], *rigid["out_p"]] == pytest.approx([0, 1], abs=1e-10)


@pytest.mark.parametrize(
    ("case", "ranks"),
    [
        (f"{ONLY_FLUID} -bc_velocity_left 1,0 -bc_velocity_right 0.9,0 -steady", 3),
        (f"{ONLY_FLUID} -bc_displacement_left t*y*(1-y),0 -ts_dt 0.1 -ts_max_steps 1", 1),
        (f"{FLUID} {SOLID} -bc_flowrate_left 1 -bc_clamp right -steady", 1),
    ],
)
def test_flows_that_cannot_balance_are_refused(piola, case, ranks):
    assert "cannot balance" in piola(SQUARE, case, ranks=ranks, status=2).stderr


@pytest.mark.parametrize(("holds", "ranks"), [("", 1), ("-bc_slip left,right", 3), ("-bc_support_left 0,1", 1)])
def test_a_steady_solid_that_nothing_holds_is_refused(piola, holds, ranks):
    assert "nothing holds the solid" in piola(SQUARE, ONLY_SOLID, holds, "-steady", ranks=ranks, status=2).stderr


@pytest.mark.parametrize("ranks", [1, 3])
def test_each_of_two_solids_must_be_held(piola, tmp_path, ranks):
    (tmp_path / "posts.geo").write_text(POSTS)
    case = f"-mesh posts.geo {SOLID} -steady -bc_clamp"
    assert "nothing holds the solid around (2.5, 0.5)" in piola(case, "near", ranks=ranks, status=2).stderr
    piola(case, "near,far", ranks=ranks)
