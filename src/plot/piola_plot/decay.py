"""The frequency and the damping ratio of a vibration that dies away:

level + exp(-rate t) (a cos(omega t) + b sin(omega t)),    damping ratio = rate / sqrt(rate^2 + omega^2).
"""

from dataclasses import dataclass

import numpy as np

from .results import Indices, Reals

# Swings below this part of the signal's range are taken for the solver's noise.
NOISE = 1e-4
LEAST_SWINGS, MOST_SWINGS = 2, 20
# The fit may leave this part of the signal's variation unexplained, in root mean squares; less with few swings,
# which any curve may resemble.
TOLERANCE = 0.3


@dataclass
class Decay:
    level: float
    amplitude: float  # of the envelope, at the signal's last time
    frequency: float  # of the damped vibration
    damping_ratio: float


def turning_points(values: Reals) -> Indices:
    """The crests and troughs, without the ripples that noise or a higher mode adds."""
    moving = np.flatnonzero(np.diff(values))
    if len(moving) == 0:
        return moving
    turns = moving[1:][np.diff(np.sign(np.diff(values)[moving])) != 0]
    while len(turns) > 3:
        swings = np.abs(np.diff(values[turns]))
        before, after = np.append(np.inf, swings[:-1]), np.append(swings[1:], 0)
        # In a decay no swing is much smaller than the next.
        ripples = np.flatnonzero((swings < before) & (swings <= after) & (swings < 0.5 * np.maximum(before, after)))
        ripples = ripples[ripples > 0]
        if len(ripples) == 0:
            break
        turns = np.delete(turns, [*ripples, *(ripples + 1)])
    large = np.flatnonzero(np.abs(np.diff(values[turns])) > NOISE * np.ptp(values))
    return np.asarray(turns[: large[-1] + 2 if len(large) else 0])


def last_swings(time: Reals, values: Reals) -> Indices:
    """The last turning points that follow each other evenly, with no swing much above the one before."""
    turns = turning_points(values)[-MOST_SWINGS - 2 :]
    # Ripples at the very end have no larger swing after them to give them away.
    while len(turns) > 2 and (gaps := np.diff(time[turns]))[-1] < 0.6 * gaps[-4:].max():
        turns = turns[:-1]
    gaps, swings = np.diff(time[turns]), np.abs(np.diff(values[turns]))
    breaks = np.flatnonzero((np.abs(np.log(gaps[1:] / gaps[:-1])) > 0.6) | (swings[1:] > 1.3 * swings[:-1]))
    if len(breaks) == 0:
        return turns
    # A lasting oscillation with overtones also has a few falling swings in each period.
    return turns[breaks[-1] + 1 :] if len(swings) - breaks[-1] > 6 else turns[:0]


def find_decay(time: Reals, values: Reals) -> Decay | None:
    """None unless the signal ends with a period or more of a damped sine. The steps may be uneven."""
    turns = last_swings(time, values)
    if len(turns) <= LEAST_SWINGS or turns[-1] - turns[0] < 3 * len(turns):
        return None
    span, swings = time[turns[-1]] - time[turns[0]], np.abs(np.diff(values[turns]))
    window = slice(turns[0], turns[-1] + 1)
    t, signal = (time[window] - time[turns[0]]) / span, values[window] - values[window].mean()
    # The Gauss-Newton method on the exponent -rate + i omega, from the swings' sizes and times.
    exponent = complex(np.polyfit(t[turns[:-1] - turns[0]], np.log(swings), 1)[0], np.pi * len(swings))
    for _ in range(20):
        if not -50 < exponent.real < 0:
            return None
        wave = np.exp(exponent * t)
        terms = np.column_stack([np.ones(len(t)), wave.real, -wave.imag])
        level, *parts = factors = np.linalg.lstsq(terms, signal, rcond=None)[0]
        misfit, derivative = signal - terms @ factors, complex(*parts) * t * wave / np.ptp(signal)
        steps = np.linalg.lstsq(np.column_stack([terms, derivative.real, -derivative.imag]), misfit, rcond=None)[0]
        exponent += complex(*steps[3:]) / np.ptp(signal)
    # The swings must shrink by more than the misfit could feign.
    unexplained = misfit.std() / signal.std()
    if unexplained > min(TOLERANCE, 0.01 * len(swings) ** 2) or -exponent.real < max(0.01, unexplained):
        return None
    amplitude = abs(complex(*parts)) * np.exp(exponent.real * (time[-1] - time[turns[0]]) / span)
    frequency = exponent.imag / (2 * np.pi * span)
    return Decay(values[window].mean() + level, amplitude, frequency, -exponent.real / abs(exponent))
