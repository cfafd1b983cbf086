"""A box of tetrahedra with groups and data, writers of it in each format, and a reader of the results through Gmsh."""

import gzip
import itertools
from dataclasses import dataclass, field

import h5py
import meshio
import numpy as np
import pytest


def thickness(points):
    return 1 + points @ [1, 2, 3]


def young(centres):
    return 1.1 + centres @ [3, 1, 2]


class Box:
    """[0, 2] x [0, 1]^2 in 12 n^3 tetrahedra: region 1 at x < 1 and 2 beyond, boundary 3 at x = 0 and 4 at x = 2."""

    def __init__(self, n=2):
        shape = (2 * n + 1, n + 1, n + 1)
        index = np.arange(np.prod(shape)).reshape(shape)
        steps = np.array(index.strides) // index.itemsize
        paths = [np.cumsum([0, *order]) for order in itertools.permutations(steps)]
        # The nodes are shuffled, so that no reader can rely on their order.
        shuffled = np.random.default_rng(1).permutation(index.size)
        self.points = np.empty((index.size, 3))
        self.points[shuffled] = np.indices(shape).reshape(3, -1).T / n
        self.cells = shuffled[(index[:-1, :-1, :-1].reshape(-1, 1, 1) + paths).reshape(-1, 4)]
        self.centres = self.points[self.cells].mean(axis=1)
        self.regions = np.where(self.centres[:, 0] < 1, 1, 2).astype(np.int32)
        ends = [self.sides_at(x) for x in (0, 2)]
        self.facets = np.concatenate([np.take_along_axis(self.cells[c], OPPOSITE[v], axis=1) for c, v in ends])
        self.boundaries = np.repeat(np.int32([3, 4]), 2 * n * n)

    def sides_at(self, x):
        """The cells with a side in that plane, and the corner opposite it."""
        on = self.points[:, 0][self.cells] == x
        cells = np.flatnonzero(on.sum(axis=1) == 3)
        return cells, on[cells].argmin(axis=1)

    def facets_at(self, x):
        cells, corners = self.sides_at(x)
        return np.unique(np.sort(np.take_along_axis(self.cells[cells], OPPOSITE[corners], axis=1)), axis=0)

    def mixed(self, tags):
        """Cells and facets in one mesh, with one array of tags."""
        cells = [("tetra", self.cells), ("triangle", self.facets)]
        return meshio.Mesh(self.points, cells, cell_data={tags: [self.regions, self.boundaries]})


OPPOSITE = np.array([[1, 2, 3], [0, 2, 3], [0, 1, 3], [0, 1, 2]])


def compact(points, elements):
    """With only the points that they use."""
    used, nodes = np.unique(elements, return_inverse=True)
    return points[used], nodes.reshape(elements.shape)


def write_vtu(path, box):
    """As vmtk does."""
    mesh = box.mixed("CellEntityIds")
    mesh.point_data["thickness"] = thickness(box.points)
    mesh.cell_data["young"] = [young(box.centres), np.zeros(len(box.facets))]
    if path.suffix == ".vtk":
        meshio.vtk.write(path, mesh, fmt_version="4.2")
    else:
        meshio.vtu.write(path, mesh, compression=None)
    return [path]


def write_vtp(path, points, polygons):
    points, polygons = compact(points, polygons)

    def array(kind, name, values, components=1):
        head = f'<DataArray type="{kind}" Name="{name}" NumberOfComponents="{components}" format="ascii">'
        return head + " ".join(map(str, np.ravel(values))) + "</DataArray>"

    offsets = polygons.shape[1] * np.arange(1, len(polygons) + 1)
    path.write_text(
        f'<VTKFile type="PolyData"><PolyData><Piece NumberOfPoints="{len(points)}" NumberOfPolys="{len(polygons)}">'
        f"<Points>{array('Float32', 'Points', points, 3)}</Points>"
        f"<Polys>{array('Int64', 'connectivity', polygons)}{array('Int64', 'offsets', offsets)}</Polys>"
        "</Piece></PolyData></VTKFile>"
    )
    return path


def write_folder(folder, points, kind, cells, faces):
    """As SimVascular does."""
    (folder / "mesh-surfaces").mkdir(parents=True)
    own_points, own_cells = compact(points, cells)
    data = {"ModelRegionID": [np.ones(len(cells), "i4")], "GlobalElementID": [np.arange(len(cells), dtype="i4") + 1]}
    meshio.write(folder / "mesh-complete.mesh.vtu", meshio.Mesh(own_points, [(kind, own_cells)], cell_data=data))
    for name, facets in faces.items():
        write_vtp(folder / "mesh-surfaces" / f"{name}.vtp", points, facets)
    return folder


