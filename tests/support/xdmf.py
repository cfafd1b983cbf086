"""Reads results with VTK. Debian's VTK lacks this reader; tests/run installs one from PyPI."""

from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader


def read_frames(index):
    """The grid at each time."""
    reader = vtkXdmfReader()
    reader.SetFileName(str(index))
    reader.UpdateInformation()
    frames = {}
    for time in reader.GetOutputInformation(0).Get(vtkStreamingDemandDrivenPipeline.TIME_STEPS()):
        reader.UpdateTimeStep(time)
        frames[time] = reader.GetOutputDataObject(0).NewInstance()
        frames[time].DeepCopy(reader.GetOutputDataObject(0))
    return frames
