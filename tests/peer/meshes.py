"""Gmsh scripts and quadratic meshes as NGSolve meshes, with the regions `fluid` and `solid` and their `interface`."""

import itertools
import subprocess
import tempfile
from pathlib import Path

import meshio
import netgen.meshing
import ngsolve as ng
import numpy as np

# The ends of the edge that each further node of a quadratic simplex lies on, in meshio's order.
_EDGES = [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)]
_SIMPLEX = {1: "line3", 2: "triangle6", 3: "tetra10"}
_EDGE_FUNCTION_AT_MIDDLE = -1 / 8  # NGSolve's quadratic edge function


class MeshError(RuntimeError):
    """The script gave no mesh that the case can use."""


def _generate(script, flags):
    if not Path(script).is_file():
        raise MeshError(f"{script} is not a file")
    if Path(script).suffix == ".msh":
        return meshio.read(script, "gmsh")
    with tempfile.TemporaryDirectory() as directory:
        path = f"{directory}/mesh.msh"
        command = ["gmsh", script, "-3", "-order", "2", *flags, "-v", "1", "-bin", "-o", path]
        try:
            subprocess.run(command, check=True, capture_output=True, text=True)
        except FileNotFoundError as error:
            raise MeshError("gmsh is not on the PATH; install it") from error
        except subprocess.CalledProcessError as error:
            cause = error.stderr.partition("\n")[0]
            raise MeshError(f"Gmsh cannot mesh {script}: {cause}") from error
        return meshio.read(path, "gmsh")


def _groups(source, dimension):
    """The nodes of the simplices in each physical group of that dimension."""
    kind = _SIMPLEX[dimension]
    nodes, tags = source.get_cells_type(kind), source.get_cell_data("gmsh:physical", kind)
    return {name: nodes[tags == tag] for name, (tag, own) in source.field_data.items() if own == dimension}


def _facets(cells, dimension):
    corners = np.sort(cells[:, : dimension + 1]).tolist()
    return {facet for cell in corners for facet in itertools.combinations(cell, dimension)}


def _bulge(mesh, points, cells, numbers, order):
    """The displacement that takes the middle of each straight edge to Gmsh's node."""
    space = ng.VectorH1(mesh, order=order)
    first = {frozenset(v.nr for v in edge.vertices): space.GetDofNrs(edge)[0] for edge in mesh.edges}
    bulge = ng.GridFunction(space)
    coefficients = bulge.vec.FV().NumPy().reshape(mesh.dim, -1)
    for middle, edge in zip(cells.T[mesh.dim + 1 :], _EDGES, strict=False):
        ends = cells[:, edge]
        offsets = (points[middle] - points[ends].mean(axis=1))[:, : mesh.dim]
        dofs = [first[frozenset(pair)] for pair in numbers[ends].tolist()]
        coefficients[:, dofs] = offsets.T / _EDGE_FUNCTION_AT_MIDDLE
    return bulge


def _convert(source, order):
    dimension = int(source.field_data["fluid"][1])
    regions, facets = _groups(source, dimension), _groups(source, dimension - 1)
    facets["interface"] = np.array(sorted(_facets(regions["fluid"], dimension) & _facets(regions["solid"], dimension)))
    cells = np.vstack([regions["fluid"], regions["solid"]])
    corners = np.unique(cells[:, : dimension + 1])
    numbers = np.zeros(len(source.points), dtype=np.int32)
    numbers[corners] = np.arange(len(corners))

    built = netgen.meshing.Mesh(dim=dimension)
    built.AddPoints(source.points[corners])
    for own, groups in ((dimension, regions), (dimension - 1, facets)):
        for name, nodes in groups.items():
            built.AddElements(own, built.AddRegion(name, own), np.ascontiguousarray(numbers[nodes[:, : own + 1]]))
    mesh = ng.Mesh(built)
    return mesh, _bulge(mesh, source.points, cells, numbers, order)


def volume_ratios(displacement, regions):
    """The Jacobian of a displacement of the straight mesh, at the vertices and edge midpoints of every cell."""
    mesh = displacement.space.mesh
    corners = np.eye(mesh.dim + 1, mesh.dim)
    nodes = [tuple((a + b) / 2) for a, b in itertools.combinations_with_replacement(corners, 2)]
    points = mesh.MapToAllElements(ng.IntegrationRule(nodes, [0] * len(nodes)), mesh.Materials(regions))
    return ng.Det(ng.Id(mesh.dim) + ng.Grad(displacement))(points)


def read(script, size_factor, order, boundaries):
    """The straight mesh, and the field of degree `order` that curves it. It must have the named `boundaries`."""
    for mending in ([], ["-optimize_ho"]):
        source = _generate(script, ["-clscale", str(size_factor), *mending])
        missing = {"fluid", "solid", *boundaries} - source.field_data.keys()
        if missing:
            raise MeshError(f"{script} lacks the physical groups {', '.join(sorted(missing))}")
        mesh, bulge = _convert(source, order)
        if volume_ratios(bulge, ".*").min() > 0:
            return mesh, bulge
    raise MeshError(f"curved cells of {script} fold; use a smaller --size-factor")
