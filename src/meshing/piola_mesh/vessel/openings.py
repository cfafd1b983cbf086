"""Tells a lumen's openings from its holes, fills the holes, and makes the openings flat."""

from dataclasses import dataclass

import numpy as np

from ..curving.smooth import FLAT
from ..errors import InputError, notice, position
from ..mesh import Floats, Indices
from ..simplices import components, dot, half_edges, length, number_sets, pairs_of, unit
from .mending import EDITOR, mended
from .surface import Surface


@dataclass
class Opening:
    rim: Indices  # its vertices, in the direction of their half-edges
    centre: Floats
    normal: Floats  # out of the lumen
    area: float
    perimeter: float

    def heights(self, points: Floats) -> Floats:
        return dot(points - self.centre, self.normal)


def _opening(surface: Surface, loop: Indices) -> Opening:
    rim = surface.triangles.ravel()[loop]
    starts, ends = surface.points[rim], surface.points[np.roll(rim, -1)]
    lengths = length(ends - starts)
    centre = lengths @ (starts + ends) / (2 * lengths.sum())
    area = np.cross(ends - centre, starts - centre).sum(axis=0) / 2
    return Opening(rim, centre, unit(area), float(length(area)), float(lengths.sum()))


def openings_of(surface: Surface) -> list[Opening]:
    """By falling area."""
    return sorted((_opening(surface, loop) for loop in surface.loops()), key=lambda opening: -opening.area)


def _filled(surface: Surface) -> Surface:
    """A vessel runs across the plane of an opening, while the surface around a hole lies nearly in the hole's."""
    normals = unit(surface.area_vectors)
    holes, largest = [], 0.0
    for loop in surface.loops():
        gap = _opening(surface, loop)
        is_slit = 4 * np.pi * gap.area < 0.05 * gap.perimeter**2
        if is_slit or len(loop) == 3 or np.mean(dot(normals[loop // 3], gap.normal) ** 2) > 0.6:
            holes.append(gap)
        else:
            largest = max(largest, gap.area)
    if not holes:
        return surface
    holes.sort(key=lambda hole: -hole.area)
    if holes[0].area > min(0.5 * (largest or np.inf), 0.05 * length(surface.area_vectors).sum()):
        raise InputError(
            f"the gap in the surface around {position(holes[0].centre)}, of area {holes[0].area:.3g}, is too large "
            "for a hole, and no vessel runs through it. Fill it, or extend it into a tube, in a surface editor."
        )
    listed = ", ".join(f"area {hole.area:.3g} at {position(hole.centre)}" for hole in holes[:5])
    notice(f"filled {len(holes)} hole(s) in the surface: {listed}{', ...' if len(holes) > 5 else ''}.")
    return surface.with_fans([hole.rim for hole in holes])


def _uncapped(surface: Surface, sharp: float) -> Surface:
    """A closed surface without its caps: the plane pieces that have sharp edges all around."""
    normals = unit(surface.area_vectors)
    left, right = pairs_of(number_sets(half_edges(surface.triangles))[0]).T // 3
    smooth = dot(normals[left], normals[right]) >= np.cos(sharp)
    pieces = components(np.column_stack([left, right])[smooth], len(normals))
    is_cap = ~np.isin(pieces, pieces[left[smooth & (length(normals[left] - normals[right]) > FLAT)]])
    is_cap &= np.bincount(pieces)[pieces] > 2
    if is_cap.all() or not is_cap.any():
        raise InputError(
            "the surface is closed, and has no flat caps on a curved wall. Cut its inlets and outlets open."
        )
    notice(f"the surface is closed, so its {len(np.unique(pieces[is_cap]))} flat cap(s) are taken as its openings.")
    return mended(surface.keeping(~is_cap))


def _cut_flat(surface: Surface, opening: Opening) -> Surface:
    """Cuts the vessel off just inside a ragged rim."""
    heights = opening.heights(surface.points)
    depth = 1.1 * np.ptp(heights[opening.rim])
    heights += depth - heights[opening.rim].max()
    edges = half_edges(surface.triangles)
    pieces = components(edges[(heights[edges] >= 0).all(axis=1)], len(heights))
    beyond = pieces == pieces[opening.rim[0]]
    where = position(opening.centre)
    if np.count_nonzero(beyond[edges[surface.free_edges(), 0]]) > len(opening.rim):
        raise InputError(f"the opening at {where} is not flat, and a plane cut would reach another one. {EDITOR}")
    notice(f"the opening at {where} is not flat, so up to {depth:.3g} of the vessel's length is cut off there.")
    return mended(surface.clipped(np.where(beyond, -heights, np.abs(heights))))


def flatten(surface: Surface, openings: list[Opening]) -> None:
    for opening in openings:
        surface.points[opening.rim] -= opening.heights(surface.points[opening.rim])[:, None] * opening.normal


def with_flat_openings(surface: Surface, sharp: float) -> Surface:
    surface = _filled(surface)
    if len(surface.free_edges()) == 0:
        surface = _uncapped(surface, sharp)
    for centre in [opening.centre for opening in openings_of(surface)]:
        opening = min(openings_of(surface), key=lambda other: float(length(other.centre - centre)))
        # A rim that is off its plane by a fraction of an edge is simply moved there.
        if np.abs(opening.heights(surface.points[opening.rim])).max() > 0.1 * opening.perimeter / len(opening.rim):
            surface = _cut_flat(surface, opening)
    flatten(surface, openings_of(surface))
    return surface
