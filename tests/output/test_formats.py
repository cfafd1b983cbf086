"""The choice of fields, precision and format, as VTK and meshio read them."""

import json

import h5py
import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOHDF import vtkHDFReader

from support.interruptions import CUBE, SQUARE
from support.vessels import read_frame
from support.xdmf import read_frames


@pytest.mark.parametrize(("case", "cell_type"), [(SQUARE, "triangle6"), (CUBE, "tetra10")])
def test_meshio_reads_the_series(piola, case, cell_type):
    run = piola(*case, "-ts_max_steps 4 -output_interval 1 -wall_shear interface")
    with meshio.xdmf.TimeSeriesReader(run.directory / "solution.xdmf") as series:
        points, [cells] = series.read_points_cells()
        assert (cells.type, series.num_steps) == (cell_type, 5)
        time, fields, _ = series.read_data(4)
    assert time == 0.5
    assert points + fields["displacement"] == pytest.approx(read_frame(run)["points"], abs=1e-14)
    with meshio.xdmf.TimeSeriesReader(run.directory / "wall.xdmf") as series:
        series.read_points_cells()
        assert series.read_data(4)[1]["tawss"].max() > 0


def test_chosen_fields_in_single_precision(piola):
    whole = read_frame(piola(*SQUARE, "-ts_max_steps 1 -output_dir whole"))
    run = piola(*SQUARE, "-ts_max_steps 1 -output_fields Pressure,velocity -output_precision single")
    frame = read_frame(run)
    assert frame.keys() == {"points", "cells", "region", "velocity", "pressure"}
    grid = read_frames(run.directory / "solution.xdmf")[0.125]
    for name in ["velocity", "pressure"]:
        assert frame[name].dtype == np.float32
        assert vtk_to_numpy(grid.GetPointData().GetArray(name)) == pytest.approx(whole[name], rel=1e-6, abs=1e-12)


def read_piece(file, piece, pieces):
    """What one of ParaView's processes reads."""
    reader = vtkHDFReader()
    reader.SetFileName(str(file))
    reader.UpdatePiece(piece, pieces, 0)
    data = reader.GetOutputDataObject(0)
    if not data.IsA("vtkPartitionedDataSet"):
        return [data]
    return [part for part in map(data.GetPartition, range(data.GetNumberOfPartitions())) if part is not None]


@pytest.mark.parametrize(("case", "precision"), [(SQUARE, "double"), (CUBE, "single")])
def test_each_process_reads_its_own_piece_of_a_vtkhdf_frame(piola, case, precision):
    case = [*case, "-output_interval 1 -wall_shear left -restart latest -output_precision", precision]
    piola(*case, "-ts_max_steps 1 -output_format vtkhdf")
    folder = piola(*case, "-ts_max_steps 2 -output_format vtkhdf", ranks=3).directory
    for series, field in [("solution", "velocity"), ("wall", "wall_shear")]:
        files = json.loads((folder / f"{series}.vtkhdf.series").read_text())["files"]
        assert [file["time"] for file in files] == list(read_frames(folder / f"{series}.xdmf")) == [0, 0.125, 0.25]
        file = folder / files[-1]["name"]
        pieces = [grid for piece in range(3) for grid in read_piece(file, piece, 3) if grid.GetNumberOfCells()]
        assert len(pieces) == 3 or series == "wall"
        cells = [vtk_to_numpy(grid.GetCells().GetConnectivityArray()) for grid in pieces]
        with h5py.File(file) as frame:
            for name, array_of in [
                ("points", lambda grid: grid.GetPoints().GetData()),
                (field, lambda grid, field=field: grid.GetPointData().GetArray(field)),
            ]:
                found = [vtk_to_numpy(array_of(grid))[nodes] for grid, nodes in zip(pieces, cells, strict=True)]
                assert np.array_equal(np.concatenate(found), frame[name][:][frame["cells"][:].ravel()])


def test_several_ranks_write_under_a_long_path(piola, tmp_path):
    folder = tmp_path.joinpath(*["a" * 200] * 4)
    piola(*SQUARE, "-ts_max_steps 1 -output_dir", folder, ranks=2)
    assert sorted(file.name for file in (folder / "frames").iterdir()) == ["000000.h5", "000001.h5"]
