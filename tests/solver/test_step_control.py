"""What an adaptive step must see: every unknown that evolves, and every load."""

import numpy as np
import pytest

from support.small_cases import ONLY_FLUID, SQUARE

PLUG = f"{SQUARE} {ONLY_FLUID} -mesh_size_factor 1 -order 1 -bc_slip top,bottom -flux_r right"
ADAPTIVE = "-ts_type bdf -ts_adapt_type basic -ts_dt 0.01"
TRIANGLE = "max(0,1-abs(t-1.1)/0.1)"


@pytest.mark.parametrize(("ranks", "refine"), [(1, 0), (2, 2)])
def test_an_outlet_alone_sets_the_step(piola, ranks, refine):
    """A constant flow of 1 charges the capacitor to 1 - exp(-t)."""
    outlet = "-initial_velocity 1,0 -bc_velocity_left 1,0 -bc_windkessel_right 0,1,1 -ts_max_time 3 -mesh_refine"
    history = piola(PLUG, ADAPTIVE, outlet, refine, ranks=ranks).history
    assert history["r_p"][1:] == pytest.approx(1 - np.exp(-history["time"][1:]), abs=2e-3)
    assert len(history["time"]) < 100


@pytest.mark.parametrize(
    ("load", "impulse"),
    [
        pytest.param(f"-bc_pressure_left {TRIANGLE}", 0.1, id="triangle"),
        pytest.param("-table_q pulse.csv -bc_pressure_left q(t)", 0.1, id="table"),
        pytest.param("-bc_pressure_left exp(-((t-3.3)/0.003)^2)", 0.003 * np.sqrt(np.pi), id="smooth and narrow"),
        pytest.param("-bc_pressure_left abs(t-2.7)<0.05?1:0", 0.1, id="square"),
        pytest.param(f"-bc_pressure_left 0.1+{TRIANGLE}", 0.6, id="on a constant"),
        pytest.param(f"-bc_pressure_left 0 -fluid_force 6*x*(1-x)*{TRIANGLE},0", 0.1, id="force"),
        pytest.param(f"-bc_pressure_left {TRIANGLE} -ts_type alpha -ts_rtol 1e-3", 0.1, id="alpha"),
    ],
)
def test_no_step_passes_over_a_pulse(piola, load, impulse):
    """The plug has the mass 1, so it ends with the load's impulse as its speed."""
    (piola.folder / "pulse.csv").write_text("0,0\n1,0\n1.1,1\n1.2,0\n5,0\n")
    history = piola(PLUG, ADAPTIVE, "-bc_pressure_right 0 -ts_max_time 5", load).history
    assert history["r_q"][-1] == pytest.approx(impulse, rel=0.01)
    assert history["dt"].max() > 0.3


def test_a_smooth_load_does_not_hold_the_step_back(piola):
    """BDF2 is exact for the speed t^2, and the formula's enclosures are far wider than its range."""
    load = "-bc_pressure_left 2*t*(sin(t)^2+cos(t)^2) -bc_pressure_right 0 -initial_velocity 1,0 -ts_max_time 5"
    history = piola(PLUG, ADAPTIVE, load).history
    assert history["r_q"][-1] == pytest.approx(26, rel=1e-4)
    assert len(history["time"]) < 20
