"""Thick tubes in plane strain, against Lame's solution and that of an incompressible tube at large strain."""

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

from support.vessels import bisect, gauss, mesh, points_of, read_frame, vector


def tube(dim):
    return (
        f"{mesh(f'quarter-{dim}d')} -bc_slip {'planes,ends' if dim == 3 else 'planes'} -solid_density 1"
        f" -probe_inner {vector(dim, 1)} -probe_outer {vector(dim, 2)}"
    )


def lame(pressure, layers, spring=0):
    """For layers of (mu, lambda) that meet at r = 1.5: u = A r + B / r and the hoop stress, as functions of r."""

    def radial_stress(layer, r):
        mu, lam = layers[layer]
        return np.roll([2 * (lam + mu), -2 * mu / r**2, 0, 0], 2 * layer)

    def shift(layer, r):
        return np.roll([r, 1 / r, 0, 0], 2 * layer)

    rows = [
        radial_stress(0, 1),
        radial_stress(0, 1.5) - radial_stress(1, 1.5),
        shift(0, 1.5) - shift(1, 1.5),
        radial_stress(1, 2) + spring * shift(1, 2),
    ]
    constants = np.linalg.solve(rows, [-pressure, 0, 0, 0]).reshape(2, 2)

    def at(r):
        layer = np.where(r > 1.5, 1, 0)
        (a, b), (mu, lam) = constants[layer].T, np.array(layers)[layer].T
        return a * r + b / r, 2 * (lam + mu) * a + 2 * mu * b / r**2

    return at


def solid_stresses(run):
    """The radius, hoop stress, stress tensor and von Mises stress at the solid's points."""
    frame = read_frame(run)
    solid = points_of(frame, 1)
    x, y, _ = (frame["points"] - frame["displacement"])[solid].T
    r = np.hypot(x, y)
    around = np.c_[-y, x, 0 * x] / r[:, None]
    stress = frame["stress"][solid].reshape(-1, 3, 3)
    return r, np.einsum("pi,pij,pj->p", around, stress, around), stress, frame["von_mises"][solid]


@pytest.mark.parametrize("dim", [2, 3])
def test_two_layers_on_springs(piola, dim):
    history = piola(
        tube(dim),
        "-steady -fluid_regions none -solid_mu 3 -solid_lambda 5 -solid_adventitia_mu 1 -solid_adventitia_lambda 2",
        "-solid_media_model neohookean -bc_pressure_inside 1e-5 -bc_support_outside 1.5,7",
        ranks=5 - dim,
    ).history
    expected, _ = lame(1e-5, [(3, 5), (1, 2)], spring=1.5)(np.array([1, 2]))
    assert_allclose([history["inner_dx"][0], history["outer_dx"][0]], expected, rtol=0.005)


def test_dashpots_make_a_light_tube_creep(piola):
    history = piola(
        tube(2),
        "-fluid_regions none -solid_mu 1 -solid_lambda 2 -solid_density 1e-6 -bc_pressure_inside 1e-5",
        "-bc_support_outside 1.5,4 -ts_type bdf -order 3 -ts_dt 0.025 -ts_max_time 2 -output_interval 0",
    ).history
    free, held = (lame(1e-5, [(1, 2)] * 2, spring)(np.array(2))[0] for spring in (0, 1.5))
    stiffness = 1.5 * free / (free - held)  # of the tube and its springs together
    assert_allclose(history["outer_dx"], held * (1 - np.exp(-stiffness / 4 * history["time"])), atol=0.002 * held)


