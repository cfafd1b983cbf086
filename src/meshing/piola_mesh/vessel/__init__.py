"""Meshes a vessel from the open surface of its lumen: a fluid with boundary layers, a wall, and flat caps."""

from itertools import pairwise

import numpy as np
from scipy.spatial import cKDTree

from ..curving.smooth import bend_surface
from ..errors import InputError, notice, position
from ..formula import Formula
from ..mesh import Block, Floats, Group, Indices, Mesh
from ..shapes import TETRAHEDRON, TRIANGLE
from ..simplices import SHARP_DEGREES, drop_unused, half_edges, length, unit
from ..split import orient
from . import gmsh_meshers
from .mending import EDITOR, mended
from .offsets import NoRoomError, Sweep, crossing, prism_tetrahedra, side_triangles
from .openings import Opening, flatten, openings_of, with_flat_openings
from .remeshing import Remesher
from .sizes import Sizes
from .surface import Locator, Surface

# The innermost boundary layer's thickness over the size of the cells, and over the thickness of the next layer.
INNERMOST_LAYER, LAYER_GROWTH = 0.25, 1.5
MOST_TRIANGLES = 5e6


def _cell_size(surface: Surface, size: float | None) -> float:
    width = 2 * np.sqrt(openings_of(surface)[0].area / np.pi)
    size = size or float(width / 4)
    if (triangles := length(surface.area_vectors).sum() / (np.sqrt(3) / 4 * size**2)) > MOST_TRIANGLES:
        raise InputError(
            f"--size {size:g} would put {triangles:.2g} triangles on a surface whose largest opening is {width:.3g} "
            "wide. The size is in the units after --scale."
        )
    return size


def _remeshed(surface: Surface, size: float, sharp: float) -> Surface:
    """With triangles of that size, whose vertices lie on the smooth surface through the old ones."""
    sizes = Sizes(surface, size)
    narrowest = f", and down to {sizes.least:.3g} where the lumen is narrow" if sizes.least < 0.8 * size else ""
    print(f"Meshing the surface with cells of size {size:.3g}{narrowest}.", flush=True)
    remesher = Remesher(surface, sizes, sharp)
    new = remesher.run()
    owners, weights = remesher.locator.closest(new.points)
    offsets = bend_surface(surface.points, surface.triangles, sharp).offsets(weights, owners)
    # A sliver of a CAD export is long where the surface is straight, so it may bulge only by a part of its width.
    new.points += unit(offsets) * np.minimum(length(offsets), 0.15 * surface.widths[owners])[:, None]
    return new


def _sampled(surface: Mesh, points: Floats) -> dict[str, Floats]:
    """The surface's point data at the places on it that are nearest to the points."""
    if not surface.point_data:
        return {}
    triangles = np.concatenate([block.corners for block in surface.cells])
    owners, weights = Locator(Surface(surface.points, triangles)).closest(points)
    return {
        name: np.einsum("pc,pcv->pv", weights, data[triangles[owners]]) for name, data in surface.point_data.items()
    }


def _edge_lengths(surface: Surface) -> Floats:
    """For each vertex, their mean around it and its neighbours."""
    starts, ends = half_edges(surface.triangles).T
    lengths = length(surface.points[ends] - surface.points[starts])
    for _ in range(3):
        means = np.bincount(starts, lengths) / np.bincount(starts)
        lengths = (means[starts] + means[ends]) / 2
    return np.asarray(means)


def _swept(surface: Surface, openings: list[Opening], side: int, thickness: Floats) -> Floats:
    what, option = ("wall", "a thinner --wall") if side > 0 else ("boundary layers", "fewer --layers")
    try:
        offsets, parts = Sweep(surface, openings, side).offsets(thickness)
    except NoRoomError as error:
        raise InputError(
            f"there is no room for the {what} at {position(error.place)}, even at a tenth of the thickness. "
            f"Smooth the surface there, or give {option} or another --size."
        ) from None
    if thinner := np.count_nonzero(parts < 0.95):
        notice(
            f"to keep the {what} from folding or meeting, {thinner} of {len(parts)} vertices have less than the full "
            f"thickness; the least is {parts.min():.0%} of it, at {position(surface.points[np.argmin(parts)])}."
        )
    return offsets


def _wall_sheets(surface: Surface, openings: list[Opening], wall: Formula, data: dict[str, Floats]) -> list[Floats]:
    """The points of each copy of the surface in the wall, from the inside out."""
    thickness = wall(surface.points, data)
    if thickness.min() <= 0:
        where = position(surface.points[np.argmin(thickness)])
        raise wall.error(f"the thickness is {thickness.min():g} at {where}. It must be positive.")
    if np.median(thickness) > (extent := length(np.ptp(surface.points, axis=0))):
        raise wall.error(f"the whole surface is only {extent:.3g} across. The thickness is in the units after --scale.")
    offsets = _swept(surface, openings, 1, thickness)
    slices = max(1, round(float(np.median(thickness / _edge_lengths(surface)))))
    return [surface.points + offsets * (number + 1) / slices for number in range(slices)]