def write_xdmf(path, box, data_format="HDF"):
    """The facets are in a second file, on their own points."""
    data = {"subdomains": [box.regions], "young": [young(box.centres)]}
    cells = meshio.Mesh(box.points, [("tetra", box.cells)], {"thickness": thickness(box.points)}, data)
    points, facets = compact(box.points, box.facets)
    second = path.with_stem(f"{path.stem}_facets")
    for file, mesh in (
        (path, cells),
        (second, meshio.Mesh(points, [("triangle", facets)], {}, {"f": [box.boundaries]})),
    ):
        meshio.xdmf.write(file, mesh, data_format=data_format, compression=None)
        file.write_text(file.read_text().replace("Tetrahedron", "tetrahedron").replace("Triangle", "triangle"))
    return [path, second]


def write_mixed_xdmf(path, box):
    meshio.xdmf.write(path, box.mixed("tags"), data_format="XML")
    return [path]


def write_xdmf_grids(path, box):
    """As DOLFINx does: one file, in which tags and functions are further grids that include parts of the first."""
    arrays = {"x": box.points, "cells": box.cells, "reversed": box.cells[::-1], "regions": box.regions[::-1]}
    arrays |= {"facets": box.facets, "boundaries": box.boundaries, "thickness": thickness(box.points)}
    arrays["young"] = young(box.centres)
    with h5py.File(path.with_suffix(".h5"), "w") as file:
        file.update(arrays)
    item = {
        name: f'<DataItem Dimensions="{" ".join(map(str, values.shape))}" Format="HDF">'
        f'{path.stem}.h5:/{name}</DataItem>'
        for name, values in arrays.items()
    }
    path.write_text(f"""<?xml version="1.0"?><!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>
<Xdmf Version="3.0" xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>
<Grid Name="mesh"><Topology TopologyType="Tetrahedron">{item["cells"]}</Topology>
  <Geometry GeometryType="XYZ">{item["x"]}</Geometry></Grid>
<Grid Name="ct"><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>
  <Topology TopologyType="Tetrahedron">{item["reversed"]}</Topology>
  <Attribute Name="ct" Center="Cell">{item["regions"]}</Attribute></Grid>
<Grid Name="ft"><Geometry Reference="XML">/Xdmf/Domain/Grid/Geometry</Geometry>
  <Topology TopologyType="Triangle">{item["facets"]}</Topology>
  <Attribute Name="ft" Center="Cell">{item["boundaries"]}</Attribute></Grid>
<Grid GridType="Collection" CollectionType="Temporal"><Grid>
  <xi:include xpointer="xpointer(/Xdmf/Domain/Grid[1]/*[self::Topology or self::Geometry])"/>
  <Attribute Name="thickness" Center="Node">{item["thickness"]}</Attribute>
  <Attribute Name="young" Center="Cell">{item["young"]}</Attribute></Grid></Grid>
</Domain></Xdmf>""")
    return [path]


def all_facets(box, as_met=False):
    """Every facet in one of DOLFIN's two orders, and its tag."""
    facets, first = np.unique(np.sort(box.cells, axis=1)[:, OPPOSITE].reshape(-1, 3), axis=0, return_index=True)
    facets = facets[np.argsort(first)] if as_met else facets
    x = box.points[facets, 0]
    return facets, 3 * (x == 0).all(axis=1) + 4 * (x == 2).all(axis=1)


def write_dolfin_hdf5(path, box):
    facets, tags = all_facets(box)
    functions = {"mesh": (box.cells, None), "domains": (box.cells, box.regions), "boundaries": (facets, tags)}
    functions["young"] = (box.cells, young(box.centres))
    functions["thickness"] = (np.arange(len(box.points))[:, None], thickness(box.points))
    with h5py.File(path, "w") as file:
        for name, (topology, values) in functions.items():
            file.update({f"{name}/coordinates": box.points, f"{name}/topology": topology})
            if values is not None:
                file[f"{name}/values"] = values
    return [path]


def dolfin_mesh(box, domains=""):
    vertices = "\n".join(f'<vertex index="{i}" x="{x}" y="{y}" z="{z}"/>' for i, (x, y, z) in enumerate(box.points))
    cells = "\n".join(
        '<tetrahedron index="{}" v0="{}" v1="{}" v2="{}" v3="{}"/>'.format(i, *c) for i, c in enumerate(box.cells)
    )
    mesh = f"<vertices>{vertices}</vertices><cells>{cells}</cells>{domains}"
    return f'<dolfin><mesh celltype="tetrahedron" dim="3">{mesh}</mesh></dolfin>'