@pytest.mark.parametrize("dim", [2, 3])
def test_no_locking_and_the_stress_fields(piola, dim):
    mu, lam = 1, 499  # Poisson's ratio is 0.499
    run = piola(
        tube(dim), "-steady -fluid_regions none -solid_young 2.998 -solid_poisson 0.499 -bc_pressure_inside 1e-5"
    )
    exact = lame(1e-5, [(mu, lam)] * 2)
    assert_allclose(run.history["inner_dx"], exact(np.array(1))[0], rtol=0.005)
    r, hoop, stress, von_mises = solid_stresses(run)
    expected = exact(r)[1]
    axial = 0.499 * 2e-5 / 3
    radial = 2e-5 / 3 - expected
    squares = (expected - radial) ** 2 + (expected - axial) ** 2 + (radial - axial) ** 2
    for found, wanted in (hoop, expected), (stress[:, 2, 2], axial + 0 * r), (von_mises, np.sqrt(squares / 2)):
        assert norm(found - wanted) < 0.05 * norm(expected)


@pytest.mark.parametrize(
    ("dim", "fraction", "order", "tolerance"),
    [
        (2, 0, 3, 0.005),
        (2, 0.4, 3, 0.005),
        (3, 0.4, 2, 0.02),
        pytest.param(3, 0.4, 3, 0.005, marks=pytest.mark.long),
    ],
)
def test_inflation_at_large_strain(piola, dim, fraction, order, tolerance):
    """Incompressible and in plane strain, both laws give the same curve. They differ in the axial stress."""
    radii, weights = gauss(1, 2)

    def pressure(inner):
        stretch = np.sqrt(radii**2 + inner**2 - 1) / radii
        return weights @ ((1 - stretch**-4) / radii)

    inner = bisect(lambda radius: pressure(radius) - 0.45, 1, 3)
    run = piola(
        tube(dim),
        f"-order {order} -steady -fluid_regions none -solid_mu 1 -solid_lambda 499 -bc_pressure_inside 0.45",
        f"-solid_model mooney_rivlin -solid_mooney_fraction {fraction}" if fraction else "-solid_model neohookean",
    )
    assert inner > 1.5
    assert_allclose(run.history["inner_dx"], inner - 1, rtol=tolerance)
    r, hoop, stress, _ = solid_stresses(run)
    squared = (r**2 + inner**2 - 1) / r**2
    difference = (1 - fraction) * (squared - 1) + fraction * (1 - 1 / squared)
    assert norm(hoop - stress[:, 2, 2] - difference) < 3 * tolerance * norm(difference)


@pytest.mark.parametrize(("dim", "law", "spring"), [(2, "linear", 0), (2, "stvk", 200), (3, "neohookean", 200)])
def test_prestressed_tube_stays_at_rest(piola, dim, law, spring):
    run = piola(
        tube(dim),
        f"-solid_model {law} -solid_mu 100 -solid_lambda 400 -bc_support_outside {spring},1 -prestress_pressure 10",
        "-fluid_density 1 -fluid_viscosity 0.1 -ts_dt 0.1 -ts_max_steps 2 -mesh_size_factor 0.7",
        "-bc_pressure_inlet 10 -bc_pressure_outlet 10" if dim == 3 else "",
        ranks=2 if law == "stvk" else 1,
    )
    frame = read_frame(run)
    shift, _ = lame(10, [(100, 400)] * 2, spring)(np.array(1))
    assert np.abs(frame["displacement"]).max() < 1e-9 * shift
    assert_allclose(frame["pressure"][points_of(frame, 0)], 10, rtol=1e-9)
    r, hoop, *_ = solid_stresses(run)
    expected = lame(10, [(100, 400)] * 2, spring)(r)[1]
    assert norm(hoop - expected) < 0.05 * norm(expected)


def test_prestressed_tube_returns_to_its_unloaded_shape(piola):
    """Springs alone hold it along its axis."""
    history = piola(
        tube(3),
        "-bc_slip planes -bc_support_ends 1e-3,0 -steady -solid_young 1e5 -solid_poisson 0 -bc_support_outside 1e-3,0",
        "-prestress_pressure 10 -fluid_density 1 -fluid_viscosity 1 -bc_pressure_inlet 4 -bc_pressure_outlet 4",
        "-ale_slide inlet,outlet",
    ).history
    assert_allclose(history["inner_dx"], lame(-6, [(5e4, 0)] * 2)(np.array(1))[0], rtol=0.005)
