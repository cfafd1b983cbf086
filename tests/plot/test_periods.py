"""The oscillations that piola-plot reports, on signals in closed form."""

import numpy as np
import pytest

from piola_plot.periods import find_oscillation

EVEN = np.linspace(0, 4, 801)
UNEVEN = EVEN + 0.03 * np.sin(7 * EVEN)
FINE_PHASE = np.linspace(0, 2 * np.pi, 100001)
SHAPES = {
    "sine": (np.sin, 1),
    "six crossings a period": (lambda phase: 0.6 * np.sin(phase) + np.sin(3 * phase + 1), 1),
    "two unequal crests": (lambda phase: np.sin(2 * phase) + 0.05 * np.sin(phase + 0.3), 2),
}


@pytest.mark.parametrize("time", [EVEN, UNEVEN, EVEN[:-17]], ids=["even", "uneven", "ends earlier"])
@pytest.mark.parametrize("name", SHAPES)
def test_finds_the_oscillation_that_a_signal_settles_into(time, name):
    shape, crests = SHAPES[name]
    growth = np.minimum(time / 2, 1)
    found = find_oscillation(time, growth * (450 + 20 * shape(2 * np.pi * 2.3 * time)))
    high, low = 450 + 20 * shape(FINE_PHASE).max(), 450 + 20 * shape(FINE_PHASE).min()
    assert found.mean == pytest.approx((high + low) / 2, abs=0.01)
    assert found.amplitude == pytest.approx((high - low) / 2, abs=0.01)
    assert found.frequency == pytest.approx(crests * 2.3, rel=1e-4)
    assert found.change < 0.01


def test_reports_how_much_a_growing_oscillation_still_changes():
    found = find_oscillation(EVEN, np.exp(0.1 * EVEN) * np.sin(2 * np.pi * EVEN))
    assert found.change == pytest.approx(1 - np.exp(-0.1), rel=0.01)


@pytest.mark.parametrize(
    "values",
    [
        0 * EVEN,
        EVEN,
        1 - np.exp(-20 * EVEN),
        np.sin(2 * EVEN),
        1 + 1e-14 * np.sin(20 * EVEN),
        np.random.default_rng(1).normal(size=len(EVEN)),
        np.nan * EVEN,
    ],
    ids=["zero", "ramp", "settling", "under two periods", "round-off", "noise", "nan"],
)
def test_finds_none_in_other_signals(values):
    assert find_oscillation(EVEN, values) is None
