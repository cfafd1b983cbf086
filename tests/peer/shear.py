"""The wall shear stress on the interface, from the gradient of the velocity in the fluid."""

import itertools

import ngsolve as ng
import numpy as np
from motion import vertices

_CORNERS = np.eye(4, 3)  # of NGSolve's unit tetrahedron
_EDGES = list(itertools.combinations(range(4), 2))


class WallShear:
    """Samples it at the middles of the three edges of each facet of the interface, in 3D."""

    def __init__(self, system):
        self._system, mesh = system, system.problem.mesh
        rule = ng.IntegrationRule([tuple((_CORNERS[a] + _CORNERS[b]) / 2) for a, b in _EDGES], [0] * len(_EDGES))
        everywhere = mesh.MapToAllElements(rule, ng.VOL).reshape(mesh.ne, len(_EDGES))
        on_wall, coordinates = set(vertices(mesh, "interface")), mesh.ngmesh.Coordinates()
        points, normals = [], []
        for cell in mesh.Materials("fluid").Elements():
            numbers = [vertex.nr for vertex in cell.vertices]
            wet = [i for i, number in enumerate(numbers) if number in on_wall]
            if len(wet) == 3:
                a, b, c = coordinates[[numbers[i] for i in wet]]
                points += [everywhere[cell.nr, _EDGES.index(edge)] for edge in itertools.combinations(wet, 2)]
                normals += [
                    np.cross(b - a, c - a) * np.sign(np.cross(b - a, c - a) @ (a - coordinates[numbers].mean(0)))
                ] * 3
        self._points, self._normals = np.array(points), np.array(normals)
        self.positions = (ng.CF((ng.x, ng.y, ng.z)) + system.problem.bulge)(self._points)  # initial
        self.weights = np.linalg.norm(self._normals, axis=1) / 6

    def read(self):
        """The tangential part of the fluid's force per area on the wall."""
        system = self._system
        inverse = np.linalg.inv(np.eye(3) + ng.Grad(system.position)(self._points).reshape(-1, 3, 3))
        gradient = ng.Grad(system.velocity)(self._points).reshape(-1, 3, 3) @ inverse
        normal = np.einsum("pji,pj->pi", inverse, self._normals)
        normal /= np.linalg.norm(normal, axis=1, keepdims=True)
        traction = -system.problem.viscosity * np.einsum("pij,pj->pi", gradient + gradient.swapaxes(1, 2), normal)
        return traction - normal * np.sum(traction * normal, axis=1, keepdims=True)
