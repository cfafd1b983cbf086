"""Every format gives the same box, and every kind of cell keeps its nodes."""

import functools

import meshio
import numpy as np
import pytest

from meshing import samples
from meshing.samples import Box, as_sets, assert_is_box, lines, read_result
from piola_mesh.assembly import assemble
from piola_mesh.errors import InputError
from piola_mesh.gmsh_nodes import GMSH_MIDDLES, gmsh_session, reference_nodes
from piola_mesh.readers import read_all
from piola_mesh.shapes import QUADRILATERAL, SHAPES

# The file, its writer, and whether the format holds data.
FORMATS = {
    "vtu": ("box.vtu", samples.write_vtu, True),
    "legacy vtk": ("box.vtk", samples.write_vtu, True),
    "xdmf with hdf5": ("box.xdmf", samples.write_xdmf, True),
    "inline xdmf": ("box.xdmf", functools.partial(samples.write_xdmf, data_format="XML"), True),
    "binary xdmf": ("box.xdmf", functools.partial(samples.write_xdmf, data_format="Binary"), True),
    "mixed xdmf": ("box.xdmf", samples.write_mixed_xdmf, False),
    "xdmf of several grids": ("box.xdmf", samples.write_xdmf_grids, True),
    "dolfin hdf5": ("box.h5", samples.write_dolfin_hdf5, True),
    "dolfin xml": ("box.xml", samples.write_dolfin_functions, False),
    "older dolfin xml": ("box.xml", functools.partial(samples.write_dolfin_functions, as_met=True), False),
    "dolfin xml with domains": ("box.xml.gz", samples.write_dolfin_domains, False),
    "exodus": ("box.exo", samples.write_exodus, True),
    "abaqus": ("box.inp", samples.write_abaqus, False),
    "nastran": ("box.bdf", samples.write_nastran, False),
    "medit": ("box.mesh", samples.write_medit, False),
    "binary medit": ("box.meshb", samples.write_medit, False),
}


@pytest.mark.parametrize("name", FORMATS)
def test_a_format_keeps_cells_groups_and_data(name, convert, piola_mesh, tmp_path):
    file, write, has_data = FORMATS[name]
    paths = write(tmp_path / file, Box())
    # The program's Python may have another VTK than that of the tests.
    if name in ("vtu", "legacy vtk", "exodus"):
        piola_mesh(*paths, "-o out.msh")
    else:
        convert(*paths)
    result = read_result("out.msh")
    assert_is_box(result, Box(), "fluid 2 3 4" if name == "exodus" else "1 2 3 4", has_data)
    assert sorted(result.numbers.values()) == [1, 2, 3, 4]


