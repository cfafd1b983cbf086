"""--curve, against the shapes that the straight meshes were made from."""

import numpy as np
import pytest

from meshing.geometries import meshed, points_of, radii, size_of, surface, tube
from piola_mesh.command import make_mesh, parse, tidy_facets
from piola_mesh.curving import curve
from piola_mesh.gmsh_nodes import gmsh_session
from piola_mesh.measures import sizes
from piola_mesh.mesh import Block, Mesh
from piola_mesh.shapes import TRIANGLE
from piola_mesh.topology import Sides
from piola_mesh.vessel import mesh_vessel
from support.program import ROOT
from support.vessels import read_frame

PIPE = """Cylinder(1) = {0,0,0, 0,0,2, 0.5}; Mesh.MeshSizeMax = 0.2; Physical Volume("fluid") = {1};
Physical Surface("wall") = {1}; Physical Surface("outlet") = {2}; Physical Surface("inlet") = {3};"""
RING = """Disk(1) = {0,0,0, 2}; Disk(2) = {0,0,0, 1}; BooleanDifference {Surface{1}; Delete;} {Surface{2}; Delete;}
inner() = Curve In BoundingBox {-1.1,-1.1,-1, 1.1,1.1,1}; outer() = Curve{:}; outer() -= inner();
Physical Surface("fluid") = {1}; Physical Curve("inner") = {inner()}; Physical Curve("outer") = {outer()};
Mesh.MeshSizeMax = 0.3;"""


def made(path, options):
    mesh = make_mesh(parse([str(path), *options.split()]))
    tidy_facets(mesh, Sides(mesh))
    return mesh


def least_jacobian(mesh):
    """Over the straight cell's, as Gmsh evaluates it at the points of a fine quadrature and at the nodes."""
    [cells] = mesh.cells
    kind = cells.shape.gmsh_type(cells.nodes.shape[1])
    with gmsh_session() as gmsh:
        nodes = np.reshape(gmsh.model.mesh.getElementProperties(kind)[4], (-1, mesh.dim))
        samples = np.append(
            gmsh.model.mesh.getIntegrationPoints(kind, "Gauss6")[0], np.pad(nodes, ((0, 0), (0, 3 - mesh.dim)))
        )
        gradients = np.reshape(gmsh.model.mesh.getBasisFunctions(kind, samples, "GradLagrange")[1], (-1, len(nodes), 3))
    points = mesh.points[cells.nodes][..., : mesh.dim]
    curved = np.linalg.det(np.einsum("cnx,qnr->cqxr", points, gradients[..., : mesh.dim], optimize=True))
    return (curved / np.linalg.det(points[:, 1 : mesh.dim + 1] - points[:, :1])[:, None]).min()


@pytest.mark.parametrize(("order", "scale"), [(2, 1), (3, 1e-6), (4, 1e3)])
def test_a_pipe_becomes_round_and_keeps_its_caps(tmp_path, order, scale):
    """The flat facets are up to 2 % of the radius inside it."""
    mesh = made(meshed(tmp_path, PIPE), f"--curve --order {order} --scale {scale}")
    assert mesh.cells[0].order == order
    assert radii(points_of(mesh, "wall")) == pytest.approx(0.5 * scale, rel=1e-4)
    assert points_of(mesh, "inlet")[:, 2] == pytest.approx(0, abs=1e-12 * scale)
    assert points_of(mesh, "outlet")[:, 2] == pytest.approx(2 * scale, rel=1e-12)
    assert size_of(mesh, "fluid") == pytest.approx(np.pi / 2 * scale**3, rel=1e-4)


@pytest.mark.parametrize("order", [2, pytest.param(3, marks=pytest.mark.long)])
def test_wall_shear_in_a_curved_pipe_is_poiseuilles(tmp_path, convert, piola, order):
    convert(meshed(tmp_path, PIPE), f"--curve --order {order}")
    flow = "-fluid_density 1 -fluid_viscosity 0.04 -bc_flowrate_inlet 1 -bc_pressure_outlet 0"
    wall = read_frame(piola(f"-mesh out.msh -order {order} -steady -wall_shear wall -pc_type mg", flow), "wall-frames")
    shear = np.linalg.norm(wall["wall_shear"], axis=1)[np.abs(wall["points"][:, 2] - 1) < 0.4]
    assert shear == pytest.approx(4 * 0.04 / (np.pi * 0.5**3), rel=0.03)


def test_fluid_turns_rigidly_inside_a_curved_slip_wall(tmp_path, convert, piola):
    convert(meshed(tmp_path, RING, 2), "--curve")
    flow = "-fluid_density 1 -fluid_viscosity 1 -bc_velocity_inner -y,x -bc_slip outer"
    assert piola("-mesh out.msh -steady -probe_c 1.5,0", flow).history["c_uy"] == pytest.approx([1.5], rel=1e-4)


def test_lines_and_corners_stay_beside_an_arc(tmp_path):
    """The outline has a kink of 27 degrees between two lines, and a half circle that is tangent to two."""
    script = """Point(1) = {0,-1,0}; Point(2) = {0,1,0}; Point(3) = {-1,1,0}; Point(4) = {-3,0,0}; Point(5) = {-3,-1,0};
    Point(6) = {0,0,0}; Point(7) = {1,0,0}; Circle(1) = {1,6,7}; Circle(2) = {7,6,2};
    Line(3) = {2,3}; Line(4) = {3,4}; Line(5) = {4,5}; Line(6) = {5,1}; Curve Loop(1) = {1:6}; Plane Surface(1) = {1};
    Physical Surface("fluid") = {1}; Mesh.MeshSizeMax = 0.3;"""
    assert size_of(made(meshed(tmp_path, script, 2), "--curve"), "fluid") == pytest.approx(5 + np.pi / 2, rel=1e-5)


