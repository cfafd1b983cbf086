"""What the tests of the solid laws share: small bodies, and solutions found from a law's energy alone."""

import numpy as np
import pytest
from numpy.polynomial import Legendre
from scipy.optimize import root

from support.program import ROOT
from support.vessels import gauss, mesh, vector

ONLY_SOLID = "-solid_regions all -fluid_regions none -solid_density 1"


def cases(names, usual, long):
    """Parameters of a test, of which the second list is left to the long run."""
    marked = [pytest.param(*(case if isinstance(case, tuple) else [case]), marks=pytest.mark.long) for case in long]
    return pytest.mark.parametrize(names, [*usual, *marked])


FACET, CONTINUOUS = "-traces facet", "-traces continuous"
TRACES = cases("traces", [FACET], [CONTINUOUS])
TRACES_AND_RANKS = cases("traces, ranks", [(FACET, 1)], [(CONTINUOUS, 3)])


def own_mesh(name):
    return f"-mesh '{ROOT / 'tests' / 'solids' / 'meshes' / name}.geo'"


def block(dim):
    """The unit square or cube on three planes of symmetry, with a probe at its far corner."""
    return (
        f"-mesh {'square' if dim == 2 else 'cube'}.geo {ONLY_SOLID} -output_interval 0"
        f" -bc_slip left,bottom{',back' if dim == 3 else ''} -probe_a {vector(dim, 1, 1, 1)}"
    )


def tube(dim):
    """A quarter of a tube with the radii 1, 1.5 and 2. In 3D it is 0.5 long, and its ends are yet to be held."""
    return f"{mesh(f'quarter-{dim}d')} -solid_density 1 -probe_inner {vector(dim, 1)} -probe_outer {vector(dim, 2)}"


def neo_hookean(mu, lam):
    """Like the next, a stored energy as a function of the three principal stretches."""

    def energy(stretches):
        volume = stretches[0] * stretches[1] * stretches[2]
        first = sum(stretch**2 for stretch in stretches)
        return mu / 2 * (first * volume ** (-2 / 3) - 3) + (lam + 2 * mu / 3) / 2 * (volume - 1) ** 2

    return energy


def hgo(mu, lam, k1, k2, kappa, families):
    """`families` are unit directions, in mirrored pairs or along the principal axes."""

    def energy(stretches):
        total = neo_hookean(mu, lam)(stretches)
        for direction in families:
            fourth = sum((part * stretch) ** 2 for part, stretch in zip(direction, stretches, strict=True))
            strain = kappa * (sum(stretch**2 for stretch in stretches) - 3) + (1 - 3 * kappa) * (fourth - 1)
            total = total + np.where(np.real(strain) > 0, k1 / (2 * k2) * (np.exp(k2 * strain**2) - 1), 0)
        return total

    return energy


def gradient(function, x):
    """By complex steps, so it is exact to round-off. `function` takes them all at once, one in each row."""
    return function(x + 1e-30j * np.eye(len(x))).imag / 1e-30


def stationary(potential, guess, steps=20):
    """Where `potential(x, share of the load)` is stationary, followed from no load to all of it."""
    x = before = np.array(guess, dtype=float)
    for share in np.linspace(0, 1, steps + 1)[1:]:

        def forces(y, share=share):
            return gradient(lambda z: potential(z, share), y)

        x, before = root(forces, 2 * x - before, tol=1e-13).x, x
    assert np.abs(forces(x)).max() < 1e-8
    return x


def stretches_under(energy, tractions):
    """Of a block under the given nominal stresses. An axis with None keeps its length."""
    free = np.array([traction is not None for traction in tractions])
    loads = np.array([traction or 0 for traction in tractions])

    def potential(x, share):
        return energy(np.where(free, x, 1).T) - share * x @ loads + (x - 1) ** 2 @ ~free

    return stationary(potential, np.ones(3))


def inflated_radii(layers, pressure, extension=1, radii=(1, 1.5, 2)):
    """Of a tube of two layers, whose energies take the radial, hoop and axial stretch. Ritz's method, of degree 7."""
    degree = 7
    parts = []
    for low, high in zip(radii, radii[1:], strict=False):
        points, weights = gauss(low, high, 16)
        slopes = [Legendre.basis(n, [low, high]) for n in range(degree)]
        values = np.array([slope.integ(lbnd=low)(np.r_[points, high]) for slope in slopes])
        parts.append((points, weights, np.array([slope(points) for slope in slopes]), values))

    def walk(x, share):
        """The radii, and the stored energy. A row of x has the inner displacement and each layer's radial strain."""
        shifts, stored = [x[:, :1]], 0
        strains = np.hsplit(x[:, 1:], 2)
        for energy, (points, weights, slopes, values), strain in zip(layers, parts, strains, strict=True):
            shift = shifts[-1] + strain @ values
            stored += energy([1 + strain @ slopes, 1 + shift[:, :-1] / points, axial(share)]) @ (weights * points)
            shifts.append(shift[:, -1:])
        return radii + np.hstack(shifts), stored

    def axial(share):
        return 1 + share * (extension - 1)

    def potential(x, share):
        moved, stored = walk(x, share)
        return stored - share * pressure * axial(share) * moved[:, 0] ** 2 / 2

    return walk(stationary(potential, np.zeros(1 + 2 * degree))[None], 1)[0][0]


def helices(degrees):
    """Two families at that angle from the circumference, by their radial, hoop and axial parts."""
    angle = np.radians(degrees)
    return [(0, np.cos(angle), side * np.sin(angle)) for side in (1, -1)]
