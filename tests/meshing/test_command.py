"""The options, the summary, the picture and the failures."""

import re
import resource
import subprocess

import matplotlib.image
import meshio
import numpy as np
import pytest

from meshing.samples import Box, as_sets, assert_is_box, read_result, write_vtu
from piola_mesh import split
from piola_mesh.formula import Formula
from piola_mesh.measures import qualities, sizes
from piola_mesh.mesh import Block, Group, Mesh
from piola_mesh.shapes import HEXAHEDRON, PRISM, PYRAMID, QUADRILATERAL, TETRAHEDRON
from piola_mesh.topology import Sides, distinct_rows
from support.program import EXECUTABLE

BOX = Box()


@pytest.fixture(autouse=True)
def box_file(tmp_path):
    write_vtu(tmp_path / "box.vtu", BOX)


def test_formulas_mark_an_unmarked_mesh_after_scaling(convert):
    meshio.write("bare.vtu", meshio.Mesh(BOX.points * 1000, [("tetra", BOX.cells)]))
    convert(
        "bare.vtu --scale 1e-3 --region fluid=x<1 --region solid=1 --group inlet=x==0",
        "--group 'outlet=x > 1.9 && y <= 0.5' --group 'Outlet=x > 1.9' --group wall=outer --group contact=1",
    )
    result = read_result("out.msh")
    assert_is_box(result, BOX, "fluid solid inlet outlet")
    assert len(result.groups[2, "wall"]) == 64
    assert as_sets(result.groups[2, "contact"]) == as_sets(BOX.points[BOX.facets_at(1)])


def test_formulas_use_the_files_data_and_keep_its_groups(convert):
    convert("box.vtu --region solid=CellEntityIds==2 --group 'thin=thickness <= 3.5 && x == 0'")
    result = read_result("out.msh")
    assert_is_box(result, BOX, "1 solid 3 4", data=True)
    assert len(result.groups[3, "2"]) == 48
    assert as_sets(result.groups[2, "thin"]) == [
        [(0, 0, 0), (0, 0, 0.5), (0, 0.5, 0.5)],
        [(0, 0, 0), (0, 0.5, 0), (0, 0.5, 0.5)],
    ]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2 + 2^3^2", 508),
        ("x < 1 ? 10 : y < 4 ? max(1, z > 0 ? 7 : 8, 2) : 30", 7),
        ("x > 1 && y > 5 || z == 4", 1),
        ("1 < x < 1.5", 0),
        ("hypot(y, z) + atan2(1, 1) / pi + (x != 2)", 5.25),
    ],
)
def test_formulas(text, value):
    assert Formula(text, "--wall")(np.array([[2.0, 3, 4]])) == pytest.approx([value])


def test_the_summary_has_the_exact_sizes(convert):
    stdout = re.sub(" +", " ", convert("box.vtu --scale 2").stdout)
    for line in (
        "3D, order 1: 45 nodes, 96 tetrahedra",
        "box (0, 0, 0) to (4, 2, 2)",
        # The mean ratio of a sixth of a cube: 12 (3 V)^(2/3) over the sum of the edges' squares.
        f"quality {12 * 0.5 ** (2 / 3) / 10:.3g} ",
        "point data thickness, from 1 to 8",
        "\n 2 48 8\n",
        "\n 4 8 4 (4, 1, 1) on 2\n",
        "(in no group) 64 32 (2, 1, 1) on 1, on 2",
        "(in no group) 8 4 (2, 1, 1) between 1 and 2",
    ):
        assert line in stdout