def write_dolfin_functions(path, box, as_met=False):
    """As dolfin-convert does."""
    path.write_text(dolfin_mesh(box))
    paths = [path]
    for name, dim, values in (("physical", 3, box.regions), ("facet", 2, all_facets(box, as_met)[1])):
        entities = "\n".join(f'<entity index="{i}" value="{value}"/>' for i, value in enumerate(values))
        paths.append(path.with_stem(f"{path.stem}_{name}_region"))
        paths[-1].write_text(f'<dolfin><mesh_function type="uint" dim="{dim}">{entities}</mesh_function></dolfin>')
    return paths


def write_dolfin_domains(path, box):
    entries = {3: [(cell, 0, tag) for cell, tag in enumerate(box.regions)], 2: []}
    for x, tag in ((0, 3), (2, 4)):
        cells, corners = box.sides_at(x)
        entries[2] += [(c, (box.cells[c] < box.cells[c, v]).sum(), tag) for c, v in zip(cells, corners, strict=True)]
    domains = "".join(
        f'<mesh_value_collection type="uint" dim="{dim}">'
        + "".join('<value cell_index="{}" local_entity="{}" value="{}"/>'.format(*entry) for entry in own)
        + "</mesh_value_collection>"
        for dim, own in entries.items()
    )
    path.write_bytes(gzip.compress(dolfin_mesh(box, f"<domains>{domains}</domains>").encode(), 1))
    return [path]


def write_exodus(path, box):
    """The blocks 1 and 2, of which the first is named; 3 is a side set and 4 a node set."""
    from scipy.io import netcdf_file

    with netcdf_file(path, "w", version=2) as file:
        file.api_version = file.version = np.float32(5.1)
        file.floating_point_word_size, file.file_size, file.title = 8, 1, "box"
        blocks = [box.regions == 1, box.regions == 2]
        cells, corners = box.sides_at(0)
        outlet = np.flatnonzero(box.points[:, 0] == 2)
        sizes = {"time_step": None, "len_string": 33, "len_name": 33, "len_line": 81, "four": 4, "num_dim": 3}
        sizes |= {"num_nodes": len(box.points), "num_elem": len(box.cells), "num_el_blk": 2, "num_nod_var": 1}
        sizes |= {"num_side_sets": 1, "num_side_ss1": len(cells), "num_node_sets": 1, "num_nod_ns1": len(outlet)}
        sizes |= {"num_elem_var": 1}
        for number, own in enumerate(blocks, 1):
            sizes |= {f"num_el_in_blk{number}": own.sum(), f"num_nod_per_el{number}": 4}
        for name, size in sizes.items():
            file.createDimension(name, size)

        def put(name, dimensions, values, kind="i"):
            variable = file.createVariable(name, kind, dimensions.split())
            variable[:] = values
            return variable

        def put_names(name, dimension, names):
            put(name, f"{dimension} len_name", np.array(names, "S33").view("S1").reshape(-1, 33), "c")

        put("time_whole", "time_step", [0], "d")
        for axis, values in zip("xyz", box.points.T, strict=True):
            put(f"coord{axis}", "num_nodes", values, "d")
        for kind, dimension, ids in (
            ("eb", "num_el_blk", [1, 2]),
            ("ss", "num_side_sets", [3]),
            ("ns", "num_node_sets", [4]),
        ):
            put(f"{kind}_prop1", dimension, ids).name = "ID"
            put(f"{kind}_status", dimension, 1)
        put_names("eb_names", "num_el_blk", ["fluid", ""])
        put_names("name_nod_var", "num_nod_var", ["thickness"])
        put_names("name_elem_var", "num_elem_var", ["young"])
        put("vals_nod_var1", "time_step num_nodes", [thickness(box.points)], "d")
        for number, own in enumerate(blocks, 1):
            rows = f"num_el_in_blk{number}"
            put(f"connect{number}", f"{rows} num_nod_per_el{number}", box.cells[own] + 1).elem_type = "TETRA"
            put(f"vals_elem_var1eb{number}", f"time_step {rows}", [young(box.centres[own])], "d")
        put("elem_ss1", "num_side_ss1", cells + 1)
        put("side_ss1", "num_side_ss1", np.array([2, 3, 1, 4])[corners])
        put("node_ns1", "num_nod_ns1", outlet + 1)
    return [path]


