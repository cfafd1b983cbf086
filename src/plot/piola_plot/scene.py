"""What a picture of a frame shows: flat pieces in the plane of the paper, with a value at each corner."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .patches import Patches, cut, whole_cells
from .results import Frame, InputError, Reals, Series, coinciding

PIECE_BUDGET = 60_000
FLUID_FIELDS = ["pressure", "vorticity"]
SOLID_FIELDS = ["von_mises", "strain", "fiber_1", "fiber_2"]


@dataclass
class View:
    across: int  # the axis that runs from left to right
    up: int
    level: float  # in a volume, the third coordinate on the cut

    @property
    def normal(self) -> int:
        return 3 - self.across - self.up


@dataclass
class Scene:
    time: float
    corners: Reals  # piece, corner, place on the paper; nearer pieces come later
    values: Reals  # piece, corner
    shown: NDArray[np.bool_]  # the pieces on which the field has a meaning
    solid: NDArray[np.bool_]
    is_cut: bool

    def sizes(self) -> Reals:
        """Each piece's length or area."""
        edges = self.corners[:, 1:] - self.corners[:, :1]
        sizes: Reals = np.sqrt(np.abs(np.linalg.det(edges @ edges.transpose(0, 2, 1)))) / edges.shape[1]
        return sizes


def choose_view(frame: Frame, plane: tuple[int, float] | None) -> View:
    """Without a plane, a body is seen along its thinnest axis and cut in the middle. Its longer side lies flat."""
    low, high = frame.points.min(axis=0), frame.points.max(axis=0)
    extent = high - low
    if extent[2] == 0:
        if plane:
            raise InputError("--slice is for runs in 3D, and this one is in 2D. Leave it out.")
        return View(0, 1, 0)
    thinnest = int(np.flatnonzero(extent <= 1.05 * extent.min())[-1])
    middle = (low + high)[thinnest] / 2
    normal, level = plane or (thinnest, 0 if abs(middle) < 0.01 * extent[thinnest] else middle)
    across, up = (axis for axis in range(3) if axis != normal)
    return View(up, across, level) if extent[up] > 1.5 * extent[across] else View(across, up, level)


def make_scene(series: Series, frame: Frame, view: View) -> Scene:
    is_cut = frame.cells.shape[1] == 10
    patches: Patches = cut(frame, view.normal, view.level) if is_cut else whole_cells(frame)
    if len(patches.cells) == 0:
        reach = frame.points[:, view.normal]
        axis = "xyz"[view.normal]
        raise InputError(
            f"{axis} = {view.level:g} misses the mesh. Give a --slice from {reach.min():g} to {reach.max():g}."
        )
    patches = patches.split(int(np.clip(np.sqrt(PIECE_BUDGET / len(patches.cells)), 1 if is_cut else 2, 8)))
    points, components = patches.sample(frame, frame.points), patches.sample(frame, frame.values)
    in_plane = not frame.points[:, 2].any()
    if components.shape[2] == 1 or (series.dataset == "vorticity" and in_plane):
        values = components[..., -1]
    else:
        values = np.linalg.norm(components, axis=2)

    solid = frame.solid[patches.cells]
    shown = ~solid if series.dataset in FLUID_FIELDS else solid if series.dataset in SOLID_FIELDS else solid | ~solid
    if not shown.any():
        raise InputError(f"no cell in view has {series.dataset}. Choose another field or --slice.")
    towards_viewer = 1 if (view.up - view.across) % 3 == 1 else -1
    order = np.argsort(towards_viewer * points[..., view.normal].sum(axis=1), kind="stable")
    corners = points[..., [view.across, view.up]]
    return Scene(frame.time, corners[order], values[order], shown[order], solid[order], is_cut)


def colour_range(scenes: list[Scene]) -> tuple[float, float]:
    """Leaves out the extreme hundredth of the area at each end, lest a corner's peak take all the colours."""
    values = np.concatenate([scene.values[scene.shown].ravel() for scene in scenes])
    sizes = np.concatenate([np.repeat(scene.sizes()[scene.shown], scene.values.shape[1]) for scene in scenes])
    order = np.argsort(values)
    covered = np.cumsum(sizes[order])
    low, high = np.interp(covered[-1] * np.array([0.01, 0.99]), covered, values[order])
    if high <= low:
        low, high = values.min(), values.max()
    reach = max(-low, high)
    if min(-low, high) > reach / 4:
        return -reach, reach
    return (low, high) if high - low > 1e-9 * reach else (low, low + (reach or 1))


def outline(corners: Reals) -> Reals:
    """The edges that only one of some triangles has: edge, end, place."""
    edges = corners[:, [[0, 1], [1, 2], [2, 0]]].reshape(-1, 2, 2)
    place = coinciding(edges.mean(axis=1))
    alone: Reals = edges[np.bincount(place)[place] == 1]
    return alone