def test_the_picture_shows_each_group_in_its_place(convert):
    convert("box.vtu --picture groups.png")
    image = matplotlib.image.imread("groups.png")
    rows, columns = np.nonzero((image[..., 0] > 0.4) & (image[..., 1:3].max(axis=2) < 0.2))
    # Three panels a row: the two ends in red, at the left and the right of theirs.
    panel, across = np.divmod(columns / image.shape[1] * 3, 1)
    assert set(panel) == {0, 1} and rows.max() < image.shape[0] / 2
    assert across[panel == 0].mean() < 0.35 and across[panel == 1].mean() > 0.65


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("none.vtu", "none.vtu: there is no such file"),
        ("empty.vtu", "empty.vtu is empty"),
        ("text.txt", "no known format has this ending"),
        ("text.msh", "does not start with $MeshFormat"),
        ("text.h5", "text.h5 is damaged"),
        ("text.exo", "text.exo is damaged"),
        ("text.stl", "text.stl"),
        ("text.inp", "text.inp holds no cells"),
        ("folder", "no mesh folder of SimVascular's"),
        ("box.vtu --scale 0", "0 is not a positive number"),
        ("box.vtu --order 3", "Add --curve"),
        ("box.vtu --wall 0.1", "--wall is for surfaces"),
        ("box.vtu -o out.vtu", "Give it the ending .msh"),
        ("text.msh -o text.msh", "would replace an input"),
        ("box.vtu --group x==0", "write NAME=FORMULA"),
        ("box.vtu --group a=x<(", "this is no formula"),
        ("box.vtu --group a=w<0", "w is unknown. It may use: thickness, outer, x, y, z, pi."),
        ("box.vtu --group a=x.real", "is not understood"),
        ("box.vtu --group a=1/x", "no finite value at (0, "),
        ("box.vtu --group a=x>5", "go from (0, 0, 0) to (2, 1, 1)"),
        ("box.vtu --region a=1 --region b=x<1", "an earlier formula has taken all"),
    ],
)
def test_bad_input_gets_one_message(arguments, expected, convert, tmp_path):
    (tmp_path / "empty.vtu").touch()
    (tmp_path / "folder").mkdir()
    for ending in ("txt", "msh", "h5", "exo", "stl", "inp"):
        (tmp_path / f"text.{ending}").write_text("Not a mesh.\n")
    assert expected in convert(arguments, status=2).stderr


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ([[0, 1, 2, 3], [0, 1, 2, 9]], "uses a node that is not in the file"),
        ([[0, 1, 2, 3], [0, 1, 2, 4]], "the cell at (0.5, 0.5, 0) is flat"),
        ([[0, 1, 2, 3], [0, 1, 2, 5], [0, 1, 2, 6]], "cells overlap"),
    ],
)
def test_a_broken_mesh_is_refused(cells, expected, convert):
    points = np.array([(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (0, 0, -1), (0, 0, 2)], dtype=float)
    meshio.write("bad.vtu", meshio.Mesh(points, [("tetra", cells)]))
    assert expected in convert("bad.vtu", status=2).stderr


def test_a_failed_write_leaves_the_earlier_result(convert, tmp_path):
    assert "-o no/out.msh cannot be written" in convert("box.vtu -o no/out.msh", status=4).stderr
    assert "--picture no/a.png cannot be written" in convert("box.vtu --picture no/a.png", status=4).stderr
    (tmp_path / "out.msh").write_text("earlier")
    done = subprocess.run(
        [EXECUTABLE.with_name("piola-mesh"), "box.vtu", "-o", "out.msh"],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 4 and "File too large" in done.stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["box.vtu", "out.msh"]
    assert (tmp_path / "out.msh").read_text() == "earlier"


def test_rows_too_large_for_one_integer_are_told_apart():
    rows = np.array([[0, 0, 0, 1], [2**32, 0, 0, 1], [0, 0, 0, 1], [0, 2**32 - 2, 0, 1]])
    assert [own.tolist() for own in distinct_rows(rows)] == [[0, 1, 3], [0, 1, 0, 2]]


@pytest.mark.parametrize("seed", range(5))
def test_mixed_cells_are_cut_into_conforming_simplices(seed):
    """Three cubes in a row: a hexahedron, six pyramids and two prisms, with their nodes in any order."""
    points = np.array([*((x, y, z) for x in range(4) for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))), (1.5, 0.5, 0.5)])
    pyramids = [[*(4 + np.array(side[::-1])), 16] for side in HEXAHEDRON.sides]
    cells = {HEXAHEDRON: [range(8)], PYRAMID: pyramids, PRISM: [[8, 9, 13, 11, 10, 14], [8, 13, 12, 11, 14, 15]]}
    order = np.random.default_rng(seed).permutation(len(points))
    mesh = Mesh(points[np.argsort(order)], [Block(shape, order[np.array(nodes)]) for shape, nodes in cells.items()])
    mesh.regions, mesh.cell_data = [Group(np.arange(1, 7), "middle")], {"cube": np.array([[0], *[[1]] * 6, [2], [2]])}
    mesh.add_boundary([Block(QUADRILATERAL, order[np.array([[0, 1, 2, 3]])])], "end")
    cut = split.simplices(mesh)
    split.orient(cut)
    corners, sides = cut.points[cut.cells[0].nodes], Sides(cut)
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert volumes.min() > 0 and volumes.sum() == pytest.approx(3)
    assert sizes(cut.points, sides.facets(sides.outer())[0]).sum() == pytest.approx(14)
    assert volumes[cut.regions[0].members].sum() == pytest.approx(1)
    assert cut.cell_data["cube"][:, 0].tolist() == np.floor(corners[:, :, 0].mean(axis=1)).tolist()
    assert np.isin(sides.find(cut.facets), sides.outer()).tolist() == [True, True]
    assert cut.cells[0].shape == TETRAHEDRON and qualities(mesh.points, mesh.cells[:1]) == pytest.approx([1])
