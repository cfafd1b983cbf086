"""Writes lumen.stl: a fork with an aneurysm, in millimetres, as segmenting a scan would give it.

The surface is a level set on a grid of voxels, and is open where the vessels leave the grid."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonDataModel import vtkImageData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D
from vtkmodules.vtkIOGeometry import vtkSTLWriter

VOXEL = 0.25
LOW, HIGH = np.array([-6.0, -4.0, -6.0]), np.array([6.0, 4.0, 8.0])
ROUNDING = 0.45


def from_tube(points: NDArray[np.float64], start: ArrayLike, end: ArrayLike, radius: float) -> NDArray[np.float64]:
    """The signed distance from a tube with round ends."""
    axis, arms = np.subtract(end, start), points - np.asarray(start)
    along = np.clip(arms @ axis / (axis @ axis), 0, 1)
    return np.asarray(np.linalg.norm(arms - along[..., None] * axis, axis=-1) - radius)


z, y, x = np.meshgrid(*(np.arange(LOW[i], HIGH[i] + VOXEL / 2, VOXEL) for i in (2, 1, 0)), indexing="ij")
voxels = np.stack([x, y, z], axis=-1)
parts = [
    from_tube(voxels, (0, 0, -20), (0, 0, -1), 2.0),  # the parent artery
    from_tube(voxels, (0.5, 0, 0), (20, 0, 4), 1.6),  # its branches
    from_tube(voxels, (-0.5, 0, 0), (-20, 0, 3), 1.3),
    from_tube(voxels, (0, 0, 2.5), (0.3, 0, 4.3), 2.1),  # the aneurysm
]
# A soft minimum rounds the junctions.
level = -ROUNDING * np.log(sum(np.exp(-part / ROUNDING) for part in parts))

image = vtkImageData()
image.SetDimensions(*level.shape[::-1])
image.SetOrigin(*LOW)
image.SetSpacing(VOXEL, VOXEL, VOXEL)
image.GetPointData().SetScalars(numpy_to_vtk(level.ravel(), deep=True))
contour = vtkFlyingEdges3D()
contour.SetInputData(image)
contour.SetValue(0, 0)
writer = vtkSTLWriter()
writer.SetInputConnection(contour.GetOutputPort())
writer.SetFileName("lumen.stl")
writer.SetFileTypeToBinary()
writer.Write()
