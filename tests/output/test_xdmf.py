"""The frames as ParaView sees them, through VTK's XDMF reader."""

import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter

from support.scripted import scripted_results
from support.xdmf import read_frames

QUADRATIC_CELL_TYPES = {1: 21, 2: 22, 3: 24}


def size_of(grid, dim):
    sizes = vtkCellSizeFilter()
    sizes.SetInputData(grid)
    sizes.Update()
    return vtk_to_numpy(sizes.GetOutput().GetCellData().GetArray(["Length", "Area", "Volume"][dim - 1])).sum()


@pytest.mark.parametrize(("dim", "order", "ranks"), [(2, 3, 1), (3, 2, 3), (3, 3, 1)])
def test_vtk_reads_the_fields_on_the_moved_mesh(tmp_path, dim, order, ranks):
    folder = scripted_results(tmp_path / "résultats 1", dim, order, ranks)
    frames = read_frames(folder / "solution.xdmf")
    assert list(frames) == [0, 1, 2]
    assert size_of(frames[0], dim) == pytest.approx(1)

    grid = frames[2]
    fields = grid.GetPointData()
    widths = {fields.GetArrayName(i): fields.GetArray(i).GetNumberOfComponents() for i in range(6)}
    assert widths == {"velocity": 3, "pressure": 1, "displacement": 3, "vorticity": 3, "stress": 9, "von_mises": 1}
    # Inside a cell, VTK's interpolation is only right if the nodes are in its order.
    for index in range(grid.GetNumberOfCells()):
        cell = grid.GetCell(index)
        assert cell.GetCellType() == QUADRATIC_CELL_TYPES[dim]
        position, weights = np.zeros(3), np.zeros(cell.GetNumberOfPoints())
        cell.EvaluateLocation(reference(0), [0.1, 0.25, 0.3 * (dim - 2)], position, weights)
        nodes = [cell.GetPointId(node) for node in range(len(weights))]
        displacement, pressure = (
            weights @ vtk_to_numpy(fields.GetArray(name))[nodes] for name in ["displacement", "pressure"]
        )
        x, y, _ = position - displacement
        assert displacement == pytest.approx([x * y / 2, x * x / 2, 0], abs=1e-11)
        assert grid.GetCellData().GetArray("region").GetValue(index) == (x > 0.5)
        assert pressure == pytest.approx((position[0] + 2 * position[1]) * (x < 0.5), abs=1e-11)

    wall = read_frames(folder / "wall.xdmf")[2]
    assert wall.GetCellType(0) == QUADRATIC_CELL_TYPES[dim - 1]
    assert size_of(wall, dim - 1) == pytest.approx(1)
    assert vtk_to_numpy(wall.GetPointData().GetArray("tawss")) == pytest.approx(0.5)
