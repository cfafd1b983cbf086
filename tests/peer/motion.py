"""The motion of the fluid mesh."""

import ngsolve as ng
import numpy as np


def vertices(mesh, boundaries):
    """The numbers of the vertices on the named boundaries."""
    return np.unique([v.nr for facet in mesh.Boundaries(boundaries).Elements() for v in facet.vertices])


def vertex_dofs(space, numbers):
    """The unknowns of a VectorH1 space at those vertices, a row for each component."""
    dimension = space.mesh.dim
    return np.arange(dimension)[:, None] * (space.ndof // dimension) + numbers


def symmetry_penalty(weight, u, v):
    """The form that, for a large weight, keeps a field within the planes `symmetry`."""
    normal = ng.specialcf.normal(u.dim)
    return weight * (u * normal) * (v * normal) * ng.ds("symmetry")


def _stiffening(mesh):
    """One over the distance from each cell's centroid to the nearest vertex of the interface."""
    points = mesh.ngmesh.Coordinates()
    centroids = np.array([points[[v.nr for v in cell.vertices]].mean(axis=0) for cell in mesh.Elements()])
    distance = np.full(mesh.ne, np.inf)
    for point in points[vertices(mesh, "interface")]:
        np.minimum(distance, np.linalg.norm(centroids - point, axis=1), out=distance)
    weight = ng.GridFunction(ng.L2(mesh, order=0))
    weight.vec.FV().NumPy()[:] = 1 / distance
    return weight


class MeshMotion:
    """Moves the fluid's vertices as an elastic body that is stiffest at the interface, factorised once.

    The basis is hierarchical, so the interface keeps its full order while edges inside the fluid keep their shape.
    """

    def __init__(self, space):
        mesh = space.mesh
        linear = ng.VectorH1(mesh, order=1, definedon="fluid", dirichlet="(?!symmetry).*")
        eta, m = linear.TnT()
        energy = 2 * ng.InnerProduct(ng.Sym(ng.Grad(eta)), ng.Grad(m)) + 1.5 * ng.div(eta) * ng.div(m)
        stiffening = _stiffening(mesh)
        form = stiffening * energy * ng.dx("fluid")
        if "symmetry" in mesh.GetBoundaries():
            form += symmetry_penalty(1e6 * max(stiffening.vec) ** 2, eta, m)
        self._matrix = ng.BilinearForm(form, check_unused=False).Assemble().mat
        self._inverse = self._matrix.Inverse(
            linear.FreeDofs() & linear.GetDofs(mesh.Materials("fluid")), inverse="sparsecholesky"
        )
        self._values, self._load = self._matrix.CreateColVector(), self._matrix.CreateColVector()
        self._dofs = vertex_dofs(space, np.arange(mesh.nv)).ravel()

    def extend(self, displacement):
        """Completes, in place, an array of coefficients that is zero off the solid."""
        self._values.FV().NumPy()[:] = displacement[self._dofs]
        self._load.data = self._matrix * self._values
        self._values.data -= self._inverse * self._load
        displacement[self._dofs] = self._values.FV().NumPy()
