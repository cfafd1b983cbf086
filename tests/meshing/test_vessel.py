"""Meshing a vessel from the surface of its lumen."""

import re

import numpy as np
import pytest
from vtkmodules.vtkIOGeometry import vtkSTLWriter

from meshing.geometries import blocks_of, from_segment, level_set, points_of, radii, size_of, surface, tube
from piola_mesh.errors import InputError
from piola_mesh.formula import Formula
from piola_mesh.measures import qualities, sizes
from piola_mesh.topology import Sides, region_sets
from piola_mesh.vessel import mesh_vessel
from piola_mesh.vessel.surface import Surface


def vessel(points, triangles, size=None, layers=2, wall="0.2", **point_data):
    """Also checks that the cells are sound and conform, and that the groups name each outer or wetted facet once."""
    mesh = mesh_vessel(surface(points, triangles, **point_data), size, layers, wall and Formula(wall, "--wall"))
    sides = Sides(mesh)
    assert qualities(mesh.points, mesh.cells).min() > 0.01
    assert sides.multiplicity.max() == 2
    assert np.array_equal(np.sort(sides.find(mesh.facets)), sides.between(region_sets(mesh)))
    return mesh


def edge_lengths(mesh, name):
    corners = mesh.points[blocks_of(mesh, name)[0].nodes]
    return np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2), corners.mean(axis=1)


def named_position(text, words):
    return np.array(re.search(rf"{words}[^\n]*? (?:at|around) \((.*?)\)", text)[1].split(","), dtype=float)


def fork(spread):
    def level(points):
        ends = [((0, 0, -20), 1.01), ((spread * 20, 0, 20), 0.81), ((-spread * 20, 0, 20), 0.61)]
        return np.min([from_segment(points, (0, 0, 0), end) - radius for end, radius in ends], axis=0)

    return level_set(level, (-3.5, -1.5, -2), (3.5, 1.5, 5.5), 0.25)


@pytest.mark.parametrize(("along", "scale"), [(8, 1), (1, 1e-6)], ids=["regular", "slivers in other units"])
def test_a_tube_gets_layers_a_wall_and_caps(along, scale):
    points, triangles = tube(32, along)
    mesh = vessel(scale * (points + [0, 0, 100]), triangles, 0.3 * scale, 3, f"{0.2 * scale}")
    mesh.points /= scale
    assert [group.name for group in mesh.boundaries] == ["cap_1", "cap_2", "interface", "ends", "outside"]
    assert radii(points_of(mesh, "interface")) == pytest.approx(1, abs=1e-4)
    assert radii(points_of(mesh, "outside")) == pytest.approx(1.2, abs=1e-3)
    assert np.abs(points_of(mesh, "ends")[:, 2] - 101.5) == pytest.approx(1.5, abs=1e-12)
    assert edge_lengths(mesh, "interface")[0].mean() == pytest.approx(0.3, rel=0.1)
    assert size_of(mesh, "fluid") == pytest.approx(3 * np.pi, rel=0.02)
    # The layers are 1/9, 1/6 and 1/4 of the size thick, from the wall inward.
    depths = np.sort(1 - radii(points_of(mesh, "fluid")))[: 4 * len(points_of(mesh, "interface"))]
    assert np.diff(depths.reshape(4, -1).mean(axis=1)) == pytest.approx(0.3 / np.array([9, 6, 4]), rel=0.1)


def test_without_a_wall_there_is_only_fluid():
    mesh = vessel(*tube(), layers=None, wall=None)
    assert [group.name for group in mesh.regions + mesh.boundaries] == ["fluid", "cap_1", "cap_2", "wall"]


def test_the_thickness_follows_a_formula_in_the_surfaces_data():
    points, triangles = tube()
    mesh = vessel(points, triangles, wall="thickness + 0.02*z", thickness=0.1 + 0.08 * points[:, 2:])
    outside = points_of(mesh, "outside")
    assert radii(outside) == pytest.approx(1.1 + 0.1 * outside[:, 2], abs=5e-3)
    assert mesh.point_data["thickness"][:, 0] == pytest.approx(0.1 + 0.08 * mesh.points[:, 2], abs=0.03)


