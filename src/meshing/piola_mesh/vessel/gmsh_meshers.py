"""The meshes that Gmsh makes: the triangles of a cap, and the tetrahedra in a closed surface."""

from collections.abc import Iterator
from contextlib import contextmanager

import gmsh
import numpy as np
from scipy.spatial import cKDTree

from ..errors import InputError
from ..gmsh_nodes import gmsh_session
from ..mesh import Floats, Indices
from ..shapes import TETRAHEDRON, TRIANGLE, Shape
from ..simplices import area_vectors, dot, drop_unused, length, unit
from .surface import Surface


class _Model:
    """Gmsh's tolerances are absolute, so it gets coordinates of order 1."""

    def __init__(self, points: Floats) -> None:
        self.origin, self.scale = points.mean(axis=0), float(length(np.ptp(points, axis=0)))
        self.given = points

    def add_surface(self, triangles: Indices) -> int:
        tag: int = gmsh.model.addDiscreteEntity(2)
        gmsh.model.mesh.addNodes(
            2, tag, np.arange(len(self.given)) + 1, ((self.given - self.origin) / self.scale).ravel()
        )
        gmsh.model.mesh.addElementsByType(tag, TRIANGLE.gmsh_type(3), [], triangles.ravel() + 1)
        return tag

    def _generate(self, shape: Shape) -> tuple[Floats, Indices]:
        gmsh.model.mesh.generate(shape.dim)
        if errors := [line for line in gmsh.logger.get() if line.startswith("Error")]:
            raise RuntimeError(errors[0].removeprefix("Error: "))
        tags, coordinates, _ = gmsh.model.mesh.getNodes()
        nodes = np.array(gmsh.model.mesh.getElementsByType(shape.gmsh_type(shape.corners))[1], dtype=np.int64)
        if len(nodes) == 0:
            raise RuntimeError("it made no cells")
        points = np.zeros((int(max(tags)) + 1, 3))
        points[tags] = self.origin + self.scale * np.reshape(coordinates, (-1, 3))
        return drop_unused(points, nodes.reshape(-1, shape.corners))

    def filling(self, shape: Shape) -> tuple[Floats, Indices]:
        """The points that Gmsh added, and the elements, in which those are numbered after the given ones."""
        points, elements = self._generate(shape)
        distances, numbers = cKDTree(self.given).query(points, distance_upper_bound=1e-9 * self.scale)
        added = np.isinf(distances)
        numbers[added] = len(self.given) + np.arange(np.count_nonzero(added))
        return points[added], numbers[elements]


@contextmanager
def _model(points: Floats, failure: str) -> Iterator[_Model]:
    with gmsh_session():
        # An exception that is thrown in one of Gmsh's threads would end the process, so errors are read afterwards.
        gmsh.option.setNumber("General.AbortOnError", 0)
        gmsh.option.setNumber("Mesh.MeshSizeMax", 1)
        gmsh.logger.start()
        try:
            yield _Model(points)
        except Exception as error:  # Gmsh raises no narrower kind.
            raise InputError(failure.format(str(error).strip())) from None
        finally:
            gmsh.logger.stop()


def cap(rim: Floats, normal: Floats, where: str) -> tuple[Floats, Indices]:
    """The inner points and the triangles of a plane polygon, turning about the normal. Its edges stay whole."""
    first = unit(np.cross(normal, np.eye(3)[np.argmin(np.abs(normal))]))
    axes = np.array([first, np.cross(normal, first), np.zeros(3)])
    flat = (rim - rim[0]) @ axes.T
    with _model(flat, f"Gmsh could not mesh the cap at {where} ({{}}). Cut that opening anew.") as model:
        corners = [gmsh.model.geo.addPoint(*point) for point in (flat - model.origin) / model.scale]
        lines = [gmsh.model.geo.addLine(*ends) for ends in zip(corners, corners[1:] + corners[:1], strict=True)]
        for line in lines:
            gmsh.model.geo.mesh.setTransfiniteCurve(line, 2)
        gmsh.model.geo.addPlaneSurface([gmsh.model.geo.addCurveLoop(lines)])
        gmsh.model.geo.synchronize()
        gmsh.option.setNumber("Mesh.MeshSizeFromPoints", 0)
        added, triangles = model.filling(TRIANGLE)
    upward = dot(area_vectors(np.concatenate([flat, added]), triangles), np.eye(3)[2]) > 0
    return rim[0] + added @ axes, np.where(upward[:, None], triangles, triangles[:, ::-1])


def tetrahedra(closed: Surface) -> tuple[Floats, Indices]:
    """The inner points and the tetrahedra of a closed surface, whose triangles stay whole."""
    failure = "Gmsh could not fill the lumen with tetrahedra ({}). Try a smaller --size, or fewer --layers."
    with _model(closed.points, failure) as model:
        gmsh.model.geo.addVolume([gmsh.model.geo.addSurfaceLoop([model.add_surface(closed.triangles)])])
        gmsh.model.geo.synchronize()
        return model.filling(TETRAHEDRON)
