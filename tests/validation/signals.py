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


def last_period(time, values):
    """The last two times at which the signal rises through the middle of its range over the last quarter."""
    late = values[3 * len(values) // 4 :]
    level = values - (late.max() + late.min()) / 2
    rising = np.flatnonzero((level[:-1] < 0) & (level[1:] >= 0))[-2:]
    if len(rising) < 2:
        raise ValueError("the signal does not oscillate")
    return time[rising] - level[rising] * np.diff(time)[rising] / np.diff(level)[rising]


def mean_and_amplitude(time, values, period):
    """Half the sum and half the difference of the extremes between two times, as Turek and Hron define them."""
    inside = (time >= period[0]) & (time <= period[1])
    high, low = peak(time[inside], values[inside])[1], -peak(time[inside], -values[inside])[1]
    return (high + low) / 2, (high - low) / 2
