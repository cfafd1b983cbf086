"""Properties that vary through the solid, as formulas of the position and of the mesh's data."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.conditions import last
from support.solids import CONTINUOUS, FACET, block, cases, tube
from support.vessels import bisect, gauss, points_of, read_frame, vector


@cases("dim, traces, ranks", [(2, FACET, 1)], [(3, FACET, 1), (2, CONTINUOUS, 3), (3, CONTINUOUS, 3)])
def test_a_graded_bar(piola, dim, traces, ranks):
    """The stress is uniform, so the strain is 1 / E."""
    pull = f"-solid_young 1+x -solid_poisson 0 -bc_traction_right {vector(dim, 1)} -order 3 -steady"
    assert last(piola(block(dim), traces, pull, ranks=ranks), "a_dx") == pytest.approx([np.log(2)], rel=1e-4)


@pytest.mark.long
def test_a_modulus_that_jumps_between_cells_gives_a_smooth_stress(piola):
    bar = "-solid_young 'x < 0.5 ? 2e11 : 2e5' -solid_poisson 0 -bc_traction_right 1e3,0 -steady -output_interval 1"
    run = piola(block(2), bar)
    assert last(run, "a_dx") == pytest.approx([500 / 2e11 + 500 / 2e5], rel=1e-9)
    assert_allclose(read_frame(run)["stress"][:, 0], 1e3, rtol=1e-5)


@pytest.mark.long
def test_a_graded_density_has_its_weight_and_its_inertia(piola):
    """The end of a hanging bar moves by the first moment of its weight over E. Pulled when free, it gains momentum."""
    bar = "-solid_young 1e4 -solid_poisson 0 -solid_density 1+x -order 3"
    assert last(piola(block(2), bar, "-gravity 3,0 -steady"), "a_dx") == pytest.approx([3 * (1 / 2 + 1 / 3) / 1e4])
    free = piola(block(2), bar, "-bc_slip bottom -solid_young 1e9 -bc_traction_right 3,0 -ts_dt 0.1 -ts_max_steps 2")
    assert last(free, "a_ux") == pytest.approx([0.2 * 3 / 1.5], rel=1e-6)


@cases("dim, traces", [(3, CONTINUOUS)], [(3, FACET), (2, FACET), (2, CONTINUOUS)])
def test_a_graded_thick_tube(piola, dim, traces):
    """With moduli in proportion to r^2, the displacement is a sum of two powers of r.

    The pressure is small because it follows the surface, which the closed form leaves out.
    """
    mu, lam = 1, 1.5
    powers = np.roots([1, 2, 2 * lam / (lam + 2 * mu) - 1])
    radial = [r ** (powers + 1) * ((lam + 2 * mu) * powers + lam) for r in (1, 2)]
    factors = np.linalg.solve(radial, [-1e-6, 0])
    case = "-define_rr x^2+y^2 -solid_mu rr -solid_lambda 1.5*rr -bc_pressure_inside 1e-6 -fluid_regions none -steady"
    run = piola(tube(dim), traces, case, "-output_interval 0 -bc_slip", "planes,ends" if dim == 3 else "planes")
    assert_allclose(last(run, "inner_dx", "outer_dx"), [factors @ r**powers for r in (1, 2)], rtol=0.003)


@pytest.mark.long
def test_a_graded_rubber_tube_does_not_lock(piola):
    radii, weights = gauss(1, 2)

    def pressure(inner):
        return weights @ (radii**2 * (1 - (radii**2 / (radii**2 + inner**2 - 1)) ** 2) / radii)

    case = "-solid_model neohookean -solid_young 3*(x^2+y^2) -solid_poisson 0.4999 -bc_pressure_inside 0.8 -order 3"
    run = piola(tube(2), case, "-bc_slip planes -fluid_regions none -steady -output_interval 0")
    assert_allclose(last(run, "inner_dx"), bisect(lambda inner: pressure(inner) - 0.8, 1, 3) - 1, rtol=0.002)


def write_strip(path, cells=4):
    """The unit square in columns of two triangles, with the point data `grade` = x and the cell data `column`."""
    points = [(i / cells, j) for i in range(cells + 1) for j in (0, 1)]
    lines = [(1, 1, 2), (2, 2 * cells + 1, 2 * cells + 2)]
    triangles = [(2 * i + 1 + up, 2 * i + 3, 2 * i + 2 + 2 * up) for i in range(cells) for up in (0, 1)]
    elements = [f"1 2 {group} {group} {a} {b}" for group, a, b in lines] + [
        f"2 2 3 3 {a} {b} {c}" for a, b, c in triangles
    ]

    def section(name, rows, head="", first=1):
        body = "".join(f"{number} {row}\n" for number, row in enumerate(rows, first))
        return f"${name}\n{head}{len(rows)}\n{body}$End{name}\n"

    def header(name):
        return f'1\n"{name}"\n1\n0\n3\n0\n1\n'

    path.write_text(
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
        + '$PhysicalNames\n3\n1 1 "left"\n1 2 "right"\n2 3 "solid"\n$EndPhysicalNames\n'
        + section("Nodes", [f"{x} {y} 0" for x, y in points])
        + section("Elements", elements)
        + section("NodeData", [x for x, _ in points], header("grade"))
        + section("ElementData", [1 + n // 2 for n in range(2 * cells)], header("column"), first=3)
    )


@cases(
    "young, stretch, ranks",
    [("1+grade", np.log(2), 1)],
    [("1+grade", np.log(2), 3), ("column", (1 + 1 / 2 + 1 / 3 + 1 / 4) / 4, 3)],
)
def test_the_meshs_data_through_refinement_and_distribution(piola, tmp_path, young, stretch, ranks):
    write_strip(tmp_path / "strip.msh")
    case = "-mesh strip.msh -mesh_refine 1 -solid_density 1 -solid_poisson 0 -bc_clamp left -bc_traction_right 1,0"
    run = piola(case, "-steady -probe_a 1,0.5 -output_interval 0 -solid_young", young, ranks=ranks)
    assert last(run, "a_dx") == pytest.approx([stretch], rel=1e-5)


@pytest.mark.long
def test_the_stress_of_a_graded_body_in_the_frames(piola):
    run = piola(
        block(2), "-solid_young 1+y -solid_poisson 0 -bc_displacement_right 0.1,free -steady -output_interval 1"
    )
    frame = read_frame(run)
    solid = points_of(frame, 1)
    assert_allclose(frame["stress"][solid, 0], 0.1 * (1 + frame["points"][solid, 1]), rtol=1e-6)


@cases(
    "options, message",
    [
        ("-solid_young 0.6-x", "the value must be above 0. That is the value of 0.6-x at (0."),
    ],
    [
        ("-solid_poisson 0.25*2", "below 0.5. That is the value of 0.25*2."),
        ("-solid_young 1+t", "cannot change in time"),
        ("-solid_young 1+thickness", "thickness"),
        ("-solid_density sqrt(x-0.6)", "the formula gives NaN"),
        ("-solid_viscosity -x", "the value must be at least 0"),
        ("-solid_solid_mu 1+x -solid_solid_lambda -1.2", "must be above -2 mu / 3"),
    ],
)
def test_an_impossible_value_is_refused_before_any_solve(piola, options, message):
    run = piola(block(2), "-solid_young 1 -solid_poisson 0 -steady -check", options, status=2)
    assert message in run.stderr and run.stderr.count("error:") == 1
