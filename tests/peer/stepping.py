"""Time integration. Each driver yields (time, step length, iterations) once the system holds that time's solution."""

import math

import numpy as np

from system import array


def steady(system, newton):
    """One solve under the full inflow."""
    system.guess_inflow()
    system.prescribe(0.0, 1.0)
    yield 0.0, 0.0, newton.solve()


def _extrapolate(states, degree):
    """The next value of the polynomial through the latest states, which come newest first."""
    count = min(degree + 1, len(states))
    return sum((-1) ** i * math.comb(count, i + 1) * states[i] for i in range(count))


def transient(system, newton, options):
    """Backward Euler or BDF2 from rest, in equal steps of at most `options.dt` that end at `options.end`."""
    steps = math.ceil(options.end / options.dt * (1 - 1e-12))
    dt = options.end / steps
    state, displacement = array(system.state.vec), array(system.displacement.vec)
    size = len(displacement)
    states, displacements = [np.zeros_like(state)], [np.zeros(size)]
    yield 0.0, 0.0, 0
    for step in range(1, steps + 1):
        second_order = options.scheme == "bdf2" and (step > 1 or system.problem.rested)
        span, lag = (2 * dt / 3, 1 / 3) if second_order else (dt, 0.0)
        newton.stale |= span != system.span.Get()
        system.span.Set(span)
        before = min(step - 1, 1)
        array(system.past_velocity.vec)[:] = (1 + lag) * states[0][:size] - lag * states[before][:size]
        array(system.past_displacement.vec)[:] = (1 + lag) * displacements[0] - lag * displacements[before]
        state[:] = _extrapolate(states, options.extrapolation)
        system.prescribe(step * dt, system.problem.ramp(step * dt))
        iterations = newton.solve()
        states = [state.copy(), *states[: max(options.extrapolation, 1)]]
        displacements = [displacement.copy(), displacements[0]]
        yield step * dt, dt, iterations
