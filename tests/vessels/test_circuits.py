"""Circuits written as formulas, around a duct of plug flow whose inertance is its density."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.conditions import TRACES_AND_RANKS, last
from support.small_cases import FLUID, ONLY_SOLID, SOLID, SQUARE, assert_same
from support.vessels import BOXES, mesh

PLUG = "-order 1 -fluid_density 0.01 -fluid_viscosity 1e-3 -flux_in left -flux_out right -output_interval 0"
DUCTS = {2: f"{BOXES[2]} {PLUG} -bc_slip bottom,top", 3: f"{BOXES[3]} {PLUG} -bc_slip bottom,top,back,front"}
# A ventricle ejects through the duct into an artery, and fills from a vein.
LOOP = (
    "-define_pv (0.1+2*sin(pi*t)^8)*v -define_mitral max(vein-pv,0)/0.05 -define_aortic max(pv-in_p,0)/0.05"
    " -ode_v mitral+in_q -ode_artery (out_q-(artery-vein))/1.5 -ode_vein (artery-vein-mitral)/20"
    " -bc_flowrate_left aortic -bc_pressure_right artery -ode_v_initial 100 -ode_artery_initial 70 -ode_vein_initial 12"
)


@TRACES_AND_RANKS
@pytest.mark.parametrize("time", ["-ts_type bdf -ts_dt 0.2 -ts_max_steps 3", "-steady"])
def test_a_windkessel_written_out_equals_the_built_in_one(piola, traces, ranks, time):
    case = f"{SQUARE} {FLUID} {SOLID} {traces} {time} -bc_flowrate_top 0.5+t -bc_clamp right -snes_rtol 1e-12"
    # The outlet has no facet of the solid, which a -bc_pressure would load too.
    case += " -flux_out left -probe_a 0.5,0.5"
    built_in = piola(case, "-bc_windkessel_left 0.2,0.1,0.5,0.3").history
    written = piola(case, "-bc_pressure_left pc+0.2*out_q -ode_pc (out_q-pc/0.5)/0.1 -ode_pc_initial 0.3", ranks=ranks)
    assert_same(written.history, built_in, 1e-9, ("energy", "a_dx", "out_q", "out_p"))


@pytest.mark.parametrize(("dim", "unit"), [(2, 1), (3, 1e6)])
def test_a_coronary_outlet(piola, dim, unit):
    """Two capacitors, the second under the myocardium's pressure, started on their periodic solution."""
    arterial, micro, venous, ca, cim, omega = 2 * unit, 3 * unit, unit, 0.02 / unit, 0.1 / unit, 2j * np.pi
    squeeze = 4j * unit
    matrix = [[omega * ca + 1 / micro, -1 / micro], [-1 / micro, omega * cim + 1 / micro + 1 / venous]]
    pa, pm = np.linalg.solve(matrix, [1, omega * cim * squeeze])
    history = piola(
        DUCTS[dim],
        f"-bc_flowrate_left sin(2*pi*t) -define_pm vm/{cim}+{squeeze.imag}*cos(2*pi*t)",
        f"-bc_pressure_right pa+{arterial}*out_q -ts_type bdf -ts_dt 0.01 -ts_max_time 0.6",
        f"-ode_pa (out_q-(pa-pm)/{micro})/{ca} -ode_vm (pa-pm)/{micro}-pm/{venous}",
        f"-ode_pa_initial {pa.imag} -ode_vm_initial {cim * (pm - squeeze).imag}",
    ).history
    expected = ((pa + arterial) * np.exp(omega * history["time"][1:])).imag
    assert_allclose(history["out_p"][1:], expected, atol=3e-3 * np.abs(expected).max())


def loop_by_runge_kutta(end, count):
    """The rows are v, artery, vein and the flow, which the open valve and the duct's inertance limit."""

    def rate(t, state):
        v, artery, vein, flow = state
        pv = (0.1 + 2 * np.sin(np.pi * t) ** 8) * v
        mitral = max(vein - pv, 0) / 0.05
        acceleration = (pv - artery - 0.05 * flow) / 0.01 if flow > 0 or pv > artery else 0
        return np.array([mitral - flow, (flow - artery + vein) / 1.5, (artery - vein - mitral) / 20, acceleration])

    state, dt = np.array([100.0, 70, 12, 0]), end / count
    for step in range(count):
        state = state + dt * rate((step + 0.5) * dt, state + dt / 2 * rate(step * dt, state))
        state[3] = max(state[3], 0)
    return state


@TRACES_AND_RANKS
def test_a_closed_loop_keeps_its_volume(piola, traces, ranks):
    steps = "-ts_type bdf -ts_dt 0.01 -ts_max_time 1 -snes_rtol 1e-10"
    run = piola(DUCTS[2], traces, LOOP, steps, ranks=min(ranks, 2))
    volume = run.history["v"] + 1.5 * run.history["artery"] + 20 * run.history["vein"]
    assert_allclose(volume, 445, rtol=1e-9)
    assert run.history["v"].min() < 50
    assert last(run, "v", "artery", "vein") == pytest.approx(loop_by_runge_kutta(1, 5000)[:3], rel=3e-3)


def test_a_circuit_goes_on_after_a_restart(piola):
    case = f"{DUCTS[2]} {LOOP} -ts_type bdf -ts_dt 0.05 -snes_rtol 1e-11 -ts_max_time"
    whole = piola(case, 0.6, "-output_dir whole").history
    piola(case, 0.45)
    assert_same(piola(case, 0.6, "-restart latest", ranks=2).history, whole, 1e-8, ("v", "artery", "vein", "in_q"))


def test_a_circuit_reads_a_section_inside_the_fluid(piola):
    case = "-bc_slip inlet,outlet,ends -bc_flowrate_planes 2 -bc_pressure_outside 3*cut_q+cut_p/2 -flux_cut inside"
    run = piola(mesh("channel"), FLUID, "-fluid_regions all -solid_regions none -order 1 -steady", case, ranks=2)
    assert last(run, "cut_q", "cut_p") == pytest.approx([2, 12])


def test_a_circuit_loads_a_solid(piola):
    case = "-bc_slip left,top,bottom -bc_pressure_right p -ode_p 8-p^3 -ode_p_initial 1 -steady -probe_a 1,0.5"
    assert last(piola(SQUARE, ONLY_SOLID, case), "p", "a_dx") == pytest.approx([2, -0.05])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("-ode_pc (out_q-pd)/2 -bc_pressure_right pc", "pd is not defined"),
        ("-ode_pc 1 -bc_pressure_right pc+outlet_q", "outlet_q is not defined"),
        ("-ode_pc x", "no position"),
        ("-ode_sin 1", "already know sin"),
        ("-ode_out_q 1", "already has a value of that name"),
        ("-ode_pc_initial 1", "no effect without -ode_pc"),
        ("-ode_q 1 -bc_flowrate_left q -bc_flowrate_right -q", "cannot come from a circuit"),
    ],
)
def test_wrong_circuits_are_refused(piola, options, words):
    assert words in piola(DUCTS[2], options, "-ts_dt 1 -ts_max_steps 1 -check", status=2).stderr
