"""Where the nodes of Gmsh's elements lie, and how other formats number them."""

import functools
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from .errors import InputError
from .mesh import Floats, Indices
from .shapes import HEXAHEDRON, LINE, PRISM, PYRAMID, QUADRILATERAL, TETRAHEDRON, TRIANGLE, Shape

# The nodes after the corners in elements of order 2, each as the corners that it lies amid.
GMSH_MIDDLES = {
    LINE: "01",
    TRIANGLE: "01 12 02",
    QUADRILATERAL: "01 12 23 03 0123",
    TETRAHEDRON: "01 12 02 03 23 13",
    HEXAHEDRON: "01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567 01234567",
    PRISM: "01 02 03 12 14 25 34 35 45 0134 0235 1245",
    PYRAMID: "01 03 04 12 14 23 24 34 0123",
}
# VTK's order, which is also that of XDMF, Abaqus and meshio.
VTK_MIDDLES = GMSH_MIDDLES | {
    TETRAHEDRON: "01 12 02 03 13 23",
    HEXAHEDRON: "01 12 23 03 45 56 67 47 04 15 26 37 0347 1256 0145 2367 0123 4567 01234567",
    PRISM: "01 12 02 34 45 35 03 14 25 0134 1245 0235",
    PYRAMID: "01 12 23 03 04 14 24 34 0123",
}


def columns_from_vtk(shape: Shape, nodes: int) -> list[int]:
    """For each node of Gmsh's element of order 1 or 2, its place in VTK's."""
    theirs, ours = VTK_MIDDLES[shape].split(), GMSH_MIDDLES[shape].split()
    return [*range(shape.corners), *(shape.corners + theirs.index(node) for node in ours)][:nodes]


@contextmanager
def gmsh_session() -> Iterator[Any]:
    """The Gmsh module, silent and without the user's settings. Sessions do not nest."""
    import gmsh

    gmsh.initialize([], False)
    try:
        gmsh.option.setNumber("General.Terminal", 0)
        yield gmsh
    finally:
        gmsh.finalize()


@functools.cache
def reference_nodes(shape: Shape, order: int) -> Floats:
    """The nodes of the complete reference element, a row each."""
    with gmsh_session() as gmsh:
        try:
            coordinates = gmsh.model.mesh.getElementProperties(shape.gmsh_type(shape.node_count(order)))[4]
        except Exception:
            raise InputError(f"this Gmsh knows no {shape.name} of order {order}. Export the mesh at order 2.") from None
    return np.array(coordinates, dtype=float).reshape(shape.node_count(order), shape.dim)


def nearest_nodes(wanted: Floats, nodes: Floats) -> Indices:
    """Which of a reference element's nodes are at the wanted places."""
    distances = np.linalg.norm(wanted[:, None] - nodes, axis=2)
    assert distances.min(axis=1).max() < 1e-9
    return np.asarray(distances.argmin(axis=1))


def side_shape(side: tuple[int, ...]) -> Shape:
    return {2: LINE, 3: TRIANGLE, 4: QUADRILATERAL}[len(side)]


@functools.cache
def side_nodes(shape: Shape, order: int, side: tuple[int, ...]) -> list[int]:
    """The cell's nodes that make up one of its sides, in the order of that side's own element."""
    if order == 1:
        return list(side)
    cell, own = reference_nodes(shape, order), reference_nodes(side_shape(side), order)
    # Sides of reference elements are flat, so the map of the corners is affine.
    homogeneous = np.column_stack([own, np.ones(len(own))])
    affine = np.linalg.lstsq(homogeneous[: len(side)], cell[list(side)], rcond=None)[0]
    return [int(node) for node in nearest_nodes(homogeneous @ affine, cell)]


@functools.cache
def quadrature(shape: Shape, order: int) -> tuple[Floats, Floats]:
    """Weights, and the reference gradients of the nodal functions by point, node and direction."""
    kind = shape.gmsh_type(shape.node_count(order))
    with gmsh_session() as gmsh:
        points, weights = gmsh.model.mesh.getIntegrationPoints(kind, f"Gauss{2 * order + 1}")
        gradients = gmsh.model.mesh.getBasisFunctions(kind, points, "GradLagrange")[1]
    return np.array(weights), np.array(gradients).reshape(len(weights), -1, 3)[:, :, : shape.dim]
