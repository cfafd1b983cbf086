"""Many features at once: a run that is stopped, and resumed on another number of ranks, equals an unbroken one."""

import numpy as np
import pytest

from support.interruptions import COSTS
from support.vessels import read_frame, vector

MESHES = {2: "-mesh square.geo -mesh_size_factor 0.34", 3: "-mesh cube.geo -mesh_size_factor 0.7"}
COMMON = (
    "-fluid_density 1 -fluid_viscosity 0.1 -solid_density 2+y -solid_mu 10+5*x -solid_lambda 20 -ts_dt 0.05"
    " -snes_rtol 1e-10 -flux_out top -force_wall interface -torque_turn interface -reaction_base right"
    " -wall_shear interface -cycle_period 0.1 -output_fields all"
)
FIBERS = "-solid_model hgo -solid_fiber_k1 5 -solid_fiber_k2 1"


def features(name, dim):
    return {
        "circuit": f"{FIBERS} -solid_fiber_1 {vector(dim, 1, 2)} -solid_viscosity 0.2 -bc_clamp right -ts_type alpha"
        " -bc_flowrate_left t -bc_flowrate_left_profile womersley -bc_pressure_top pc+0.2*out_q -ode_pc out_q-pc^2",
        "unloaded": f"{FIBERS} -solid_fiber_1 {vector(dim, 0, 1)} -unloaded_pressure 1 -bc_clamp right -ts_type bdf"
        " -bc_flowrate_left t -bc_windkessel_top 0.1,1,2,1",
        "supports": f"-solid_model neohookean -gravity {vector(dim, 0, -1)} -fluid_permeability 0.1 -ts_type bdf"
        " -bc_opening_left 1+t -bc_support_right 50,1 -bc_support_right_direction normal -bc_slip bottom"
        " -bc_opening_top 0" + " -solid_plane stress" * (dim == 2),
    }[name]


QUICK = [("circuit", 2, "continuous"), ("unloaded", 2, "facet")]
CASES = [
    pytest.param(name, dim, traces, marks=() if (name, dim, traces) in QUICK else pytest.mark.long)
    for name in ("circuit", "unloaded", "supports")
    for dim in (2, 3)
    for traces in ("facet", "continuous")
]


@pytest.mark.parametrize(("name", "dim", "traces"), CASES)
def test_a_restart_on_other_ranks_changes_nothing(piola, name, dim, traces):
    case = [MESHES[dim], COMMON, features(name, dim), f"-traces {traces} -probe_a {vector(dim, 0.5, 0.4, 0.3)}"]
    unbroken = piola(*case, "-ts_max_steps 5 -output_dir unbroken")
    piola(*case, "-ts_max_steps 3", ranks=3)
    resumed = piola(*case, "-ts_max_steps 5 -restart latest")
    assert "dropped" not in resumed.stdout and "begun anew" not in resumed.stdout
    assert np.abs(unbroken.history["a_dx"]).max() > 1e-4 and unbroken.history["cycle_change"][-1] > 0
    for column in unbroken.history.keys() - COSTS:
        np.testing.assert_allclose(resumed.history[column], unbroken.history[column], 1e-6, 1e-7, err_msg=column)
    for folder in ("frames", "wall-frames"):
        frame, expected = read_frame(resumed, folder), read_frame(unbroken, folder)
        assert frame.keys() == expected.keys()
        for field in expected:
            np.testing.assert_allclose(frame[field], expected[field], 1e-5, 1e-6, err_msg=field)
