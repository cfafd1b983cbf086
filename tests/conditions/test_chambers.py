"""Several closed bodies of fluid, and flows that balance only in the limit."""

import numpy as np
import pytest

from support.conditions import TRACES, TRACES_AND_RANKS, last, mesh

FLUID = "-fluid_density 1 -fluid_viscosity 0.04"
TWO = f"{mesh('two')} -mesh_size_factor 2 {FLUID}"
TANK = f"{mesh('tank')} -mesh_size_factor 3 {FLUID} -solid_density 1 -solid_young 1e4 -solid_poisson 0 -steady"


@TRACES_AND_RANKS
def test_each_rigid_chamber_has_the_mean_pressure_0(piola, traces, ranks):
    case = "-fluid_force 'x<1.5?0:4,x<1.5?-10:0' -steady -probe_a 0.3,0.2 -probe_b 2.9,0.5"
    assert last(piola(TWO, traces, case, ranks=ranks), "a_p", "b_p") == pytest.approx([3, 1.6])


def test_flows_must_balance_in_each_chamber(piola):
    assert "cannot balance" in piola(TWO, "-bc_flowrate_lid_a 1 -bc_flowrate_lid_b -1 -steady", status=2).stderr


@TRACES_AND_RANKS
def test_a_closed_chamber_behind_a_piston_takes_what_the_springs_leave(piola, traces, ranks):
    """The chamber keeps its face of the piston in place. The other face gives way by d = 10 / (k + E / thickness)."""
    case = "-bc_slip rim -bc_support_interface 2e5,0 -bc_pressure_left 10 -probe_a 1.5,0.5 -probe_b 1,0.5"
    run = piola(TANK, traces, case, ranks=ranks)
    assert last(run, "a_p", "b_dx") == pytest.approx([5, 2.5e-5], rel=1e-4)


@pytest.mark.parametrize("solver", ["lu", "fieldsplit"])
def test_two_chambers_keep_their_volumes(piola, solver):
    """The wall between them cannot move, and each carries half of the force on it."""
    case = "-bc_slip rim -bc_support_interface 1,0 -solid_force 200,0 -probe_a 0.5,0.5 -probe_b 1.5,0.5 -pc_type"
    assert last(piola(TANK, case, solver, ranks=2), "a_p", "b_p") == pytest.approx([-5, 5], rel=1e-4)


@TRACES
@pytest.mark.parametrize("stepper", ["beuler", "bdf"])
def test_a_piston_and_a_drain_balance_where_they_turn_round(piola, traces, stepper):
    case = "-bc_slip top,bottom -bc_displacement_left 0.1*sin(t),0 -bc_flowrate_right -0.1*cos(t) -flux_out right"
    history = piola(
        mesh("duct"), FLUID, traces, case, f"-order 1 -ts_dt {np.pi / 20} -ts_max_time 2 -ts_type", stepper
    ).history
    assert history["out_q"][1:] == pytest.approx(0.1 * np.cos(history["time"][1:]), abs=0.1 * np.pi / 40)
    assert history["div_l2"].max() < 1e-10
