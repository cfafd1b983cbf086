"""What the tests of the solid laws share: small bodies, and solutions found from a law's energy alone."""

import numpy as np
from numpy.polynomial import Legendre
from scipy.optimize import root

from support.program import ROOT
from support.vessels import gauss, mesh, vector

ONLY_SOLID = "-solid_regions all -fluid_regions none -solid_density 1"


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
    """By complex steps, so it is exact to round-off."""
    return np.array([function(x + 1e-30j * unit).imag / 1e-30 for unit in np.eye(len(x))])


def stationary(potential, guess, steps=10):
    """Where `potential(x, share of the load)` is stationary, followed from no load to all of it."""
    x = np.array(guess, dtype=float)
    for share in np.linspace(0, 1, steps + 1)[1:]:

        def forces(y, share=share):
            return gradient(lambda z: potential(z, share), y)

        x = root(forces, x, tol=1e-13).x
    assert np.abs(forces(x)).max() < 1e-8
    return x


def stretches_under(energy, tractions):
    """Of a block under the given nominal stresses. An axis with None keeps its length."""
    free = np.array([traction is not None for traction in tractions])
    loads = np.array([traction or 0 for traction in tractions])

    def potential(x, share):
        return energy(np.where(free, x, 1)) - share * loads @ x + np.where(free, 0, (x - 1) ** 2).sum()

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
        """The radii, and the stored energy. x has the inner displacement and each layer's radial strain."""
        shifts, stored = [x[0]], 0
        for energy, (points, weights, slopes, values), strain in zip(layers, parts, x[1:].reshape(2, -1), strict=True):
            shift = shifts[-1] + strain @ values
            stored += weights * points @ energy([1 + strain @ slopes, 1 + shift[:-1] / points, axial(share)])
            shifts.append(shift[-1])
        return np.add(radii, shifts), stored

    def axial(share):
        return 1 + share * (extension - 1)

    def potential(x, share):
        moved, stored = walk(x, share)
        return stored - share * pressure * axial(share) * moved[0] ** 2 / 2

    return walk(stationary(potential, np.zeros(1 + 2 * degree), steps=4), 1)[0]


def helices(degrees):
    """Two families at that angle from the circumference, by their radial, hoop and axial parts."""
    angle = np.radians(degrees)
    return [(0, np.cos(angle), side * np.sin(angle)) for side in (1, -1)]
