"""The size of the cells: the one asked for, or less where the lumen is narrow."""

import numpy as np
from scipy.spatial import cKDTree

from ..mesh import Floats
from ..simplices import dot, length, unit
from .surface import Locator, Surface

# A cell spans at most this part of the lumen's width, which puts ten around a round vessel.
OF_WIDTH = 0.3
# The most that the size grows over a unit of distance.
GRADATION = 0.3
LEAST_SAMPLES, SAMPLES_A_CELL = 4000, 4
NEIGHBOURS = 12
MOST_SHRINKING = 50


def _widest_around(surface: Surface) -> Floats:
    """For each triangle, the greatest width among those within two rings of it."""
    widths = surface.widths
    for _ in range(2):
        at_vertices = np.zeros(len(surface.points))
        np.maximum.at(at_vertices, surface.triangles, widths[:, None])
        widths = at_vertices[surface.triangles].max(axis=1)
    return widths


class Sizes:
    def __init__(self, surface: Surface, size: float) -> None:
        """Measures the lumen's width along the normals at random points."""
        normals = unit(surface.area_vectors)
        random, areas = np.random.default_rng(0), length(surface.area_vectors)
        count = max(LEAST_SAMPLES, int(SAMPLES_A_CELL * areas.sum() / size**2))
        # Half of the samples go by area, and half by triangle, since a narrow branch has small triangles.
        chances = (areas / areas.sum() + 1 / len(areas)) * (surface.widths > 0.2 * np.median(surface.widths))
        sampled = random.choice(len(areas), count, p=chances / chances.sum())
        starts, inward = surface.at(sampled, random.dirichlet([1, 1, 1], count)), -normals[sampled]
        reach = min(size / OF_WIDTH, float(length(np.ptp(surface.points, axis=0))))
        # A wrinkle as small as the triangles around is not the opposite wall, nor is a wall that the ray grazes.
        skipped = np.minimum(_widest_around(surface)[sampled] / 2, reach / 2)
        hit, parts = Locator(surface).first_hits(starts + skipped[:, None] * inward, starts + reach * inward)
        parts[(hit < 0) | (dot(normals[hit], inward) < 0.7)] = 1
        sizes = np.maximum(OF_WIDTH * (skipped + parts * (reach - skipped)), OF_WIDTH * reach / MOST_SHRINKING)
        self.tree = cKDTree(starts)
        distances, neighbours = self.tree.query(starts, NEIGHBOURS)
        sizes = np.median(sizes[neighbours], axis=1)
        while ((graded := (sizes[neighbours] + GRADATION * distances).min(axis=1)) < 0.999 * sizes).any():
            sizes = graded
        self.sampled: Floats = sizes
        self.least = float(sizes.min())

    def __call__(self, points: Floats) -> Floats:
        return np.asarray(self.sampled[self.tree.query(points)[1]])
