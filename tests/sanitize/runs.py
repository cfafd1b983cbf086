"""Short runs through most of the program, for `tests/run --sanitize`. Any finding ends a run with another status."""

import pytest

from support.small_cases import CUBE, FLUID, JET, SOLID, assert_same

COARSE_JET = f"{JET} -mesh_size_factor 0.5 -ts_type bdf -ts_dt 0.1 -snes_rtol 1e-8"


def test_a_2d_run_with_an_outlet_resumes_on_other_ranks(piola):
    case = COARSE_JET.replace("-bc_pressure_top 0", "-bc_windkessel_top 0.1,1,2 -wall_shear interface")
    whole = piola(case, "-ts_max_steps 3 -output_interval 1 -output_dir whole")
    piola(case, "-ts_max_steps 2")
    assert_same(piola(case, "-ts_max_steps 3 -restart latest", ranks=3).history, whole.history, 1e-6)


def test_the_iterative_solvers_on_continuous_traces(piola):
    case = f"{COARSE_JET} -traces continuous -bc_slip bottom -ts_type alpha -ts_max_steps 2"
    direct = piola(case)
    assert_same(piola(case, "-options_file cluster.opts", ranks=2).history, direct.history, 1e-6)


def test_a_3d_steady_run_with_fibres(piola):
    wall = "-solid_model hgo -solid_fiber_k1 1+x -solid_fiber_k2 1 -solid_fiber_1 0,1,1 -bc_clamp right"
    flow = "-bc_flowrate_left 0.1 -bc_opening_top 0 -flux_out top -order 1 -steady -options_file coupled.opts"
    assert piola(CUBE, FLUID, SOLID, wall, flow, "-output_interval 1").history["out_q"] == pytest.approx([0.1])


def test_bad_input(piola):
    assert "Did you mean right?" in piola(COARSE_JET, "-ts_max_steps 1 -bc_clamp rigth", status=2).stderr