def _layer_sheets(surface: Surface, openings: list[Opening], layers: int) -> list[Floats]:
    """The points of each copy of the surface in the fluid, from the inside out."""
    if layers == 0:
        return []
    depths = np.cumsum(INNERMOST_LAYER / LAYER_GROWTH ** np.arange(layers)[::-1])[::-1]
    offsets = _swept(surface, openings, -1, depths[0] * _edge_lengths(surface))
    return [surface.points + offsets * depth / depths[0] for depth in depths]


def _core(inner: Surface, openings: list[Opening], first: int) -> tuple[Floats, Indices, list[Indices]]:
    """The points to add, the tetrahedra and the caps inside the innermost sheet. New points count from `first`."""
    points, caps = inner.points, []
    for opening in openings:
        added, triangles = gmsh_meshers.cap(points[opening.rim], opening.normal, position(opening.centre))
        caps.append(np.append(opening.rim, len(points) + np.arange(len(added)))[triangles])
        points = np.concatenate([points, added])
    added, cells = gmsh_meshers.tetrahedra(Surface(points, np.concatenate([inner.triangles, *caps])))
    count = len(inner.points)
    cells, *caps = (np.where(nodes < count, nodes, nodes - count + first) for nodes in (cells, *caps))
    return np.concatenate([points[count:], added]), cells, caps


def _assembled(surface: Surface, openings: list[Opening], sheets: list[Floats], layers: int) -> Mesh:
    """`sheets[layers]` is the lumen's surface."""
    starts = len(surface.points) * np.arange(len(sheets))
    added, core, caps = _core(Surface(sheets[0], surface.triangles), openings, len(sheets) * len(surface.points))
    points, slices = np.concatenate([*sheets, added]), list(pairwise(starts))
    cells = np.concatenate([core, *(prism_tetrahedra(surface.triangles, *ends) for ends in slices)])
    fluid_cells = len(core) + 3 * len(surface.triangles) * layers
    mesh = Mesh(points, [Block(TETRAHEDRON, cells)], regions=[Group(np.arange(fluid_cells), "fluid")])
    orient(mesh)

    def name(label: str, *triangles: Indices) -> None:
        mesh.add_boundary([Block(TRIANGLE, np.concatenate(triangles))], label)

    for number, (opening, cap) in enumerate(zip(openings, caps, strict=True), 1):
        name(f"cap_{number}", cap, *(side_triangles(opening.rim, *ends) for ends in slices[:layers]))
    name("interface" if slices[layers:] else "wall", surface.triangles + starts[layers])
    if slices[layers:]:
        mesh.regions.append(Group(np.arange(fluid_cells, len(cells)), "solid"))
        name("ends", *(side_triangles(opening.rim, *ends) for opening in openings for ends in slices[layers:]))
        name("outside", surface.triangles + starts[-1])
    return mesh


def _in_order_of(originals: list[Opening], surface: Surface) -> list[Opening]:
    """The new surface's openings in the places of the old ones, so that the names do not depend on the size."""
    openings = openings_of(surface)
    centres = np.array([opening.centre for opening in openings]).reshape(-1, 3)
    matches = cKDTree(centres).query([opening.centre for opening in originals])[1]
    if sorted(matches) != list(range(len(openings))):
        raise InputError("remeshing tore the surface or closed an opening. Smooth it, or try another --size.")
    return [openings[match] for match in matches]


def mesh_vessel(
    surface: Mesh, size: float | None, layers: int | None, wall: Formula | None, sharp: float | None = None
) -> Mesh:
    """`sharp` is in degrees. Every point of the result takes the data of the surface's vertex nearest to it."""
    angle = float(np.radians(sharp or SHARP_DEGREES))
    given = Surface(*drop_unused(surface.points, np.concatenate([block.corners for block in surface.cells])))
    given = with_flat_openings(mended(given), angle)
    lumen = _remeshed(given, _cell_size(given, size), angle)
    openings = _in_order_of(openings_of(given), lumen)
    flatten(lumen, openings)
    if (crossed := crossing(lumen)).any():
        where = position(lumen.centres[np.argmax(crossed)])
        raise InputError(
            f"the surface passes through itself at {where}. {EDITOR} If it only comes close, give a smaller --size."
        )

    data = _sampled(surface, lumen.points)
    outer = _wall_sheets(lumen, openings, wall, data) if wall else []
    sheets = [*_layer_sheets(lumen, openings, layers or 0), lumen.points, *outer]
    mesh = _assembled(lumen, openings, sheets, layers or 0)
    if data:
        inner = cKDTree(lumen.points).query(mesh.points[len(sheets) * len(lumen.points) :])[1]
        sources = np.append(np.tile(np.arange(len(lumen.points)), len(sheets)), inner)
        mesh.point_data = {name: values[sources] for name, values in data.items()}
    return mesh
