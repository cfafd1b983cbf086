"""Makes one oriented sheet of the triangles of a file, or says where that is not possible."""

import numpy as np
from scipy.spatial import cKDTree

from ..errors import InputError, notice, position
from ..simplices import components, dot, half_edges, length, number_sets, pairs_of
from .surface import Surface

# Points this close, relative to the surface's size, are one.
SAME_POINT = 1e-6
# A loose piece is left out if it has less than this part of the main piece's area.
SPECK = 0.05
EDITOR = "Mend it there in a surface editor."


def _welded(surface: Surface) -> Surface:
    """Closes hairline cracks, and drops the triangles that repeat a vertex or another triangle."""
    points = surface.points
    close = cKDTree(points).query_pairs(SAME_POINT * length(np.ptp(points, axis=0)), output_type="ndarray")
    _, first, merged = np.unique(components(close, len(points)), return_index=True, return_inverse=True)
    surface = Surface(points[first], merged[surface.triangles])
    surface = surface.keeping((surface.triangles != np.roll(surface.triangles, 1, axis=1)).all(axis=1))
    if len(surface.triangles) == 0:
        raise InputError("no triangle of the surface has an area. Export it again.")
    numbers, examples = number_sets(surface.triangles)
    if repeats := len(numbers) - len(examples):
        where = position(surface.centres[examples[np.argmax(np.bincount(numbers))]])
        notice(f"left out {repeats} of the surface's triangles that repeat others, one at {where}.")
    return surface.keeping(np.sort(examples))


def _refuse_branches(surface: Surface) -> None:
    edges = half_edges(surface.triangles)
    numbers, examples = number_sets(edges)
    if (uses := np.bincount(numbers)).max() > 2:
        where = position(surface.points[edges[examples[np.argmax(uses)]]].mean(axis=0))
        raise InputError(f"{uses.max()} triangles share the edge at {where}, so the surface has no inside. {EDITOR}")


def _main_piece(surface: Surface) -> Surface:
    pieces = components(pairs_of(number_sets(half_edges(surface.triangles))[0]) // 3, len(surface.triangles))
    areas = np.bincount(pieces, length(surface.area_vectors))
    if len(areas) == 1:
        return surface
    second, main = np.argsort(areas)[-2:]
    where = position(surface.centres[pieces == second].mean(axis=0))
    if areas[second] > SPECK * areas[main]:
        raise InputError(
            f"the surface is in {len(areas)} pieces that share no edge; the second largest is around {where}. "
            "Join them, or keep one lumen in the file."
        )
    notice(f"left out {len(areas) - 1} small loose piece(s) of the surface, the largest around {where}.")
    return surface.keeping(pieces == main)


def _oriented(surface: Surface) -> Surface:
    """With all normals pointing out of the lumen."""
    edges, count = half_edges(surface.triangles), len(surface.triangles)
    pairs = pairs_of(number_sets(edges)[0])
    left, right = pairs.T // 3
    clash = edges[pairs[:, 0], 0] == edges[pairs[:, 1], 0]
    # Triangle t has the faces t and count + t. The faces that neighbours continue form the two sides of the surface.
    front, back = (np.column_stack([left + face * count, right + (clash ^ face) * count]) for face in (False, True))
    sides = components(np.concatenate([front, back]), 2 * count)
    if sides[0] == sides[count]:
        where = position(surface.centres[left[np.argmax(clash)]])
        raise InputError(f"the surface has only one side: it is twisted, as at {where}. {EDITOR}")
    flipped = sides[:count] != np.argmax(np.bincount(sides[:count]))
    if flipped.any():
        where = position(surface.centres[np.argmax(flipped)])
        notice(f"turned over {np.count_nonzero(flipped)} flipped triangle(s), the first at {where}.")
    surface = Surface(surface.points, np.where(flipped[:, None], surface.triangles[:, ::-1], surface.triangles))
    closed = surface.with_fans([surface.triangles.ravel()[loop] for loop in surface.loops()])
    volume = dot(closed.centres - surface.points[0], closed.area_vectors).sum()
    return surface if volume > 0 else Surface(surface.points, surface.triangles[:, ::-1])


def mended(surface: Surface) -> Surface:
    surface = _welded(surface)
    _refuse_branches(surface)
    return _oriented(_main_piece(surface))
