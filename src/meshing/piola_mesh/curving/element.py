"""The Lagrange simplex of one degree: its stiffness under a displacement, and a bound on its Jacobian."""

from itertools import product
from math import factorial

import numpy as np

from ..gmsh_nodes import reference_nodes
from ..mesh import Floats, Indices
from ..shapes import Shape


def lattice(shape: Shape, degree: int) -> Indices:
    """Each node's barycentric coordinates, times the degree."""
    nodes = reference_nodes(shape, degree)
    local = np.rint(degree * (nodes - nodes[0]) / np.ptp(nodes)).astype(np.int64)
    return np.column_stack([degree - local.sum(axis=1), local])


def _exponents(dim: int, degree: int) -> Indices:
    """All tuples of dim + 1 natural numbers that sum to the degree."""
    return np.array(
        [(degree - sum(rest), *rest) for rest in product(range(degree + 1), repeat=dim) if sum(rest) <= degree]
    )


def _factorials(exponents: Indices) -> Floats:
    return np.asarray(np.vectorize(factorial, otypes=[float])(exponents).prod(axis=-1))


def _monomials(exponents: Indices, weights: Floats) -> Floats:
    """A row for each point, given by its barycentric coordinates."""
    return np.asarray((weights[:, None] ** np.maximum(exponents, 0)).prod(axis=2))


class Element:
    def __init__(self, shape: Shape, degree: int) -> None:
        self.dim, self.degree = shape.dim, degree
        self.lattice = lattice(shape, degree)
        # Column n holds the coefficients of node n's basis function in the monomials of the lattice.
        self._coefficients = np.linalg.inv(_monomials(self.lattice, self.lattice / degree))

        # The Jacobian determinant is a polynomial. Its values at these points give its Bernstein coefficients.
        exponents = _exponents(self.dim, self.dim * (degree - 1))
        samples = exponents / exponents[0].sum()
        bernstein = _monomials(exponents, samples) * factorial(exponents[0].sum()) / _factorials(exponents)
        self._to_bernstein = np.linalg.inv(bernstein)
        derivatives = np.stack([_monomials(lowered, samples) @ factors for lowered, factors in self._derivatives()])
        self._gradients = (derivatives[1:] - derivatives[0]).reshape(-1, len(self.lattice))

        # Up to one factor, the integrals of the products of two derivatives by barycentric coordinates.
        self._stiffness = np.array(
            [
                (left.T @ _factorials(np.maximum(first, 0)[:, None] + np.maximum(second, 0)) @ right).ravel()
                for first, left in self._derivatives()
                for second, right in self._derivatives()
            ]
        )

    def _derivatives(self) -> list[tuple[Indices, Floats]]:
        """For each barycentric coordinate, the exponents and the coefficients of the basis' derivatives by it."""
        steps = np.eye(self.dim + 1, dtype=np.int64)
        return [(self.lattice - step, (self.lattice @ step)[:, None] * self._coefficients) for step in steps]

    def barycentric_gradients(self, corners: Floats) -> Floats:
        """For each straight cell and corner. Their lengths are the reciprocals of the cell's heights."""
        inverse = np.linalg.inv((corners[:, 1:] - corners[:, :1])[..., : self.dim]).transpose(0, 2, 1)
        return np.concatenate([-inverse.sum(axis=1, keepdims=True), inverse], axis=1)

    def stiffness(self, corners: Floats) -> Floats:
        """For each straight cell, the matrix of the mean of |grad u|^2 over it, up to a common factor."""
        gradients = self.barycentric_gradients(corners)
        metric = (gradients @ gradients.transpose(0, 2, 1)).reshape(len(corners), -1)
        return np.asarray(metric @ self._stiffness).reshape(len(corners), len(self.lattice), -1)

    def least_jacobian(self, nodes: Floats) -> Floats:
        """For each cell a lower bound, over all its points, of its Jacobian over that of the straight cell."""
        nodes = (nodes - nodes[:, :1])[..., : self.dim]
        straight = np.linalg.det(nodes[:, 1 : self.dim + 1])
        # By reference direction, sample, component and cell.
        tangents = (self._gradients @ nodes.transpose(1, 2, 0).reshape(nodes.shape[1], -1)).reshape(
            self.dim, -1, self.dim, len(nodes)
        )
        crossed = np.cross(tangents[0], tangents[1], axis=1) if self.dim == 3 else tangents[0, :, ::-1] * [[-1], [1]]
        return np.asarray((self._to_bernstein @ (crossed * tangents[-1]).sum(axis=1) / straight).min(axis=0))
