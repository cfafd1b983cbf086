"""Meshes and surfaces of known shape, for the tests of curving and of meshing a vessel."""

import numpy as np
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D

from piola_mesh.gmsh_nodes import gmsh_session
from piola_mesh.measures import sizes
from piola_mesh.mesh import Block, Mesh, select
from piola_mesh.shapes import TRIANGLE


def meshed(folder, script, dim=3):
    """The path of the straight mesh of an OpenCASCADE script."""
    (folder / "flat.geo").write_text(f'SetFactory("OpenCASCADE");\n{script}\n')
    with gmsh_session() as gmsh:
        gmsh.open(str(folder / "flat.geo"))
        gmsh.model.mesh.generate(dim)
        gmsh.write(str(folder / "flat.msh"))
    return folder / "flat.msh"


def tube(around=24, along=8, length=3.0):
    """The points and the triangles of an open tube of radius 1 along z."""
    angle, z = np.meshgrid(2 * np.pi * np.arange(around) / around, np.linspace(0, length, along + 1))
    i, j = np.meshgrid(np.arange(around), around * np.arange(along))
    quads = np.stack([j + i, j + (i + 1) % around, j + around + (i + 1) % around, j + around + i], axis=-1)
    points = np.stack([np.cos(angle), np.sin(angle), z], axis=-1).reshape(-1, 3)
    return points, quads[..., [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3)


def from_segment(points, start, end):
    axis, arms = np.subtract(end, start), points - start
    return np.linalg.norm(arms - np.clip(arms @ axis / (axis @ axis), 0, 1)[..., None] * axis, axis=-1)


def level_set(function, low, high, voxel):
    """The points and the triangles where the function is 0, by marching cubes in a box."""
    z, y, x = np.meshgrid(*(np.arange(low[i], high[i] + voxel / 2, voxel) for i in (2, 1, 0)), indexing="ij")
    image, contour = vtkImageData(), vtkFlyingEdges3D()
    image.SetDimensions(*x.shape[::-1])
    image.SetOrigin(*low)
    image.SetSpacing(voxel, voxel, voxel)
    image.GetPointData().SetScalars(numpy_to_vtk(function(np.stack([x, y, z], axis=-1)).ravel(), deep=True))
    contour.SetInputData(image)
    contour.SetValue(0, 0)
    contour.Update()
    found = contour.GetOutput()
    triangles = vtk_to_numpy(found.GetPolys().GetConnectivityArray()).astype(np.int64).reshape(-1, 3)
    return vtk_to_numpy(found.GetPoints().GetData()).astype(float), triangles


def surface(points, triangles, **point_data):
    return Mesh(points, [Block(TRIANGLE, triangles)], point_data=point_data)


def blocks_of(mesh, name):
    for blocks, groups in ((mesh.cells, mesh.regions), (mesh.facets, mesh.boundaries)):
        for group in groups:
            if group.name == name:
                return select(blocks, group.members)
    raise KeyError(name)


def points_of(mesh, name):
    return mesh.points[np.unique(np.concatenate([block.nodes for block in blocks_of(mesh, name)]))]


def size_of(mesh, name):
    return sizes(mesh.points, blocks_of(mesh, name)).sum()


def radii(points):
    return np.hypot(points[:, 0], points[:, 1])
