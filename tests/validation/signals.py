"""Peaks and periods of a sampled signal."""

import numpy as np


def peak(time, values):
    """The time and the height of the maximum, from a parabola through the three samples around it."""
    i = np.argmax(values)
    if i in (0, len(values) - 1):
        return time[i], values[i]
    parabola = np.polyfit(time[i - 1 : i + 2] - time[i], values[i - 1 : i + 2], 2)
    offset = -parabola[1] / (2 * parabola[0])
    return time[i] + offset, np.polyval(parabola, offset)


def periods(time, values):
    """Pairs of successive times at which the signal rises through the middle of its range over the last quarter."""
    late = values[3 * len(values) // 4 :]
    level = values - (late.max() + late.min()) / 2
    rising = np.flatnonzero((level[:-1] < 0) & (level[1:] >= 0))
    if len(rising) < 2:
        raise ValueError("the signal does not oscillate")
    crossings = time[rising] - level[rising] * np.diff(time)[rising] / np.diff(level)[rising]
    return np.column_stack([crossings[:-1], crossings[1:]])


def last_period(time, values):
    return periods(time, values)[-1]


def mean_and_amplitude(time, values, period):
    """Half the sum and half the difference of the extremes between two times, as Turek and Hron define them."""
    inside = (time >= period[0]) & (time <= period[1])
    high, low = peak(time[inside], values[inside])[1], -peak(time[inside], -values[inside])[1]
    return (high + low) / 2, (high - low) / 2


def settling_time(time, values, amplitude, tolerance):
    """The end of the first period from which on every period has this amplitude, to a relative tolerance."""
    spans = periods(time, values)
    settled = [abs(mean_and_amplitude(time, values, span)[1] / amplitude - 1) <= tolerance for span in spans]
    lasting = np.logical_and.accumulate(settled[::-1]).sum()
    if lasting < 2:
        raise ValueError("the signal has not settled")
    return spans[-lasting][1]
