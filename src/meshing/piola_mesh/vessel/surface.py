"""A triangulated surface, and the searches and cuts that VTK makes on it."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, numpy_to_vtkIdTypeArray, vtk_to_numpy
from vtkmodules.vtkCommonCore import reference, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkGenericCell, vtkPolyData, vtkStaticCellLocator
from vtkmodules.vtkFiltersCore import vtkClipPolyData

from ..mesh import Floats, Indices
from ..simplices import Flags, area_vectors, dot, drop_unused, half_edges, length, number_sets


@dataclass
class Surface:
    points: Floats
    triangles: Indices

    @property
    def centres(self) -> Floats:
        return np.asarray(self.points[self.triangles].mean(axis=1))

    @property
    def area_vectors(self) -> Floats:
        return area_vectors(self.points, self.triangles)

    @property
    def widths(self) -> Floats:
        """The least height of each triangle."""
        corners = self.points[self.triangles]
        return np.asarray(2 * length(self.area_vectors) / length(corners - np.roll(corners, 1, axis=1)).max(axis=1))

    def at(self, triangles: Indices, weights: Floats) -> Floats:
        """The points with these barycentric coordinates."""
        return np.asarray(np.einsum("pc,pcx->px", weights, self.points[self.triangles[triangles]]))

    def keeping(self, chosen: Flags | Indices) -> "Surface":
        return Surface(*drop_unused(self.points, self.triangles[chosen]))

    def free_edges(self) -> Indices:
        """The half-edges that no other triangle shares."""
        numbers = number_sets(half_edges(self.triangles))[0]
        return np.flatnonzero(np.bincount(numbers)[numbers] == 1)

    def loops(self) -> list[Indices]:
        """The closed paths of free edges, each as its half-edges in turn. No path passes a vertex twice."""
        free = self.free_edges()
        leaving: dict[int, list[tuple[int, int]]] = {}
        for edge, (start, end) in zip(free.tolist(), half_edges(self.triangles)[free].tolist(), strict=True):
            leaving.setdefault(start, []).append((edge, end))
        loops = []
        for vertex in leaving:
            path: dict[int, int] = {}
            while leaving[vertex]:
                path[vertex], end = leaving[vertex].pop()
                vertex = end
                if vertex in path:
                    loop = []
                    while vertex in path:
                        loop.append(path.popitem()[1])
                    loops.append(np.array(loop[::-1]))
        return loops

    def with_fans(self, rims: list[Indices]) -> "Surface":
        """With each loop of vertices closed by triangles around a new point at its centre."""
        centres = [self.points[rim].mean(axis=0) for rim in rims]
        fans = [
            np.column_stack([np.roll(rim, -1), rim, np.full(len(rim), number)])
            for number, rim in enumerate(rims, len(self.points))
        ]
        return Surface(np.vstack([self.points, *centres]), np.concatenate([self.triangles, *fans]))

    def polydata(self) -> vtkPolyData:
        points, cells, data = vtkPoints(), vtkCellArray(), vtkPolyData()
        points.SetData(numpy_to_vtk(self.points, deep=True))
        starts = np.arange(0, self.triangles.size + 1, 3)
        cells.SetData(*(numpy_to_vtkIdTypeArray(ids, deep=True) for ids in (starts, self.triangles.ravel())))
        data.SetPoints(points)
        data.SetPolys(cells)
        return data

    def clipped(self, levels: Floats) -> "Surface":
        """The part where the function with these values at the vertices is positive."""
        data, clip = self.polydata(), vtkClipPolyData()
        data.GetPointData().SetScalars(numpy_to_vtk(levels, deep=True))
        clip.SetInputData(data)
        clip.Update()
        result = clip.GetOutput()
        triangles = np.array(vtk_to_numpy(result.GetPolys().GetConnectivityArray()), dtype=np.int64).reshape(-1, 3)
        return Surface(*drop_unused(np.array(vtk_to_numpy(result.GetPoints().GetData()), dtype=float), triangles))


def _result(value: float) -> Any:
    """An argument that VTK writes to. Its type stubs take that for a plain number."""
    return reference(value)


class Locator:
    def __init__(self, surface: Surface) -> None:
        self.surface = surface
        self.data, self.tree, self.cell = surface.polydata(), vtkStaticCellLocator(), vtkGenericCell()
        self.tree.SetDataSet(self.data)
        self.tree.BuildLocator()

    def closest(self, points: Floats) -> tuple[Indices, Floats]:
        """For each point, the triangle and the barycentric coordinates of the surface's point nearest to it."""
        found, owners = np.empty_like(points), np.empty(len(points), dtype=np.int64)
        place, owner, part, distance = [0.0] * 3, _result(0), _result(0), _result(0.0)
        for row, point in enumerate(points.tolist()):
            self.tree.FindClosestPoint(point, place, self.cell, owner, part, distance)
            found[row], owners[row] = place, owner.get()
        arms = self.surface.points[self.surface.triangles[owners]] - found[:, None]
        parts = np.cross(np.roll(arms, -1, axis=1), np.roll(arms, -2, axis=1))
        areas = np.maximum(dot(parts, parts.sum(axis=1, keepdims=True)), np.finfo(float).tiny)
        return owners, areas / areas.sum(axis=1, keepdims=True)

    def projected(self, points: Floats) -> Floats:
        return self.surface.at(*self.closest(points))

    def first_hits(self, starts: Floats, ends: Floats) -> tuple[Indices, Floats]:
        """For each segment, the first triangle that it meets, or -1, and the part of its length up to there."""
        owners, parts = np.full(len(starts), -1), np.ones(len(starts))
        along, place, local, part, owner = _result(0.0), [0.0] * 3, [0.0] * 3, _result(0), _result(0)
        for row, (start, end) in enumerate(zip(starts.tolist(), ends.tolist(), strict=True)):
            if self.tree.IntersectWithLine(start, end, 0.0, along, place, local, part, owner, self.cell):
                owners[row], parts[row] = owner.get(), along.get()
        return owners, parts
