"""A picture of the groups: a panel for each, in colour on a ghost of the whole mesh."""

import math
from typing import Any, BinaryIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from .errors import notice
from .mesh import Block, Floats, Mesh, select
from .summary import title
from .topology import Sides

REGION_COLOUR, BOUNDARY_COLOUR, GHOST_COLOUR = "#1f77b4", "#d62728", "#c8c8c8"
MOST_PANELS, PANEL_INCHES, DPI = 60, 3.6, 100


def _view(mesh: Mesh) -> Floats:
    """Columns right, up and toward the eye: the mesh's long way lies across, and no flat end is seen on edge."""
    if mesh.dim == 2:
        return np.eye(3)
    sample = mesh.points[:: max(1, len(mesh.points) // 50_000)]
    spreads, axes = np.linalg.eigh(np.cov(sample.T))
    if spreads[2] < 1.5 * spreads[0]:
        axes = np.eye(3)[:, [2, 1, 0]]
    across, up = (axis * np.sign(axis[np.abs(axis).argmax()]) for axis in (axes[:, 2], axes[:, 1]))
    eye = np.cross(across, up) + 0.55 * across + 0.4 * up
    eye /= np.linalg.norm(eye)
    right = np.cross(up, eye)
    right /= np.linalg.norm(right)
    return np.column_stack([right, np.cross(eye, right), eye])


def _polygons(points: Floats, blocks: list[Block], colour: str) -> Any:
    """Shaded, the farthest first. Lines are thick strokes."""
    corners = points[np.concatenate([b.corners[:, np.minimum(range(4), b.shape.corners - 1)] for b in blocks])]
    if blocks[0].shape.dim == 1:
        return PolyCollection(corners[:, :2, :2], closed=False, edgecolors=colour, linewidths=2.5, capstyle="round")
    corners = corners[np.argsort(corners[:, :, 2].mean(axis=1))]
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
    light = np.abs(normals[:, 2]) / np.maximum(np.linalg.norm(normals, axis=1), np.finfo(float).tiny)
    colours = np.outer(0.55 + 0.45 * light, to_rgb(colour))
    return PolyCollection(corners[:, :, :2], facecolors=colours, edgecolors=colours, linewidths=0.3)


def _ghost(points: Floats, blocks: list[Block], window: list[float], inches: tuple[float, float]) -> Any:
    """Drawn once, as an image, since every panel shows it."""
    canvas = FigureCanvasAgg(Figure(figsize=inches, dpi=2 * DPI))
    axes = canvas.figure.add_axes((0, 0, 1, 1), xlim=window[:2], ylim=window[2:])
    axes.set_axis_off()
    axes.add_collection(_polygons(points, blocks, GHOST_COLOUR))
    canvas.draw()
    return np.array(canvas.buffer_rgba())


def _draw_directions(axes: Any, view: Floats, dim: int) -> None:
    for name, direction in zip("xyz"[:dim], view, strict=False):
        axes.annotate(
            name, (18, 18), 18 + 20 * direction[:2], "axes points", size=8, ha="center", va="center",
            arrowprops={"arrowstyle": "-", "linewidth": 0.7, "shrinkA": 0, "shrinkB": 0},
        )  # fmt: skip


def draw(mesh: Mesh, sides: Sides, file: BinaryIO, kind: str) -> None:
    """`kind` is a format of matplotlib's, such as png."""

    def skin(cells: np.typing.NDArray[np.int64]) -> list[Block]:
        if mesh.dim == 2:
            return select(mesh.cells, cells)
        inside = np.zeros(mesh.cell_count + 1, dtype=bool)
        inside[cells] = True
        return sides.facets(np.flatnonzero(inside[sides.cells].sum(axis=1) == 1))[0]

    groups = [("boundary", group) for group in mesh.boundaries] + [("region", group) for group in mesh.regions]
    if len(groups) > MOST_PANELS:
        notice(f"The picture shows the first {MOST_PANELS} of {len(groups)} groups.")
    groups = groups[:MOST_PANELS]
    view = _view(mesh)
    points = mesh.points @ view
    low, high = points.min(axis=0)[:2], points.max(axis=0)[:2]
    half = np.maximum(high - low, 0.4 * (high - low).max()) / 2 + 0.1 * (high - low).max()
    window = [
        float(middle + sign * own) for middle, own in zip((low + high) / 2, half, strict=True) for sign in (-1, 1)
    ]
    inches = (PANEL_INCHES * half[0] / half.max(), PANEL_INCHES * half[1] / half.max())
    ghost = _ghost(points, skin(np.arange(mesh.cell_count)), window, inches)

    panels = max(len(groups), 1)
    columns = min(panels, 3 if panels <= 12 else 5)
    rows = math.ceil(panels / columns)
    figure = Figure(figsize=(columns * PANEL_INCHES, rows * (inches[1] + 0.4)), dpi=DPI)
    for index in range(panels):
        row, column = divmod(index, columns)
        axes = figure.add_axes(
            (column / columns, 1 - (row + 1) / rows, 1 / columns, inches[1] / (inches[1] + 0.4) / rows)
        )
        axes.set_axis_off()
        axes.imshow(ghost, extent=window, alpha=0.6)
        _draw_directions(axes, view, mesh.dim)
        if not groups:
            axes.set_title("no groups")
            continue
        what, group = groups[index]
        blocks = skin(group.members) if what == "region" else select(mesh.facets, group.members)
        colour = REGION_COLOUR if what == "region" else BOUNDARY_COLOUR
        axes.add_collection(_polygons(points, blocks, colour), autolim=False).set_rasterized(True)
        own = np.concatenate([points[block.corners.ravel(), :2] for block in blocks])
        # A ring shows where a small group is.
        if np.ptp(own, axis=0).max() < 0.08 * half.max():
            axes.plot(
                *own.mean(axis=0), "o", markersize=22, markerfacecolor="none", color=colour, scalex=False, scaley=False
            )
        axes.set_title(f"{what} {title(group)}".replace("$", r"\$"), size=11)
    figure.savefig(file, format=kind)