def test_an_unnamed_interface_is_bent_and_a_box_is_not(tmp_path):
    script = """Box(1) = {-1,-1,-1, 2,2,2}; Sphere(2) = {0,0,0, 0.6}; BooleanFragments {Volume{1,2}; Delete;} {}
    Physical Volume("solid") = {2}; Physical Volume("fluid") = {3}; Mesh.MeshSizeMax = 0.3;"""
    mesh = made(meshed(tmp_path, script), "--curve")
    assert size_of(mesh, "solid") == pytest.approx(4 / 3 * np.pi * 0.6**3, rel=1e-3)
    assert sizes(mesh.points, mesh.cells).sum() == pytest.approx(8, rel=1e-12)


@pytest.mark.parametrize(
    ("solid", "volume"),
    [
        ("Torus(1) = {0,0,0, 1, 0.4}", 2 * np.pi**2 * 0.4**2),
        ("Cone(1) = {0,0,0, 0,0,1, 0.8, 0}", np.pi * 0.8**2 / 3),
        ("Cylinder(1) = {0,0,0, 0,0,1, 0.8, Pi / 2}", np.pi * 0.8**2 / 4),
    ],
    ids=["torus", "cone", "quarter"],
)
def test_the_error_of_the_volume_falls_tenfold(tmp_path, solid, volume):
    path = meshed(tmp_path, f'{solid}; Physical Volume("fluid") = {{1}}; Mesh.MeshSizeMax = 0.2;')
    flat, curved = (size_of(made(path, options), "fluid") - volume for options in ("", "--curve --order 3"))
    assert abs(curved) < abs(flat) / 10


def test_sharp_sets_which_edges_stay(tmp_path, capfd):
    path = meshed(tmp_path, 'Disk(1) = {0,0,0, 1}; Physical Surface("fluid") = {1}; Transfinite Curve{1} = 9;', 2)
    assert size_of(made(path, "--curve"), "fluid") == pytest.approx(np.pi, rel=1e-3)
    assert size_of(made(path, "--curve --sharp 40"), "fluid") == pytest.approx(2 * np.sqrt(2), rel=1e-12)
    assert "bent nothing" in capfd.readouterr().out


def test_a_zigzag_between_groups_is_no_edge(tmp_path):
    mesh = made(meshed(tmp_path, PIPE), "--curve --group patch=z>0.7&&z<1.3")
    assert radii(points_of(mesh, "patch")) == pytest.approx(0.5, rel=1e-4)


@pytest.mark.parametrize("order", [2, 3])
def test_the_bend_passes_through_layers_far_thinner_than_it(order, capsys):
    """The facets are 0.03 from the tube, and the first layer is 0.003 thick. It slides along the caps."""
    mesh = curve(mesh_vessel(surface(*tube(length=1)), 0.5, 10, None), order)
    tidy_facets(mesh, Sides(mesh))
    assert "Notice" not in capsys.readouterr().out
    assert radii(points_of(mesh, "wall")) == pytest.approx(1, abs=5e-4)
    assert np.ptp(points_of(mesh, "cap_1")[:, 2]) < 1e-12
    assert least_jacobian(mesh) >= 0.2


def test_a_wall_one_cell_thick_keeps_its_volume(tmp_path):
    script = (ROOT / "meshes" / "tube-layers.geo").read_text()
    mesh = made(meshed(tmp_path, f'SetFactory("Built-in");\n{script}'), "--curve")
    assert size_of(mesh, "solid") == pytest.approx(np.pi * (0.006**2 - 0.005**2) * 0.05, rel=1e-3)
    assert least_jacobian(mesh) >= 0.2


def test_a_bend_that_would_invert_a_cell_is_lessened_and_named(capsys):
    """A thin ring between an octagon and a circle, whose vertices are close to the octagon's sides."""
    angles = np.pi / 4 * np.arange(8)
    inner = np.column_stack([np.cos(angles), np.sin(angles), 0 * angles])
    outer = 1.02 * np.stack([inner, (inner + np.roll(inner, -1, axis=0)) / 2], axis=1).reshape(-1, 3)
    i, j = np.arange(8), (np.arange(8) + 1) % 8
    cells = np.column_stack([i, 8 + 2 * i, 9 + 2 * i, i, 9 + 2 * i, j, j, 9 + 2 * i, 8 + 2 * j]).reshape(-1, 3)
    mesh = curve(Mesh(np.concatenate([inner, outer]), [Block(TRIANGLE, cells)]), 2)
    assert "8 of the 8 bent nodes stop short" in capsys.readouterr().out
    assert 0.2 <= least_jacobian(mesh) < 0.5


def test_data_reach_the_new_nodes_and_curving_twice_changes_nothing(tmp_path):
    flat = made(meshed(tmp_path, PIPE), "")
    flat.point_data["height"] = flat.points[:, 2:]
    once = curve(flat, 3)
    assert once.point_data["height"] == pytest.approx(once.points[:, 2:], abs=3e-3)
    assert np.array_equal(curve(once, 3).points, once.points)
