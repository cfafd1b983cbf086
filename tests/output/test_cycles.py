"""The change from cycle to cycle."""

import numpy as np
import pytest

from support.output_cases import PLUG

# The flow fills the capacitor, and backward Euler gives the pressure 1000 (1 - 1.05^-n) everywhere after step n.
FILLING = f"{PLUG} -bc_windkessel_right 0,1e-3,1000 -ts_dt 0.05 -snes_rtol 1e-10 -output_interval 0"


def expected_change(cycle, period):
    def pressure(number):
        steps = np.arange(1000)
        return np.interp(period * (number - 1 + np.arange(1, 21) / 20), 0.05 * steps, 1000 * (1 - 1.05**-steps))

    return np.linalg.norm(pressure(cycle) - pressure(cycle - 1)) / np.linalg.norm(np.hypot(pressure(cycle), 1))


@pytest.mark.parametrize("period", [1, 0.93])
def test_the_run_ends_with_the_first_cycle_that_repeats_also_across_a_restart(piola, period):
    case = f"{FILLING} -cycle_period {period} -cycle_rtol 0.1 -ts_max_time 100 -restart latest"
    piola(case, "-ts_max_steps 27", ranks=2)
    run = piola(case)
    changes = [expected_change(cycle, period) for cycle in [2, 3, 4]]
    assert changes[1] > 0.1 > changes[2]
    time, change = run.history["time"], run.history["cycle_change"]
    assert 4 * period - 1e-9 < time[-1] < 4 * period + 0.05
    assert np.isnan(change[time < 2 * period - 1e-9]).all()
    assert np.unique(change[time > 2 * period - 1e-9])[::-1] == pytest.approx(changes, rel=1e-6)
    assert run.stdout.count("below -cycle_rtol") == 1


def test_a_flow_without_pressure_repeats(piola):
    run = piola(PLUG, "-bc_pressure_right 0 -ts_dt 0.25 -ts_max_time 9 -cycle_period 1 -cycle_rtol 1e-8")
    assert run.history["time"][-1] == 2
