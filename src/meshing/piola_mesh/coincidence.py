"""Joins pieces of mesh at their coincident nodes, and refuses pieces that meet in any other way."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from .errors import InputError, position
from .measures import centres
from .mesh import Block, Floats, Indices, Mesh
from .topology import NONE, Sides

# Nodes coincide within both of these parts: of the largest coordinate or extent, which covers files with six
# digits, and of the shortest edge at either node.
OF_THE_MESH, OF_AN_EDGE = 1e-5, 0.05
# Outer facets of two files that face each other across less than this part of their width are meant to be one.
GAP = 0.2


def reach(points: Floats) -> float:
    return OF_THE_MESH * max(float(np.abs(points).max()), float(np.linalg.norm(np.ptp(points, axis=0))))


def _components(size: int, first: Indices, second: Indices) -> Indices:
    links = coo_matrix((np.ones(len(first), dtype=bool), (first, second)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def _shortest_edges(points: Floats, cells: list[Block], wanted: Indices) -> Floats:
    """At least for the wanted nodes, the shortest distance between two corners of any cell at the node."""
    shortest, is_wanted = np.full(len(points), np.inf), np.zeros(len(points), dtype=bool)
    is_wanted[wanted] = True
    for block in cells:
        nodes = block.nodes[is_wanted[block.nodes].any(axis=1)]
        own = np.full(len(nodes), np.inf)
        for one, other in zip(*np.triu_indices(block.shape.corners, 1), strict=True):
            length = np.linalg.norm(points[nodes[:, one]] - points[nodes[:, other]], axis=1)
            own = np.minimum(own, np.where(length > 0, length, np.inf))
        np.minimum.at(shortest, nodes.ravel(), np.repeat(own, nodes.shape[1]))
    return shortest


def weld(points: Floats, cells: list[Block], used: Indices, keep_slits: bool) -> Indices:
    """For each point, the first of the used ones that it is joined to.

    With `keep_slits`, nodes of one connected piece stay apart.
    """
    target = np.arange(len(points))
    piece = target
    if keep_slits:
        first = np.concatenate([np.repeat(block.nodes[:, 0], block.nodes.shape[1] - 1) for block in cells])
        piece = _components(len(points), first, np.concatenate([block.nodes[:, 1:].ravel() for block in cells]))
        if (piece[used] == piece[used[0]]).all():
            return target
    # Equal points go first: a file with separate nodes for each cell has too many pairs of them to list.
    order = used[np.lexsort(points[used].T)]
    is_new = np.concatenate([[True], np.diff(points[order], axis=0).any(axis=1)])
    distinct = order[is_new]
    pairs = cKDTree(points[distinct]).query_pairs(reach(points[used]), output_type="ndarray")
    if len(pairs):
        ends = distinct[pairs]
        shortest = _shortest_edges(points, cells, ends.ravel())[ends].min(axis=1)
        pairs = pairs[np.linalg.norm(points[ends[:, 0]] - points[ends[:, 1]], axis=1) <= OF_AN_EDGE * shortest]
    cluster = _components(len(distinct), pairs[:, 0], pairs[:, 1])[np.cumsum(is_new) - 1]
    lowest = np.full(len(distinct), len(points))
    np.minimum.at(lowest, cluster, order)
    joins_pieces = np.zeros(len(distinct), dtype=bool)
    joins_pieces[cluster[piece[order] != piece[lowest[cluster]]]] = True
    target[order] = np.where(joins_pieces[cluster], lowest[cluster], order)
    return target


def _outer_facets(mesh: Mesh, sides: Sides) -> tuple[Indices, Indices, Floats, Floats, Floats]:
    """Their cells, their corners (a triangle's last twice), centres, outward unit normals and radii."""
    blocks, order = sides.facets(sides.outer())
    corners = np.concatenate([block.corners[:, np.minimum(range(4), block.shape.corners - 1)] for block in blocks])
    cells, middle, at = sides.cells[order, 0], centres(mesh.points, blocks), mesh.points[corners]
    normals = np.cross(at[:, 2] - at[:, 0], at[:, 3] - at[:, 1] if mesh.dim == 3 else [0, 0, 1])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), np.finfo(float).tiny)
    normals *= np.sign(((middle - centres(mesh.points, mesh.cells)[cells]) * normals).sum(axis=1, keepdims=True))
    return cells, corners, middle, normals, np.linalg.norm(at - middle[:, None], axis=2).max(axis=1)


def _box(points: Floats) -> str:
    return f"{position(points.min(axis=0))} to {position(points.max(axis=0))}"


def check_joints(mesh: Mesh, sides: Sides, body: Indices, names: list[str]) -> None:
    """Refuses files that do not conform where they touch, or that touch no other. `body` is each cell's file."""
    cells, corners, middle, normals, radii = _outer_facets(mesh, sides)
    owner, points = body[cells], mesh.points
    pairs = body[sides.cells[sides.cells[:, 1] != NONE]]
    joined = set(np.unique(pairs[pairs[:, 0] != pairs[:, 1]]))
    apart = None
    for own in np.unique(owner):
        ours, theirs = np.flatnonzero(owner == own), np.flatnonzero(owner != own)
        if not len(theirs):
            continue
        near = theirs[cKDTree(middle[theirs]).query(middle[ours], k=list(range(1, min(8, len(theirs)) + 1)))[1]]
        offset = middle[ours, None] - middle[near]
        across = np.abs((offset * normals[near]).sum(axis=2))
        along = np.sqrt(np.maximum((offset**2).sum(axis=2) - across**2, 0))
        opposed = (normals[ours, None] * normals[near]).sum(axis=2) < -0.7
        facing = opposed & (across < 2 * GAP * radii[near]) & (along < 0.7 * radii[near])
        if facing.any():
            both = [np.unique(corners[facets]) for facets in (ours[facing.any(axis=1)], near[facing])]
            others = [np.unique(corners[facets]) for facets in (theirs, ours)]
            gaps = np.concatenate([cKDTree(points[b]).query(points[a])[0] for a, b in zip(both, others, strict=True)])
            where = position(points[np.concatenate(both)[gaps.argmax()]])
            fault = (
                f"{np.count_nonzero(gaps)} nodes have no partner. The worst, at {where}, is {gaps.max():.3g} "
                "from the nearest node of the other"
                if gaps.any()
                else f"they have the same nodes but other facets, as at {position(middle[near[facing][0]])}"
            )
            raise InputError(
                f"{names[own]} and {names[owner[near[facing][0]]]} do not match where they meet: {fault}. "
                "Mesh both from one surface mesh of the interface."
            )
        if own not in joined and apart is None:
            here, there = points[np.unique(corners[ours])], points[np.unique(corners[theirs])]
            gaps = cKDTree(there).query(here)[0]
            apart = InputError(
                f"{names[own]} shares no facet with the other meshes. Its node at {position(here[gaps.argmin()])} "
                f"comes nearest to one of theirs, at a distance of {gaps.min():.3g}. It spans {_box(here)}, and they "
                f"span {_box(there)}. Export all in the same units and position, with the same nodes on the interface."
            )
    if apart:
        raise apart
