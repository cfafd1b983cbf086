"""What the tests of the vessel models share."""

import h5py
import numpy as np

from support.program import ROOT

MESHES = ROOT / "tests" / "vessels" / "meshes"
# The unit square and cube, all fluid. The cube's two further faces are planes of symmetry.
BOXES = {
    2: "-mesh square -mesh_size_factor 0.5 -fluid_regions all -solid_regions none",
    3: "-mesh cube -fluid_regions all -solid_regions none",
}


def mesh(name):
    return f"-mesh '{MESHES / name}.geo'"


def vector(dim, *components):
    """A VECTOR or a position, cut or padded with zeros."""
    return "'" + ",".join(map(str, [*components, 0, 0][:dim])) + "'"


def read_frame(run, folder="frames", number=-1):
    """A frame's datasets, with the scalar ones flat."""
    with h5py.File(sorted((run.directory / folder).glob("*.h5"))[number]) as frame:
        return {name: np.squeeze(dataset[:]) for name, dataset in frame.items()}


def points_of(frame, region):
    """The indices of the points of the fluid (0) or the solid (1)."""
    return np.unique(frame["cells"][frame["region"] == region])


def bisect(function, low, high):
    """The root of a rising function, for each entry of its array."""
    for _ in range(60):
        middle = (low + high) / 2
        above = function(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return low


def gauss(low, high, count=40):
    """Points and weights."""
    points, weights = np.polynomial.legendre.leggauss(count)
    return low + (high - low) * (points + 1) / 2, weights * (high - low) / 2