@pytest.mark.parametrize("name", FORMATS)
def test_a_truncated_file_is_refused_by_name(name, convert, tmp_path):
    file, write, _ = FORMATS[name]
    path = write(tmp_path / file, Box())[0]
    content = path.read_bytes()
    # A cut at the end of an Abaqus line leaves a valid file.
    path.write_bytes(content[: content.index(b",", len(content) // 2) if name == "abaqus" else len(content) * 2 // 3])
    assert file in convert(path, status=2).stderr


@pytest.mark.parametrize("name", ["abaqus", "nastran", "medit"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_text_may_come_from_windows(name, encoding, convert, tmp_path):
    file, write, _ = FORMATS[name]
    (path,) = write(tmp_path / file, Box())
    path.write_text(path.read_text().rstrip(), encoding, newline="\r\n")
    convert(path.rename(path.with_suffix(path.suffix.upper())))
    assert_is_box(read_result("out.msh"), Box())


def test_its_own_result_is_read_again(convert, tmp_path):
    convert(*samples.write_exodus(tmp_path / "box.exo", Box()))
    (tmp_path / "in.msh.opt").write_text('Printf("ran") > "ran.txt";')
    convert((tmp_path / "out.msh").rename("in.msh"))
    assert_is_box(read_result("out.msh"), Box(), "fluid 2 3 4", data=True)
    assert not (tmp_path / "ran.txt").exists()


def test_the_data_file_stands_for_its_xdmf_file_and_the_facets_file_is_suggested(convert, tmp_path):
    samples.write_xdmf(tmp_path / "box.xdmf", Box())
    assert "Add box_facets.xdmf to the inputs" in convert("box.xdmf").stdout
    convert("box_facets.h5 box.h5")
    assert_is_box(read_result("out.msh"), Box(), data=True)
    (tmp_path / "box.h5").unlink()
    assert "keeps its data in box.h5, which is not there" in convert("box.xdmf", status=2).stderr


def test_abaqus_instances_are_placed_and_joined(convert, tmp_path):
    box = Box()
    half = box.regions == 1
    cells, corners = box.sides_at(0)
    faces = np.unique(samples.ABAQUS_FACES[corners])
    text = "*Part, name=cube\n*Node\n" + lines(np.arange(len(box.points)) + 1, *box.points.T)
    text += "*Element, type=C3D4\n" + lines(np.arange(half.sum()) + 1, *(box.cells[half] + 1).T) + "*End Part\n"
    # The second cube is moved, then turned half about a line across its middle.
    text += "*Assembly, name=Assembly\n*Instance, name=Lumen, part=cube\n*End Instance\n"
    text += "*Instance, name=Wall, part=cube\n1., 0., 0.\n1.5, 0.5, 0.5, 1.5, 1.5, -0.5, 180.\n*End Instance\n"
    for name, instance in (("inlet", "Lumen"), ("outlet", "Wall")):
        for face in faces:
            text += f"*Elset, elset=_{name}_{face}, internal, instance={instance}\n"
            text += lines(cells[samples.ABAQUS_FACES[corners] == face] + 1)
        text += f"*Surface, type=ELEMENT, name={name}\n" + "".join(f"_{name}_{face}, {face}\n" for face in faces)
    (tmp_path / "job.inp").write_text(
        text + f"*Elset, elset=first, instance=Wall, generate\n1, {half.sum()}, 2\n*End Assembly"
    )
    convert("job.inp")
    result = read_result("out.msh")
    assert_is_box(result, box, "Lumen Wall inlet outlet")
    assert len(result.groups) == 5 and len(result.groups[3, "first"]) == half.sum() / 2


@pytest.mark.parametrize("name", ["skin.stl", "text.stl", "skin.ply", "skin.obj", "skin.vtp"])
def test_a_surface_is_read_as_one_piece(name, tmp_path):
    box, path = Box(), tmp_path / name
    triangles = np.concatenate(
        [box.facets_at(0), [[*edge, box.points.sum(axis=1).argmax()] for edge in box.facets[:1, :2]]]
    )
    if name == "skin.vtp":
        samples.write_vtp(path, box.points[triangles.ravel()], np.arange(triangles.size).reshape(-1, 3))
    else:
        mesh = meshio.Mesh(box.points, [("triangle", triangles.astype("i4"))])
        meshio.write(path, mesh, **({"binary": name == "skin.stl"} if name.endswith("stl") else {}))
    surface = assemble(read_all([path]))
    assert len(surface.points) == 10
    assert as_sets(surface.points[surface.cells[0].nodes]) == as_sets(box.points[triangles])
    if name.endswith("stl"):
        path.write_bytes(path.read_bytes()[:-70])
        with pytest.raises(InputError, match="cut short|damaged"):
            read_all([path])


def test_the_table_of_middle_nodes_is_gmshs():
    for shape, middles in GMSH_MIDDLES.items():
        nodes = reference_nodes(shape, 2)
        expected = [nodes[list(map(int, corners))].mean(axis=0) for corners in middles.split()]
        assert nodes[shape.corners :] == pytest.approx(np.array(expected)), shape.name


def bent(points):
    """Quadratic, so that serendipity cells hold it exactly."""
    return points + 0.1 * points[:, [1, 2, 0]] ** 2


def write_with_gmsh(path, shape, order, complete=True):
    """Two cells of the shape, or twelve tetrahedra, bent. Returns Gmsh's own view of them."""
    with gmsh_session() as gmsh:
        geo = gmsh.model.geo
        line = geo.extrude([(0, geo.addPoint(0, 0, 0))], 1, 0, 0, [2 if shape != "prism" else 1])[1]
        square = geo.extrude([line], 0, 1, 0, [1], recombine=shape == "hexahedron")[1]
        volume = geo.extrude([square], 0, 0, 1, [1], recombine=shape != "tetrahedron")[1]
        geo.synchronize()
        gmsh.model.addPhysicalGroup(3, [volume[1]])
        gmsh.option.setNumber("Mesh.SecondOrderIncomplete", not complete)
        gmsh.model.mesh.generate(3)
        gmsh.model.mesh.setOrder(order)
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        for tag, point in zip(tags, bent(coordinates.reshape(-1, 3)), strict=True):
            gmsh.model.mesh.setNode(tag, point, [])
        if path:
            gmsh.write(str(path))
        (cells,) = (own for key, own in samples.extract(gmsh).groups.items() if key[0] == 3)
        return np.array(cells)


def assert_same_cells(cells, expected, tolerance=1e-9):
    """Node by node."""
    cells, expected = (
        np.array(sorted(each, key=lambda cell: tuple(cell[:4].sum(axis=0).round(3)))) for each in (cells, expected)
    )
    assert cells == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize("shape", ["tetrahedron", "hexahedron", "prism"])
@pytest.mark.parametrize("ending", ["vtk", "inp", "bdf"])
def test_curved_cells_keep_their_nodes_and_are_completed(shape, ending, convert, tmp_path):
    write_with_gmsh(tmp_path / f"cells.{ending}", shape, 2, complete=False)
    convert(f"cells.{ending}")
    result = read_result("out.msh")
    (cells,) = result.elements.values()
    assert_same_cells(cells, write_with_gmsh(None, shape, 2), 1e-5)
    assert len(result.points) == {"prism": 27}.get(shape, 45)


@pytest.mark.parametrize(
    ("kind", "order"),
    [("TriQuadraticHexahedron", 2), ("BiQuadraticQuadraticWedge", 2), ("QuadraticPyramid", 2)]
    + [
        ("LagrangeTetra", 3),
        ("LagrangeTetra", 4),
        ("LagrangeHexahedron", 3),
        ("LagrangeWedge", 2),
        ("LagrangeTriangle", 4),
    ],
)
def test_vtks_reference_cells_become_gmshs(kind, order, convert, tmp_path):
    from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkIOXML

    shape = next(
        shape for shape in SHAPES if shape.name[:5] in kind.lower().replace("wedge", "prism").replace("quadratic", "")
    )
    cell, size = getattr(vtkCommonDataModel, f"vtk{kind}")(), 13 if "Pyramid" in kind else shape.node_count(order)
    if "Lagrange" in kind:
        cell.GetPointIds().SetNumberOfIds(size)
        cell.GetPoints().SetNumberOfPoints(size)
        if hasattr(cell, "SetUniformOrderFromNumPoints"):
            cell.SetUniformOrderFromNumPoints(size)
        cell.Initialize()
    places = np.reshape(cell.GetParametricCoords(), (-1, 3))[:size]
    expected = reference_nodes(shape, order)
    if shape.name == "pyramid":
        places = np.array([*places[:5], *(places[list(cell_edge(cell, edge))].mean(axis=0) for edge in range(8))])
        # The affine map that takes three corners of the base, and the apex, to VTK's.
        homogeneous = np.column_stack([expected, np.ones(14)])
        expected = homogeneous @ np.linalg.solve(homogeneous[[0, 1, 2, 4]], places[[0, 1, 2, 4]])
    else:
        expected = (expected - expected.min(axis=0)) / np.ptp(expected, axis=0)
    grid, points = vtkCommonDataModel.vtkUnstructuredGrid(), vtkCommonCore.vtkPoints()
    for place in places:
        points.InsertNextPoint(place)
    grid.SetPoints(points)
    grid.InsertNextCell(cell.GetCellType(), size, list(range(size)))
    writer = vtkIOXML.vtkXMLUnstructuredGridWriter()
    writer.SetFileName("cell.vtu")
    writer.SetInputData(grid)
    writer.Write()
    convert("cell.vtu")
    ((result,),) = read_result("out.msh").elements.values()
    assert result[:, : shape.dim] == pytest.approx(expected, abs=1e-6)


def cell_edge(cell, edge):
    for node in range(cell.GetNumberOfPoints()):
        cell.GetPointIds().SetId(node, node)
    ids = cell.GetEdge(edge).GetPointIds()
    assert ids.GetId(2) == 5 + edge
    return ids.GetId(0), ids.GetId(1)


def test_facets_of_curved_cells_get_their_cells_nodes(convert, tmp_path):
    write_with_gmsh(tmp_path / "cells.msh", "hexahedron", 3)
    stdout = convert("cells.msh --group skin=1").stdout
    facets = np.array(read_result("out.msh").groups[2, "skin"])
    assert facets.shape == (10, 16, 3)
    # A bent facet is the image of a flat one, whose nodes are spaced as the reference element's.
    flat = facets.copy()
    for _ in range(30):
        flat = facets - 0.1 * flat[..., [1, 2, 0]] ** 2
    spacing = (reference_nodes(QUADRILATERAL, 3) + 1) / 2
    assert flat == pytest.approx(flat[:, :1] + spacing @ (flat[:, [1, 3]] - flat[:, :1]), abs=1e-9)
    # The Jacobian of the bend is 1 + 0.008 x y z.
    assert " 1.001\n" in stdout


def test_data_get_names_and_components_that_piola_takes(convert, tmp_path):
    box = Box()
    point_data = {
        "Wall thickness (mm)": samples.thickness(box.points),
        "x": box.points[:, :2],
        "GlobalNodeID": box.points[:, 0],
    }
    cell_data = {
        "stress": [np.tile(np.arange(6.0), (len(box.cells), 1))],
        "E": [np.where(box.regions == 1, np.nan, 2.5)],
    }
    meshio.write("box.vtu", meshio.Mesh(box.points, [("tetra", box.cells)], point_data, cell_data))
    assert "48 values of E are not finite" in convert("box.vtu").stdout
    data = read_result("out.msh").data
    assert set(data) == {"Wall_thickness_mm", "x_data", "E", *(f"stress_{index}" for index in range(1, 7))}
    assert data["x_data"][1] == pytest.approx(data["x_data"][0] * [1, 1, 0])
    assert (data["stress_6"][1] == 5).all()
    assert data["E"][1][:, 0].tolist() == np.where(data["E"][0][:, 0] < 1, 0, 2.5).tolist()


def test_tags_that_are_not_evident_must_be_named(convert):
    box = Box()
    data = {"a": [box.regions - 1], "b": [box.regions * 10]}
    meshio.write("box.vtu", meshio.Mesh(box.points, [("tetra", box.cells)], cell_data=data))
    assert "any of the arrays a, b could number its regions" in convert("box.vtu", status=2).stderr
    assert "There are: a, b." in convert("box.vtu --tags c", status=2).stderr
    convert("box.vtu --tags none")
    assert not read_result("out.msh").groups
    convert("box.vtu --tags a")
    result = read_result("out.msh")
    assert result.numbers == {(3, "1"): 1, (3, "0"): 2}
    assert as_sets(result.groups[3, "0"]) == as_sets(box.points[box.cells[box.regions == 1]])
