"""Carries the bend of the boundaries into the cells, so that none inverts.

The offset u of the nodes from their places on the straight cells minimises

    sum over the cells of  weight * mean of |grad u|^2,

with u = 0 at the vertices, u given on creases, and its normal component given on the rest of the surface. The mean,
unlike the integral, makes thin cells stiff, so a boundary layer or a thin wall bends as a whole, and slides along the
flat cap that it meets.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import coo_matrix, csr_matrix
from scipy.sparse.linalg import LinearOperator, cg
from scipy.spatial import cKDTree

from ..mesh import Floats, Indices
from ..simplices import Flags, along_plane, dot, length
from .element import Element

# Nowhere in a curved cell is the Jacobian less than this part of the straight cell's.
LEAST_JACOBIAN = 0.2
# The bend has died out this many edge lengths away.
REACH = 1.25
# A node that would move by less than this part of its cells' least height stays, since straight cells are cheaper.
NEGLIGIBLE = 2e-3
ENTRIES_AT_ONCE = 4_000_000
STIFFENING_ROUNDS, FLATTENING_ROUNDS = 3, 12


@dataclass
class Targets:
    """What the smooth surface asks of each node."""

    offsets: Floats
    normals: Floats  # of the plane in which the node may slide; zero inside the mesh
    fixed: Flags
    spans: Floats  # the longest edge of the node's facets; zero inside the mesh


class Extension:
    """`points` are the places of all nodes on the straight cells."""

    def __init__(self, element: Element, points: Floats, cells: Indices, targets: Targets) -> None:
        self.element, self.points, self.cells, self.targets = element, points, cells, targets
        self.corners = cells[:, : element.dim + 1]
        self.offsets = targets.offsets.copy()
        self.weights = np.ones(len(cells))
        self.cells_at_node = np.bincount(cells.ravel())
        self.bent = np.flatnonzero(length(targets.offsets) > 1e-9 * targets.spans)

    def _batches(self, chosen: Indices) -> list[Indices]:
        return np.array_split(chosen, 1 + len(chosen) * self.cells.shape[1] ** 2 // ENTRIES_AT_ONCE)

    def _cells_near(self, places: Floats, spans: Floats) -> Indices:
        """The cells with a vertex in reach of the place nearest to it."""
        vertices = self.points[: self.corners.max() + 1]
        distances, nearest = cKDTree(places).query(vertices, distance_upper_bound=REACH * spans.max())
        return np.flatnonzero((distances < REACH * np.append(spans, 0)[nearest])[self.corners].any(axis=1))

    def _matrix(self, chosen: Indices, numbers: Indices, count: int) -> csr_matrix:
        """Among the nodes other than vertices, which `numbers` renumbers."""
        first = self.element.dim + 1
        parts = []
        for batch in self._batches(chosen):
            values = self.element.stiffness(self.points[self.corners[batch]])[:, first:, first:]
            own = numbers[self.cells[batch, first:]].astype(np.int32)
            rows, columns = np.broadcast_arrays(own[:, :, None], own[:, None, :])
            entries = (values * self.weights[batch, None, None]).ravel()
            parts.append(coo_matrix((entries, (rows.ravel(), columns.ravel())), shape=(count, count)).tocsr())
        while len(parts) > 1:
            parts = [sum(parts[i + 1 : i + 2], parts[i]) for i in range(0, len(parts), 2)]
        return parts[0]

    def _minimise(self, chosen: Indices) -> None:
        """Moves the nodes that only the chosen cells hold."""
        uses = np.bincount(self.cells[chosen, self.element.dim + 1 :].ravel(), minlength=len(self.points))
        nodes = np.flatnonzero(uses)
        matrix = self._matrix(chosen, np.cumsum(uses > 0) - 1, len(nodes))
        free = (uses[nodes] == self.cells_at_node[nodes]) & ~self.targets.fixed[nodes]
        scale, normals = (free / np.sqrt(matrix.diagonal()))[:, None], self.targets.normals[nodes]

        def allowed(vector: Floats) -> Floats:
            return np.asarray(scale * along_plane(vector.reshape(-1, 3), normals))

        operator = LinearOperator((3 * len(nodes),) * 2, lambda x: allowed(matrix @ allowed(x)).ravel(), dtype=float)
        # Any iterate meets the constraints, and the Jacobians are checked afterwards, so convergence is not needed.
        change, _ = cg(operator, -allowed(matrix @ self.offsets[nodes]).ravel(), atol=0.0, maxiter=300)
        self.offsets[nodes] += allowed(change)

    def _drop_negligible(self, chosen: Indices) -> None:
        gradients = self.element.barycentric_gradients(self.points[self.corners[chosen]])
        heights = 1 / length(gradients).max(axis=1)
        kept = np.zeros(len(self.points), dtype=bool)
        kept[self.bent] = True
        nodes = self.cells[chosen]
        kept[nodes[length(self.offsets)[nodes] > NEGLIGIBLE * heights[:, None]]] = True
        self.offsets[~kept] = 0

    def least_jacobians(self, chosen: Indices) -> Floats:
        curved = self.points + self.offsets
        return np.concatenate([self.element.least_jacobian(curved[self.cells[b]]) for b in self._batches(chosen)])

    def _spoilt(self, chosen: Indices) -> Indices:
        return np.asarray(chosen[~(self.least_jacobians(chosen) >= LEAST_JACOBIAN)])

    def _repair(self, spoilt: Indices) -> Indices:
        """Stiffens the spoilt cells, and then flattens the surface beside them. Returns those that are still spoilt."""
        surface = cKDTree(self.points[self.bent])
        for attempt in range(STIFFENING_ROUNDS + FLATTENING_ROUNDS):
            if len(spoilt) == 0:
                break
            places = self.points[np.unique(self.cells[spoilt, self.element.dim + 1 :])]
            nearest = self.bent[surface.query(places)[1]]
            self.weights[spoilt] = np.minimum(4 * self.weights[spoilt], 256)
            near = np.union1d(spoilt, self._cells_near(places, self.targets.spans[nearest]))
            if attempt >= STIFFENING_ROUNDS:
                self.offsets[nearest] *= 0.75
                near = np.union1d(near, self._cells_with(nearest))
            self._minimise(near)
            spoilt = self._spoilt(near)
        return spoilt

    def _cells_with(self, nodes: Indices) -> Indices:
        marked = np.zeros(len(self.points), dtype=bool)
        marked[nodes] = True
        return np.flatnonzero(marked[self.cells].any(axis=1))

    def run(self) -> float:
        """Sets the offsets, and returns a lower bound of the Jacobians over those of the straight cells."""
        if len(self.bent) == 0:
            self.offsets[:] = 0
            return 1.0
        near = self._cells_near(self.points[self.bent], self.targets.spans[self.bent])
        near = np.union1d(near, self._cells_with(self.bent))
        self._minimise(near)
        self._drop_negligible(near)
        spoilt = self._repair(self._spoilt(near))
        # This ends, because a straight cell is never spoilt.
        while len(spoilt):
            nodes = np.unique(self.cells[spoilt])
            self.offsets[nodes] *= 0.5
            spoilt = self._spoilt(self._cells_with(nodes))
        return float(self.least_jacobians(near).min())

    def shortfalls(self) -> Floats:
        """For each bent node, the part of its way to the smooth surface that it has not gone."""
        wanted, normals = self.targets.offsets[self.bent], self.targets.normals[self.bent]
        directions = np.where(self.targets.fixed[self.bent, None], wanted, normals)
        way = dot(wanted, directions)
        gap = way - dot(self.offsets[self.bent], directions)
        matters = np.abs(way) > 1e-3 * self.targets.spans[self.bent] * length(directions)
        return np.asarray(np.divide(gap, way, out=np.zeros_like(gap), where=matters))