def lines(*columns):
    return "".join(", ".join(map(str, row)) + "\n" for row in zip(*columns, strict=True))


# The face of Abaqus's tetrahedron that lies opposite each corner.
ABAQUS_FACES = np.array(["S3", "S4", "S2", "S1"])


def write_abaqus(path, box):
    """Flat, with gaps in the labels. The nodes are in another file; 3 is a surface and 4 a set of nodes."""
    path.with_suffix(".nodes").write_text(
        "*NODE, NSET=all\n" + lines(2 * np.arange(len(box.points)) + 5, *box.points.T)
    )
    text = f"*Heading\n** a comment\n*Include, input={path.stem}.nodes\n"
    for region in (1, 2):
        own = np.flatnonzero(box.regions == region)
        text += f"*Element, type=C3D4H,\n elset={region}\n" + lines(3 * own + 1, *(2 * box.cells[own] + 5).T)
    cells, corners = box.sides_at(0)
    text += "*Surface, name=3\n" + lines(3 * cells + 1, ABAQUS_FACES[corners])
    path.write_text(text + "*Nset, nset=4\n" + lines(2 * np.flatnonzero(box.points[:, 0] == 2) + 5))
    return [path]


def write_nastran(path, box):
    meshio.nastran.write(path, box.mixed("nastran:ref"))
    return [path]


def write_medit(path, box):
    meshio.medit.write(path, box.mixed("medit:ref"))
    if path.suffix == ".mesh":
        # As Mmg writes it.
        path.write_text(
            path.read_text().replace("End", "RequiredTriangles\n1\n1\nEnd").replace("Vertices\n", "Vertices ")
        )
    return [path]


@dataclass
class Result:
    """Elements are arrays of their nodes' positions. Groups go by dimension and by name, or else by number."""

    points: np.ndarray
    groups: dict = field(default_factory=dict)
    numbers: dict = field(default_factory=dict)
    # By Gmsh's element type.
    elements: dict = field(default_factory=dict)
    # By name: the positions of the nodes or of the cells' centres, and the values there.
    data: dict = field(default_factory=dict)


def extract(gmsh):
    model = gmsh.model
    tags, coordinates, _ = model.mesh.getNodes()
    at = np.zeros((int(tags.max()) + 1, 3))
    at[tags] = coordinates.reshape(-1, 3)
    result, centres = Result(at[tags]), {}
    for dim, entity in model.getEntities():
        for kind, own, nodes in zip(*model.mesh.getElements(dim, entity), strict=True):
            elements = at[nodes].reshape(len(own), -1, 3)
            centres.update(zip(own, elements.mean(axis=1), strict=True))
            result.elements.setdefault(kind, []).extend(elements)
            for number in model.getPhysicalGroupsForEntity(dim, entity):
                key = (dim, model.getPhysicalName(dim, number) or str(number))
                result.groups.setdefault(key, []).extend(elements)
                result.numbers[key] = number
    for view in gmsh.view.getTags():
        kind, own, values, _, components = gmsh.view.getHomogeneousModelData(view, 0)
        places = at[own] if kind == "NodeData" else np.array([centres[tag] for tag in own])
        name = gmsh.option.getString(f"View[{gmsh.view.getIndex(view)}].Name")
        result.data[name] = (places, np.array(values).reshape(-1, components))
    return result


def read_result(path):
    from piola_mesh.gmsh_nodes import gmsh_session

    with gmsh_session() as gmsh:
        gmsh.merge(str(path))
        return extract(gmsh)


def as_sets(elements):
    """Comparable whatever the order of the elements and of their nodes."""
    return sorted(sorted(map(tuple, np.round(element, 5))) for element in elements)


def assert_is_box(result, box, names="1 2 3 4", data=False):
    expected = [box.cells[box.regions == 1], box.cells[box.regions == 2], box.facets_at(0), box.facets_at(2)]
    assert len(result.points) == len(box.points)
    assert len(result.elements[4]) == len(box.cells)
    for dim, name, elements in zip((3, 3, 2, 2), names.split(), expected, strict=True):
        assert as_sets(result.groups[dim, name]) == as_sets(box.points[elements]), name
    for name, function, rows in (("thickness", thickness, box.points), ("young", young, box.cells)) if data else ():
        places, values = result.data[name]
        assert len(places) == len(rows)
        assert values[:, 0] == pytest.approx(function(places)), name
