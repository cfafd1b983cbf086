"""Meshes of a round vessel along z, in rings, sectors and slices, so that a sequence of them is plain."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from benchmarks.measure import RESULTS

_GROUPS = {"fluid": 3, "solid": 3, "inlet": 2, "outlet": 2, "ends": 2, "symmetry": 2}
# Gmsh's element type, and the edges on which its further nodes lie.
_FLAT = {3: (2, []), 4: (4, [])}
_CURVED = {3: (9, [(0, 1), (1, 2), (0, 2)]), 4: (11, [(0, 1), (1, 2), (0, 2), (0, 3), (2, 3), (1, 3)])}


@dataclass
class Vessel:
    radius: Callable[[float], float]  # of the lumen at z
    thickness: float
    station: Callable[[float], float]  # z at a share of the slices, from 0 at the inlet to 1 at the outlet
    grading: float  # the rings lie at tanh(grading s) / tanh(grading) of the radius, for equal steps of s


# The radius of 3 mm halves along a cosine two diameters long. The slices are thinnest at the throat.
STENOSIS = Vessel(
    radius=lambda z: 0.003 * (1 - 0.25 * (1 + np.cos(np.pi * min(abs(z) / 0.006, 1)))),
    thickness=0.0006,
    station=lambda share: 0.003 * np.sinh(np.arcsinh(-4) + share * (np.arcsinh(12) - np.arcsinh(-4))),
    grading=2.0,
)


def _section(rings, layers, sectors, turns):
    """The triangles of a section, whose corners are (ring, share of the angle). Inner rings have fewer sectors."""
    triangles = []
    counts = [0] + [min(sectors, int(np.ceil(turns * 8 * ring))) for ring in range(1, rings)] + [sectors] * (layers + 1)
    for ring, (inner, outer) in enumerate(itertools.pairwise(counts)):
        i = j = 0
        while i < inner or j < outer:
            base = [(ring, i / max(inner, 1)), (ring + 1, j / outer)]
            if j < outer and (i == inner or (j + 1) * inner <= (i + 1) * outer):
                j += 1
                triangles.append([*base, (ring + 1, j / outer)])
            else:
                i += 1
                triangles.append([*base, (ring, i / inner)])
    return triangles


def write_mesh(file, vessel, rings, sectors, slices, layers=1, turns=1.0, curved=True):
    """Writes MSH 2.2. With `turns` below 1 it is that share of the vessel, between the planes `symmetry`."""

    def wrapped(corner):
        ring, share, level = corner
        return ring, round(share % 1 if turns == 1 else share, 9) * (ring > 0), level

    def position(a, b):
        """Of the middle of an edge, or of a corner that is given twice."""
        shares = [share for ring, share, _ in (a, b) if ring > 0] or [0]
        ring = np.array([a[0], b[0]])
        lumen = np.tanh(vessel.grading * np.minimum(ring / rings, 1)).mean() / np.tanh(vessel.grading)
        z = (vessel.station(a[2] / slices) + vessel.station(b[2] / slices)) / 2
        r = lumen * vessel.radius(z) + vessel.thickness * np.maximum(ring - rings, 0).mean() / layers
        angle = 2 * np.pi * turns * np.mean(shares)
        return r * np.cos(angle), r * np.sin(angle), z

    numbers, points, elements = {}, [], []

    def node(a, b):
        key = frozenset((wrapped(a), wrapped(b)))
        if key not in numbers:
            points.append(position(a, b))
            numbers[key] = len(points)
        return numbers[key]

    def add(group, corners):
        kind, edges = (_CURVED if curved else _FLAT)[len(corners)]
        nodes = [node(a, a) for a in corners] + [node(corners[i], corners[j]) for i, j in edges]
        tag = 1 + list(_GROUPS).index(group)
        elements.append(" ".join(map(str, [kind, 2, tag, tag, *nodes])))

    for level, triangle in itertools.product(range(slices), _section(rings, layers, sectors, turns)):
        fluid = max(ring for ring, _ in triangle) <= rings
        # In one order of all corners, neighbouring prisms split their common face alike.
        triangle = sorted(triangle, key=lambda corner: wrapped((*corner, 0)))
        prism = [(*corner, level + up) for up in (0, 1) for corner in triangle]
        for cell in (prism[first : first + 4] for first in range(3)):
            add("fluid" if fluid else "solid", cell)
            for face in itertools.combinations(cell, 3):
                if (levels := {level for _, _, level in face}) in ({0}, {slices}):
                    add("ends" if not fluid else "inlet" if levels == {0} else "outlet", face)
                elif turns < 1 and {share for ring, share, _ in face if ring > 0} in ({0}, {1}):
                    add("symmetry", face)

    names = [f'{dim} {1 + i} "{name}"' for i, (name, dim) in enumerate(_GROUPS.items()) if turns < 1 or i < 5]
    nodes = [f"{1 + i} {x:.17g} {y:.17g} {z:.17g}" for i, (x, y, z) in enumerate(points)]
    cells = [f"{1 + i} {element}" for i, element in enumerate(sorted(elements, key=lambda line: line.split()[:3]))]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat"]
    for name, rows in (("PhysicalNames", names), ("Nodes", nodes), ("Elements", cells)):
        lines += [f"${name}", str(len(rows)), *rows, f"$End{name}"]
    file.write_text("\n".join(lines) + "\n")


def mesh_file(name, vessel, *counts, layers=1, turns=1.0, curved=True):
    """Writes the mesh among the results. A name stands for one vessel, curved or flat."""
    file = RESULTS / "meshes" / f"{name}-{'-'.join(map(str, counts))}-{layers}-{turns:.3g}.msh"
    file.parent.mkdir(parents=True, exist_ok=True)
    write_mesh(file, vessel, *counts, layers, turns, curved)
    return file
