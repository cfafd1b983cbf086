"""Sizes and quality of elements."""

import math
from collections.abc import Callable

import numpy as np

from .gmsh_nodes import quadrature
from .mesh import Block, Floats
from .shapes import HEXAHEDRON, PRISM, PYRAMID, QUADRILATERAL, TETRAHEDRON, TRIANGLE

# Elements are measured this many at a time, which bounds the memory.
BATCH = 20_000

_TRIANGLE = [(0, 0), (1, 0), (0.5, math.sqrt(3) / 2)]
_SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
# The corners of each shape when all its edges are 1 long.
REGULAR = {
    TRIANGLE: np.array(_TRIANGLE),
    QUADRILATERAL: np.array(_SQUARE),
    TETRAHEDRON: np.array([*((*xy, 0) for xy in _TRIANGLE), (0.5, math.sqrt(3) / 6, math.sqrt(2 / 3))]),
    HEXAHEDRON: np.array([(*xy, z) for z in (0, 1) for xy in _SQUARE]),
    PRISM: np.array([(*xy, z) for z in (0, 1) for xy in _TRIANGLE]),
    PYRAMID: np.array([*((*xy, 0) for xy in _SQUARE), (0.5, 0.5, math.sqrt(0.5))]),
}


def _each(function: Callable[[Floats, Block], Floats], points: Floats, blocks: list[Block]) -> Floats:
    """Joins the function's results for the node positions of all elements."""
    results = [
        function(points[block.nodes[start : start + BATCH]], block)
        for block in blocks
        for start in range(0, len(block), BATCH)
    ]
    return np.concatenate(results) if results else np.zeros((0, *points.shape[1:]))


def _content(edges: Floats) -> Floats:
    """Of the parallelotope of the vectors along the last axis but one; signed if they are as many as their length."""
    first, dim = edges[..., 0, :], edges.shape[-2]
    if dim == 1:
        return np.asarray(np.linalg.norm(first, axis=-1))
    second = edges[..., 1, :]
    if edges.shape[-1] == 2:
        return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
    normal = np.cross(first, second)
    return np.asarray(np.linalg.norm(normal, axis=-1) if dim == 2 else (normal * edges[..., 2, :]).sum(axis=-1))


def _edges(nodes: Floats, block: Block) -> Floats:
    """By element and by simplex of its shape, the edges from the simplex's first corner."""
    corners = nodes[..., np.array(block.shape.simplices), :]
    return corners[..., 1:, :] - corners[..., :1, :]


def _jacobians(nodes: Floats, block: Block) -> Floats:
    gradients = quadrature(block.shape, block.order)[1]
    return _content(np.tensordot(nodes, gradients, axes=(1, 1)).transpose(0, 2, 3, 1))


def centres(values: Floats, blocks: list[Block]) -> Floats:
    """The mean over each element's corners, of the points or of point data."""
    return _each(lambda nodes, block: nodes[:, : block.shape.corners].mean(axis=1), values, blocks)


def sizes(points: Floats, blocks: list[Block]) -> Floats:
    """Lengths, areas or volumes."""

    def size(nodes: Floats, block: Block) -> Floats:
        if block.order > 1:
            return np.asarray(np.abs(_jacobians(nodes, block) @ quadrature(block.shape, block.order)[0]))
        return np.asarray(np.abs(_content(_edges(nodes, block)).sum(axis=1)) / math.factorial(block.shape.dim))

    return _each(size, points, blocks).ravel()


def qualities(points: Floats, cells: list[Block]) -> Floats:
    """The mean ratio d det(T)^(2/d) / |T|^2 of the map T from the regular cell to the corners, where it is least.

    It is 1 for a regular cell, 0 for a flat one and negative for a tangled one.
    """

    def quality(nodes: Floats, block: Block) -> Floats:
        dim = block.shape.dim
        maps = np.linalg.inv(_edges(REGULAR[block.shape], block)) @ _edges(nodes[..., :dim], block)
        determinants = _content(maps)
        determinants *= np.where(determinants.sum(axis=1, keepdims=True) < 0, -1, 1)
        squares = np.maximum((maps**2).sum(axis=(2, 3)), np.finfo(float).tiny)
        return np.asarray((dim * np.sign(determinants) * np.abs(determinants) ** (2 / dim) / squares).min(axis=1))

    return _each(quality, points, cells)


def jacobian_ratios(points: Floats, cells: list[Block]) -> Floats:
    """Of curved cells, the least over the greatest Jacobian determinant at the points of a quadrature."""

    def ratio(nodes: Floats, block: Block) -> Floats:
        values = _jacobians(nodes[..., : block.shape.dim], block)
        values *= np.where(values.sum(axis=1, keepdims=True) < 0, -1, 1)
        return np.asarray(values.min(axis=1) / np.maximum(values.max(axis=1), np.finfo(float).tiny))

    return _each(ratio, points, cells)
