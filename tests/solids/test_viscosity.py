"""Kelvin-Voigt solids: creep, and the decay of a free vibration."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

from support.conditions import last
from support.small_cases import JET, assert_same
from support.solids import TRACES_AND_RANKS, block
from support.vessels import vector

BAR = "-solid_young 4 -solid_poisson 0 -ts_type bdf"
CREEP = f"{BAR} -solid_density 1e-9 -solid_viscosity 1 -order 1 -ts_dt 0.02 -ts_max_time 1"


@pytest.mark.long
@pytest.mark.parametrize(("dim", "traces"), [(2, "facet"), (3, "continuous")])
def test_creep_at_small_strain(piola, dim, traces):
    history = piola(block(dim), CREEP, f"-traces {traces} -bc_traction_right {vector(dim, 2)}").history
    assert_allclose(history["a_dx"], 0.5 * (1 - np.exp(-2 * history["time"])), atol=5e-4)


@TRACES_AND_RANKS
def test_creep_at_large_strain(piola, traces, ranks):
    """At the stretch s, the traction is s (E (s^2 - 1) / 2 + 2 viscosity s ds/dt)."""
    history = piola(block(2), CREEP, traces, "-solid_model stvk -bc_traction_right 3*t,0", ranks=ranks).history
    times = history["time"]
    exact = solve_ivp(
        lambda t, s: (3 * t / s - 2 * (s * s - 1)) / (2 * s), (0, times[-1]), [1], t_eval=times, rtol=1e-9
    )
    assert exact.y[0, -1] > 1.3
    assert_allclose(history["a_dx"], exact.y[0] - 1, atol=3e-4)


def test_the_decay_of_a_free_vibration(piola):
    """The bar's first mode has the frequency k sqrt(E / density), and decays at the rate viscosity k^2 / density."""
    case = "-solid_model stvk -solid_viscosity 0.1 -order 3 -initial_displacement 1e-6*sin(pi*x/2),0"
    history = piola(block(2), BAR, case, "-ts_dt 0.01 -ts_max_time 2.5").history
    decay = 0.1 * (np.pi / 2) ** 2
    frequency, times = np.sqrt(np.pi**2 - decay**2), history["time"]
    exact = np.exp(-decay * times) * (np.cos(frequency * times) + decay / frequency * np.sin(frequency * times))
    assert_allclose(1e6 * history["a_dx"], exact, atol=2e-3)
    # Nothing is dissipated at a turning point, so the energy is compared with the mode's, not with the step before.
    speed = -np.exp(-decay * times) * np.pi**2 / frequency * np.sin(frequency * times)
    assert_allclose(1e12 * history["energy"], (speed**2 + np.pi**2 * exact**2) / 4, rtol=5e-3)


@pytest.mark.long
def test_a_viscous_wall_with_iterative_solvers_and_across_a_restart(piola):
    case = f"{JET} -solid_viscosity 2+x -ts_type bdf -snes_rtol 1e-10"
    whole = piola(case, "-ts_max_steps 4").history
    assert whole["a_dx"][-1] < 0.8 * last(piola(case, "-ts_max_steps 4 -solid_viscosity 0"), "a_dx")[0]
    piola(case, "-ts_max_steps 2 -output_dir halves")
    resumed = piola(case, "-ts_max_steps 4 -output_dir halves -restart latest -pc_type fieldsplit", ranks=2).history
    assert_same(resumed, whole, 1e-7, ("energy", "a_dx", "a_ux"))
