"""Bends the boundaries of a mesh of straight simplices, and the interfaces between its regions, onto the smooth
surfaces through their vertices."""

from dataclasses import replace

import numpy as np

from ..errors import InputError, notice, position
from ..mesh import Block, Floats, Indices, Mesh
from ..simplices import SHARP_DEGREES, length, number_sets, unit
from ..topology import NONE, Sides, region_sets
from .element import Element, lattice
from .interior import Extension, Targets
from .smooth import bend_facets


def _surface(mesh: Mesh) -> tuple[Block, Indices]:
    """The outer facets and those between regions, and labels that are equal for facets in the same boundaries."""
    sides, regions = Sides(mesh), region_sets(mesh)
    [facets], chosen = sides.facets(sides.between(regions))
    # An interface is seen from the same region all over, so that its facets are oriented alike.
    first, second = sides.cells[chosen].T
    turned = (second != NONE) & (regions[first] > regions[second])
    counts = lattice(facets.shape, facets.order)
    facets.nodes[turned] = facets.nodes[turned][:, (counts[:, None, ::-1] == counts).all(axis=2).argmax(axis=1)]

    side_of, labels = sides.find(mesh.facets), np.zeros(len(chosen), dtype=np.int64)
    for group in mesh.boundaries:
        labels = np.unique(2 * labels + np.isin(chosen, side_of[group.members]), return_inverse=True)[1]
    return facets, labels


def _add_nodes(element: Element, corners: Indices) -> tuple[Indices, Indices]:
    """The cells' nodes, and for each node after the vertices the `degree` vertices whose mean it is."""
    further = element.lattice[element.dim + 1 :]
    local = [np.repeat(np.arange(element.dim + 1), counts) for counts in further]
    parents = corners[:, local].reshape(-1, element.degree)
    numbers, examples = number_sets(parents)
    return np.column_stack([corners, corners.max() + 1 + numbers.reshape(len(corners), -1)]), parents[examples]


def _targets(mesh: Mesh, sharp: float) -> Targets:
    (facets, labels), points = _surface(mesh), mesh.points
    patches = bend_facets(points, facets.corners, sharp, labels)
    spans = length(points[facets.corners] - points[np.roll(facets.corners, 1, axis=1)]).max(axis=1)
    targets = Targets(np.zeros_like(points), np.zeros_like(points), np.zeros(len(points), bool), np.zeros(len(points)))
    for nodes, counts in list(zip(facets.nodes.T, lattice(facets.shape, facets.order), strict=True))[mesh.dim :]:
        weights = counts / facets.order
        targets.offsets[nodes] = patches.offsets(weights)
        targets.normals[nodes] = unit(weights @ patches.normals)
        targets.spans[nodes] = spans
        on_edge = (counts + np.roll(counts, -1) == facets.order)[: patches.creases.shape[1]]
        targets.fixed[nodes] = patches.creases[:, on_edge].any(axis=1)
    return targets


def _oriented(points: Floats, corners: Indices, dim: int) -> Indices:
    edges = points[corners[:, 1:], :dim] - points[corners[:, :1], :dim]
    volumes = np.linalg.det(edges)
    if (flat := np.abs(volumes) <= 1e-14 * length(edges).prod(axis=1)).any():
        where = position(points[corners[np.argmax(flat)], :dim].mean(axis=0))
        raise InputError(f"--curve: the cell at {where} is flat, so it cannot be bent. Mesh again there.")
    corners[volumes < 0, :2] = corners[volumes < 0, 1::-1]
    return corners


def _report(extension: Extension, least: float) -> None:
    dim = extension.element.dim
    if len(extension.bent) == 0:
        notice("--curve bent nothing: all facets are in planes or meet at sharp edges. A larger --sharp rounds those.")
        return
    curved = np.count_nonzero(extension.offsets.any(axis=1)[extension.cells].any(axis=1))
    print(f"Curved {curved} of {len(extension.cells)} cells. Their Jacobians keep at least {least:.0%} of their size.")
    shortfalls = extension.shortfalls()
    if flatter := np.count_nonzero(shortfalls > 0.1):
        where = position(extension.points[extension.bent[np.argmax(shortfalls)], :dim])
        notice(
            f"{flatter} of the {len(shortfalls)} bent nodes stop short of the smooth surface, so that no cell inverts; "
            f"the worst, at {where}, by {shortfalls.max():.0%} of its way. Smaller cells there would follow it."
        )


def curve(mesh: Mesh, order: int, sharp: float | None = None) -> Mesh:
    """The mesh at that order, with the same vertices, cells and groups. `sharp` is in degrees."""
    shape = mesh.cells[0].shape
    assert order >= 2 and all(block.shape == shape and shape.corners == shape.dim + 1 for block in mesh.cells)
    if any(block.order > 1 for block in mesh.cells):
        notice("--curve starts from the cells' corners, and replaces the further nodes that the mesh has.")
    vertices, corners = np.unique(np.concatenate([block.corners for block in mesh.cells]), return_inverse=True)
    corners = _oriented(mesh.points[vertices], corners.reshape(-1, shape.corners), shape.dim)
    element = Element(shape, order)
    cells, parents = _add_nodes(element, corners)

    def interpolated(values: Floats) -> Floats:
        values = values[vertices]
        return np.concatenate([values, sum(values[column] for column in parents.T) / order])

    straight = replace(
        mesh,
        points=interpolated(mesh.points),
        cells=[Block(shape, cells)],
        facets=[Block(block.shape, np.searchsorted(vertices, block.corners)) for block in mesh.facets],
        point_data={name: interpolated(values) for name, values in mesh.point_data.items()},
    )
    targets = _targets(straight, np.radians(sharp or SHARP_DEGREES))
    extension = Extension(element, straight.points, cells, targets)
    _report(extension, extension.run())
    return replace(straight, points=straight.points + extension.offsets)
