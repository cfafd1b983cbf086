"""Pictures and animations of a field, with one panel for each run."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from .results import Reals, Series
from .scene import Scene, choose_view, colour_range, make_scene, outline

SAMPLED_FRAMES = 6  # that fix the colours and the window of an animation
FLUID_SHADE, SOLID_SHADE = "0.93", "0.3"


@dataclass
class Style:
    field: str
    width: float  # in inches
    plane: tuple[int, float] | None = None
    limits: tuple[float, float] | None = None
    window: tuple[float, float, float, float] | None = None
    warp: float = 1


def paint(axes: Axes, scene: Scene, colours: ScalarMappable) -> None:
    corners, values = scene.corners[scene.shown], scene.values[scene.shown]
    scale = {"cmap": colours.cmap, "norm": colours.norm}
    if corners.shape[1] == 2:
        axes.add_collection(LineCollection(corners, array=values.mean(axis=1), linewidths=3, capstyle="round", **scale))
        return
    triangles = np.arange(values.size).reshape(-1, 3)
    axes.tripcolor(*corners.reshape(-1, 2).T, triangles, values.ravel(), shading="gouraud", rasterized=True, **scale)
    shade = SOLID_SHADE if scene.solid[~scene.shown].any() else FLUID_SHADE
    blank = PolyCollection(scene.corners[~scene.shown], facecolors=shade, antialiased=False, rasterized=True)
    axes.add_collection(blank)
    if scene.solid.any():
        axes.add_collection(LineCollection(outline(scene.corners[scene.solid]), colors="black", linewidths=0.6))


def window_around(scenes: list[Scene]) -> tuple[float, float, float, float]:
    points = np.concatenate([scene.corners.reshape(-1, 2) for scene in scenes])
    extent = np.ptp(points, axis=0)
    margin = np.maximum(0.005 * extent.max(), (extent.max() / 8 - extent) / 2)
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    return low[0], high[0], low[1], high[1]


def figures(runs: dict[str, Series], times: Reals, style: Style) -> Iterator[Figure]:
    """One figure, drawn anew for each time with the same colours and window. Each run shows its nearest frame."""
    view = choose_view(next(iter(runs.values())).read(times[0], warp=0), style.plane)

    def scenes_at(time: float) -> list[Scene]:
        return [make_scene(series, series.read(time, style.warp), view) for series in runs.values()]

    sampled = {time: scenes_at(time) for time in times[:: -1 - (len(times) - 1) // SAMPLED_FRAMES]}
    samples = [scene for scenes in sampled.values() for scene in scenes]
    low, high = style.limits or colour_range(samples)
    colours = ScalarMappable(Normalize(low, high), "RdBu_r" if low == -high else "viridis")
    left, right, bottom, top = style.window or window_around(samples)

    panel_height = min((style.width - 1.6) * (top - bottom) / (right - left), 0.7 * style.width)
    width = max(min(style.width, panel_height * (right - left) / (top - bottom) + 1.6), 4)
    figure = Figure(figsize=(width, (max(panel_height, 0.8) + 0.8) * len(runs)), layout="compressed")
    panels = figure.subplots(len(runs), squeeze=False)[:, 0]
    beyond_low = any((scene.values[scene.shown] < low).any() for scene in samples)
    beyond_high = any((scene.values[scene.shown] > high).any() for scene in samples)
    extend = ["neither", "min", "max", "both"][beyond_low + 2 * beyond_high]
    figure.colorbar(colours, ax=panels, extend=extend, pad=0.015, aspect=max(6 * panel_height * len(runs), 8))
    for time in times:
        for axes, label, scene in zip(panels, runs, sampled.get(time) or scenes_at(time), strict=True):
            axes.clear()
            paint(axes, scene, colours)
            axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
            axes.set(xlabel="xyz"[view.across], ylabel="xyz"[view.up])
            title = f"{label}: " * (len(runs) > 1) + f"{style.field} at t = {scene.time:.6g}"
            title += f", {'xyz'[view.normal]} = {view.level:.4g}" * scene.is_cut
            axes.set_title(title + f", displacement × {style.warp:g}" * (style.warp != 1), fontsize="medium")
        yield figure
        # The panels must not shift between the frames of an animation.
        figure.set_layout_engine("none")
