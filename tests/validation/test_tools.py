"""The validation command's own arithmetic and bookkeeping."""

import re
import subprocess

import numpy as np
import pytest

from validation.report import not_run, with_rows
from validation.signals import last_period, mean_and_amplitude, settling_time
from validation.study import Study
from validation.womersley import Wave


def test_period_mean_and_amplitude_of_a_sine():
    time = np.arange(0, 5, 0.01)
    values = 0.3 + 2 * np.sin(2 * np.pi * 1.93 * time + 1)
    period = last_period(time, values)
    assert 1 / (period[1] - period[0]) == pytest.approx(1.93, rel=1e-4)
    assert mean_and_amplitude(time, values, period) == pytest.approx((0.3, 2), rel=1e-4)


def test_a_growing_sine_settles_once_its_envelope_has():
    time = np.arange(0.005, 9.5, 0.01)
    values = (1 - np.exp(-time)) * np.sin(2 * np.pi * time)
    # The envelope is within 1 % from t = 4.6, which the period from 4 to 5 misses on average.
    assert settling_time(time, values, 1, 0.01) == pytest.approx(6, abs=0.01)
    with pytest.raises(ValueError, match="not settled"):
        settling_time(time, values, 1.1, 0.01)


def test_the_wave_in_a_thin_stiff_tube_is_womersleys():
    wave = Wave(thickness=0.002, young=1e6)
    assert wave.number == pytest.approx(wave.thin_wall_number(), rel=2e-3)


def test_a_known_difference_is_a_miss_once_it_grows():
    study = Study(None)
    study.known_difference("table", "as known", 0.9968, 1, 0.35)
    study.known_difference("table", "grown", 0.996, 1, 0.35)
    assert [miss.split()[0] for miss in study.misses] == ["grown"]


def test_misses_are_noticed():
    study = Study(None)
    study.compare("table", "near", -1.001, -1, 0.2)
    study.bracket("table", "inside", 2.03, 1, 2)
    study.order("fast", [2, 1], [4, 1], 2)
    assert not study.misses
    study.compare("table", "far", -1.003, -1, 0.2)
    study.compare("table", "lost", np.nan, 1, 0.2)
    study.bracket("table", "outside", 0.97, 1, 2)
    study.order("slow", [2, 1], [3, 1], 2)
    assert [miss.split()[0] for miss in study.misses] == ["far", "lost", "outside", "slow"]


def test_a_case_replaces_only_its_own_rows():
    head = "<!-- t -->\n\n| case | x |\n|---|---|\n"
    page = head + "| `a` | 1 |\n| `a` | 2 |\n| `b` | 3 |\n\ntext\n"
    assert with_rows(page, "t", "a", [["4"]], ["a", "b"]) == head + "| `a` | 4 |\n| `b` | 3 |\n\ntext\n"


def test_figures_of_another_release_are_named():
    page = "<!-- summary -->\n\n| `a` | passed | 1.0 | 1 | 5 |\n| `b` | passed | 2.0 | 1 | 5 |\n"
    assert re.findall("`(.)`", not_run(page, ["a", "b", "c"], "2.0")) == ["c", "a"]
    assert not_run(page, ["b"], "2.0").startswith("Every case")


def test_an_unknown_case_is_refused(root):
    run = subprocess.run([root / "tests" / "validate", "fsi4"], capture_output=True, text=True)
    assert run.returncode == 2
    assert "there is no case fsi4" in run.stderr
