"""Several files make one mesh."""

import meshio
import numpy as np
import pytest

from meshing.samples import Box, as_sets, assert_is_box, compact, read_result, write_folder, write_vtp

BOX = Box()


def write_half(name, region, move=lambda points: points, box=BOX, **data):
    points, cells = compact(box.points, box.cells[box.regions == region])
    meshio.write(name, meshio.Mesh(move(points), [("tetra", cells)], {key: f(points) for key, f in data.items()}))


def write_folders(lumen, wall):
    for folder, region, end, x in ((lumen, 1, "inlet", 0), (wall, 2, "outlet", 2)):
        faces = {end: BOX.facets_at(x), "contact": BOX.facets_at(1)}
        write_folder(folder, BOX.points, "tetra", BOX.cells[BOX.regions == region], faces)


@pytest.mark.parametrize("inner", ["", "mesh-complete"])
def test_simvascular_folders_name_their_regions_and_faces(inner, convert, tmp_path):
    folders = [tmp_path / "lumen" / inner, tmp_path / "wall" / inner]
    write_folders(*folders)
    assert "between lumen and wall" in convert(*(folders if inner else [tmp_path])).stdout
    result = read_result("out.msh")
    assert_is_box(result, BOX, "lumen wall inlet outlet")
    assert as_sets(result.groups[2, "contact"]) == as_sets(BOX.points[BOX.facets_at(1)])
    assert len(result.groups) == 5 and not result.data


def test_joined_folders_pass_the_fluids_pressure_to_the_solid(piola_mesh, piola, tmp_path):
    write_folders(tmp_path / "fluid", tmp_path / "solid")
    piola_mesh("fluid solid -o box.msh")
    run = piola(
        "-mesh box.msh -order 1 -steady -fluid_density 1 -fluid_viscosity 1 -solid_density 1 -solid_young 1e6",
        "-solid_poisson 0 -bc_pressure_inlet 2 -bc_clamp outlet -probe_a 1,0.5,0.5",
    )
    assert run.history["a_dx"] == pytest.approx([2e-6], rel=1e-4)


def test_a_folder_of_quadrilaterals_has_its_lines_as_polygons(convert, piola_mesh, tmp_path):
    points = np.array([(x, y, 0) for x in range(3) for y in range(2)], dtype=float)
    write_folder(
        tmp_path / "channel", points, "quad", np.array([[0, 2, 3, 1], [2, 4, 5, 3]]), {"inlet": np.array([[0, 1]])}
    )
    for run in (convert, piola_mesh):
        run("channel -o out.msh")
        result = read_result("out.msh")
        assert as_sets(result.groups[1, "inlet"]) == [[(0, 0, 0), (0, 1, 0)]]
        assert len(result.groups[2, "channel"]) == len(result.elements[3]) == 2


@pytest.mark.parametrize(("scale", "origin"), [(1, 0), (1e-6, 0), (1, 300)])
def test_files_join_despite_single_precision(scale, origin, convert, tmp_path):
    def place(points):
        return (points + origin) * scale * np.pi

    write_half("fluid.vtu", 1, place)
    write_half("solid.vtu", 2, lambda points: place(points).astype("f4"), depth=lambda points: points[:, 0])
    write_vtp(tmp_path / "inlet.vtp", place(BOX.points), BOX.facets_at(0))
    stdout = convert("fluid.vtu solid.vtu inlet.vtp").stdout
    assert "Joined 9 coincident nodes" in stdout and "No file gives depth at 18 of the nodes" in stdout
    result = read_result("out.msh")
    assert len(result.points) == len(BOX.points)
    assert {key: len(own) for key, own in result.groups.items()} == {
        (3, "fluid"): 48,
        (3, "solid"): 48,
        (2, "inlet"): 8,
    }
    assert sorted(set(result.data["depth"][1][:, 0])) == [0, 1, 1.5, 2]


def shift_one(points):
    return points + [0, 0.02, 0] * (points == [1, 0.5, 0.5]).all(axis=1, keepdims=True)


@pytest.mark.parametrize(
    ("move", "box", "expected"),
    [
        (shift_one, BOX, "2 nodes have no partner. The worst, at (1, 0.5, 0.5), is 0.02 from"),
        (lambda points: points + [0.001, 0, 0], BOX, "18 nodes have no partner"),
        (lambda points: points - [0.001, 0, 0], BOX, "is 0.001 from"),
        (lambda points: points, Box(4), "16 nodes have no partner"),
        (lambda points: points * [1, -1, 1] + [0, 1, 0], BOX, "the same nodes but other facets"),
        (
            lambda points: points * 1000,
            BOX,
            "at a distance of 999. It spans (0, 0, 0) to (1, 1, 1), and they span (1000,",
        ),
    ],
    ids=["one node", "a gap", "an overlap", "finer", "other diagonals", "other units"],
)
def test_meshes_that_do_not_match_are_told_where_and_by_how_much(move, box, expected, convert):
    write_half("fluid.vtu", 1)
    write_half("solid.vtu", 2, move, box)
    assert expected in convert("fluid.vtu solid.vtu", status=2).stderr


def test_facets_of_another_mesh_are_refused(convert, tmp_path):
    write_half("fluid.vtu", 1)
    write_vtp(tmp_path / "moved.vtp", shift_one(BOX.points), BOX.facets_at(1))
    assert "at (1, 0.52, 0.5), is 0.02 from" in convert("fluid.vtu moved.vtp", status=2).stderr
    write_vtp(tmp_path / "turned.vtp", BOX.points * [1, -1, 1] + [0, 1, 0], BOX.facets_at(1))
    assert "is no side of any cell; 8 are not" in convert("fluid.vtu turned.vtp", status=2).stderr


def test_cells_with_nodes_of_their_own_are_joined(convert):
    loose = np.arange(BOX.cells.size).reshape(-1, 4)
    meshio.write("loose.vtu", meshio.Mesh(BOX.points[BOX.cells.ravel()], [("tetra", loose)], {}, {"id": [BOX.regions]}))
    convert("loose.vtu --group 3=x==0 --group 4=x==2")
    assert_is_box(read_result("out.msh"), BOX)


def test_a_slit_stays_open(convert):
    points = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (1, 0, 0), (0, -1, 0)], dtype=float)
    meshio.write("slit.vtu", meshio.Mesh(points, [("triangle", [[0, 1, 2], [0, 4, 3]])]))
    convert("slit.vtu")
    assert len(read_result("out.msh").points) == 5
