"""The mean, amplitude and frequency with which a signal ends."""

from dataclasses import dataclass

import numpy as np

from .results import Reals

# A signal is periodic if its last period differs from the one before by less than this part of its own variation.
TOLERANCE = 0.3
LEAST_SAMPLES = 16
MOST_SAMPLES = 400


@dataclass
class Oscillation:
    mean: float  # half the sum of the extremes, as Turek and Hron define it
    amplitude: float  # half their difference
    frequency: float
    change: float  # from the period before, relative; both are root mean squares


def mismatch(time: Reals, values: Reals, lag: float) -> float:
    """How much the end of the signal differs from itself `lag` earlier, relative to its variation."""
    first = min(int(np.searchsorted(time, time[-1] - lag)), len(time) - LEAST_SAMPLES)
    late = slice(first, None, 1 + (len(time) - first) // MOST_SAMPLES)
    variation = values[late].std()
    if time[first] - lag < time[0] or variation <= 1e-10 * np.abs(values[late]).max():
        return np.inf
    return float(np.sqrt(np.mean((values[late] - np.interp(time[late] - lag, time, values)) ** 2)) / variation)


def best_lag(time: Reals, values: Reals, near: float) -> tuple[float, float]:
    """The lag within a few percent of `near` at which the signal repeats best, and its mismatch."""
    for width in 0.02 / 5.0 ** np.arange(6):
        least, near = min((mismatch(time, values, lag), lag) for lag in near * (1 + np.linspace(-width, width, 11)))
    return near, least


def peak(time: Reals, values: Reals, period: float) -> float:
    """The maximum over the last period, from a parabola through the samples around it."""
    # The last sample has no neighbour after it, so the period ends one earlier.
    first = max(int(np.searchsorted(time, time[-2] - period)) - 1, 1)
    top = first + int(np.argmax(values[first:-1]))
    around = slice(top - 1, top + 2)
    curvature, rise, height = np.polyfit((time[around] - time[top]) / period, values[around], 2)
    is_crest = curvature < 0 and values[top] == values[around].max()
    return float(height - rise**2 / (4 * curvature) if is_crest else values[top])


def last_stretch(time: Reals, values: Reals) -> tuple[Reals, Reals]:
    """The last samples that no gap interrupts. A gap may hide an extreme."""
    known = np.flatnonzero(np.isfinite(values))
    stretch = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)[-1]
    return time[stretch], values[stretch]


def find_oscillation(time: Reals, values: Reals) -> Oscillation | None:
    """None unless the signal ends with two periods that are alike. The steps may be uneven."""
    time, values = last_stretch(time, values)
    if len(time) <= LEAST_SAMPLES:
        return None
    shortest = 2 * np.diff(time[-LEAST_SAMPLES:]).mean()
    lags = np.exp(np.arange(np.log(shortest), np.log((time[-1] - time[0]) / 1.98), 0.01))
    errors = np.array([np.inf, *(mismatch(time, values, lag) for lag in lags), np.inf])
    dips = lags[(errors[1:-1] < TOLERANCE) & (errors[1:-1] <= np.minimum(errors[:-2], errors[2:]))]
    if len(dips) == 0:
        return None
    period, change = best_lag(time, values, dips[0])
    cycles = 1
    # The drag on a shedding body has two nearly equal crests in each period of the flow. Both count for the extremes.
    double, double_change = best_lag(time, values, 2 * period)
    if double_change < change / 3:
        period, change, cycles = double, double_change, 2
    high, low = peak(time, values, period), -peak(time, -values, period)
    return Oscillation((high + low) / 2, (high - low) / 2, cycles / period, change)