def test_cells_shrink_in_a_stenosis():
    points, triangles = tube(24, 40, 6)
    points[:, :2] *= 1 - 0.75 * np.exp(-((points[:, 2:] - 3) ** 2))
    lengths, centres = edge_lengths(vessel(points, triangles, wall="0.1"), "interface")
    assert lengths[np.abs(centres[:, 2] - 3) < 0.2].mean() == pytest.approx(0.3 * 0.5, rel=0.2)
    assert lengths[centres[:, 2] < 0.7].mean() == pytest.approx(0.5, rel=0.2)


def test_the_sharp_edges_of_a_square_duct_stay():
    mesh = vessel(*tube(4, 1), wall="0.1")
    assert size_of(mesh, "fluid") == pytest.approx(6, rel=1e-12)


def test_a_rough_surface_is_meshed_evenly():
    points, triangles = level_set(lambda p: from_segment(p, (0, 0, -9), (2, 0, 9)) - 1, (-1, -2, 0), (3, 2, 3), 0.2)
    mesh = vessel(points + np.random.default_rng(1).normal(0, 0.02, points.shape), triangles, 0.5)
    assert edge_lengths(mesh, "interface")[0] == pytest.approx(0.5, abs=0.3)


def test_a_wall_is_thinned_where_it_would_meet_itself_in_a_fork(capsys):
    mesh = vessel(*fork(0.22), wall="0.3")
    x, y, z = named_position(capsys.readouterr().out, "to keep the wall")
    assert abs(x) < 0.5 and abs(y) < 0.7 and 2.5 < z < 5
    areas = [size_of(mesh, f"cap_{number}") for number in (1, 2, 3)]
    assert areas == pytest.approx(np.pi * np.array([1.01, 0.81, 0.61]) ** 2, rel=0.1)
    # No point in the crotch is in two cells.
    corners = mesh.points[mesh.cells[0].nodes]
    corners = corners[(np.abs(corners[..., 0]) < 0.5).any(axis=1) & (corners[..., 2] > 2).any(axis=1)]
    samples = np.random.default_rng(0).uniform([-0.3, -0.5, 2.5], [0.2, 0.5, 5.5], (400, 3))
    local = (samples - corners[:, :1]) @ np.linalg.inv(corners[:, 1:] - corners[:, :1])
    assert ((local > 0).all(axis=2) & (local.sum(axis=2) < 1)).sum(axis=0).max() == 1


def test_holes_flipped_triangles_and_specks_are_mended_and_named(capsys):
    points, triangles = tube(32, 16)
    triangles = triangles[np.linalg.norm(points[triangles].mean(axis=1) - [1, 0, 1.5], axis=1) > 0.25][:, ::-1]
    triangles[40] = triangles[40, ::-1].copy()
    speck = np.array([[5, 0, 0], [5, 0.3, 0], [5, 0, 0.3]])
    mesh = vessel(np.concatenate([points, speck]), np.vstack([triangles, triangles[7], len(points) + np.arange(3)]))
    text = capsys.readouterr().out
    assert named_position(text, "filled 1 hole") == pytest.approx([1, 0, 1.5], abs=0.1)
    assert named_position(text, "over 1 flipped") == pytest.approx(points[triangles[40]].mean(axis=0), abs=1e-5)
    assert named_position(text, "1 of the surface's triangles") == pytest.approx(
        points[triangles[7]].mean(axis=0), abs=1e-5
    )
    assert named_position(text, "1 small loose") == pytest.approx([5, 0.1, 0.1])
    assert radii(points_of(mesh, "outside")) == pytest.approx(1.2, abs=0.05)
    assert len(mesh.boundaries) == 5


