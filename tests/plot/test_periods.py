"""The oscillations that piola-plot reports, on signals in closed form."""

import numpy as np
import pytest

from piola_plot.decay import find_decay
from piola_plot.periods import find_oscillation, last_stretch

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
    assert find_decay(*last_stretch(EVEN, values)) is None


def test_a_gap_hides_no_crest():
    wave = np.sin(2 * np.pi * 2.3 * EVEN)
    assert find_oscillation(EVEN, np.where(wave < 0.6, wave, np.nan)) is None
    assert find_oscillation(EVEN, np.where(abs(EVEN - 1) < 0.3, np.nan, wave)).amplitude == pytest.approx(1, rel=1e-4)


def damped(time, ratio, frequency=2.3):
    omega = 2 * np.pi * frequency
    return np.exp(-ratio * omega / np.sqrt(1 - ratio**2) * time) * np.cos(omega * time + 1)


@pytest.mark.parametrize("time", [EVEN, UNEVEN, EVEN[::8]], ids=["even", "uneven", "coarse"])
@pytest.mark.parametrize("ratio", [0.001, 0.03, 0.2, 0.5])
def test_finds_the_damping_ratio(time, ratio):
    found = find_decay(time, 1e-6 * (450 + 20 * damped(time, ratio)))
    assert (found.level, found.frequency, found.damping_ratio) == pytest.approx((450e-6, 2.3, ratio), rel=1e-6)


@pytest.mark.parametrize(
    "values",
    [
        damped(EVEN, 0.02) + 0.1 * damped(EVEN, 0.004, 14.4),
        damped(EVEN, 0.02) + np.random.default_rng(1).normal(0, 0.003, len(EVEN)),
        np.where(EVEN < 1, EVEN * damped(0, 0.02), damped(EVEN - 1, 0.02)),
    ],
    ids=["a second mode", "noise", "released after a ramp"],
)
def test_finds_the_damping_of_the_main_vibration(values):
    found = find_decay(EVEN, values)
    assert found.frequency == pytest.approx(2.3, rel=2e-3)
    assert found.damping_ratio == pytest.approx(0.02, rel=0.03)


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("growth", [0, 0.1])
def test_an_oscillation_that_lasts_or_grows_has_no_damping(name, growth):
    assert find_decay(EVEN, np.exp(growth * EVEN) * SHAPES[name][0](2 * np.pi * 2.3 * EVEN)) is None