def test_a_ragged_slanted_opening_is_cut_flat(capsys):
    points, triangles = tube(32, 24, 4)
    centres = points[triangles].mean(axis=1)
    mesh = vessel(points, triangles[centres[:, 2] - 0.5 * centres[:, 0] > 1])
    assert named_position(capsys.readouterr().out, "the opening") == pytest.approx([0, 0, 1], abs=0.1)
    cap = points_of(mesh, "cap_1")
    _, spreads, axes = np.linalg.svd(cap - cap.mean(axis=0))
    assert spreads[2] < 1e-12
    assert axes[2] / axes[2, 2] == pytest.approx([-0.5, 0, 1], abs=0.05)


def test_the_flat_caps_of_a_closed_surface_are_its_openings():
    closed = Surface(*tube()).with_fans([np.arange(24), 24 * 8 + np.arange(24)[::-1]])
    mesh = vessel(closed.points, closed.triangles)
    assert sizes(mesh.points, blocks_of(mesh, "cap_2")).sum() == pytest.approx(np.pi, rel=0.05)


def with_fin():
    points, triangles = tube()
    return np.vstack([points, [2, 0, 0]]), np.vstack([triangles, [0, 24, len(points)]])


def two_tubes():
    points, triangles = tube()
    return np.vstack([points, points + [3, 0, 0]]), np.vstack([triangles, triangles + len(points)])


def through_itself():
    points, triangles = tube(12, 60, 1)
    t = 3 * points[:, 2] - 1.5
    centre, tangent = 3 * np.column_stack([t**2, t**3 - t, 0 * t]), np.column_stack([2 * t, 3 * t**2 - 1, 0 * t])
    across = np.cross(tangent, [0, 0, 1]) / np.linalg.norm(tangent, axis=1, keepdims=True)
    return centre + 0.6 * (points[:, :1] * across + points[:, 1:2] * [0, 0, 1]), triangles


def ball():
    return level_set(lambda points: np.linalg.norm(points, axis=-1) - 1.01, (-2, -2, -2), (2, 2, 2), 0.25)


def dome():
    points, triangles = ball()
    return points, triangles[points[triangles][..., 2].min(axis=1) > 0.8]


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        (with_fin, {}, r"3 triangles share the edge at \(1, 0, 0.1875\)"),
        (two_tubes, {}, "in 2 pieces"),
        (through_itself, {}, r"passes through itself at \([23]\."),
        (ball, {}, "closed, and has no flat caps"),
        (dome, {}, "too large for a hole"),
        (tube, {"size": 1e-4}, "units after --scale"),
        (tube, {"wall": "300"}, "units after --scale"),
        (tube, {"wall": "z - 1"}, "the thickness is -1 at"),
        (lambda: fork(0.22), {"wall": "3"}, "no room for the wall at"),
    ],
)
def test_what_cannot_be_mended_is_named(shape, options, message):
    with pytest.raises(InputError, match=message):
        vessel(*shape(), **options)


def test_an_stl_file_becomes_a_tube_that_swells_as_lames(tmp_path, piola, convert):
    """With sliding ends the wall is in plane strain."""
    writer = vtkSTLWriter()
    writer.SetInputData(Surface(*tube(length=0.5)).polydata())
    writer.SetFileName(str(tmp_path / "tube.stl"))
    writer.Write()
    convert("tube.stl --scale 1e-3 --size 5e-4 --wall 3e-4 --curve")
    wall = "-solid_density 1000 -solid_young 1e6 -solid_poisson 0.3 -bc_slip ends -bc_support_outside 1e3,0"
    fluid = "-fluid_density 1000 -fluid_viscosity 1 -bc_pressure_cap_1 100 -bc_pressure_cap_2 100"
    history = piola("-mesh out.msh -steady -probe_a 1.15e-3,0,2e-4 -probe_b -1.15e-3,0,2e-4", wall, fluid).history
    swelling = 1.3 * 100 / 1e6 / (1.3**2 - 1) * (0.4 * 1.15 + 1.3**2 / 1.15) * 1e-3
    assert (history["a_dx"] - history["b_dx"]) / 2 == pytest.approx([swelling], rel=0.01)
