"""Starting from the fields of another run."""

import numpy as np
import pytest

from support.small_cases import CUBE, FLUID, JET, ONLY_FLUID, ONLY_SOLID, SOLID, SQUARE

FROM = "-initial_from earlier/checkpoint.h5"
CHANNEL = f"{SQUARE} {ONLY_FLUID} -bc_velocity_left 4*y*(1-y),0 -bc_velocity_right 4*y*(1-y),0 -probe_a 0.3,0.25"


@pytest.mark.parametrize(
    ("options", "ranks"), [("-mesh_size_factor 0.17", 1), ("-order 3 -traces continuous", 1), ("-mesh_refine 1", 3)]
)
def test_poiseuille_flow_goes_over_exactly(piola, options, ranks):
    piola(CHANNEL, "-steady -output_dir earlier", ranks=min(ranks, 2))
    run = piola(CHANNEL, FROM, options, "-ts_dt 0.01 -ts_max_steps 1", ranks=ranks)
    assert "Carried over: the fluid's velocity and pressure." in run.stdout
    assert run.history["time"] == pytest.approx([0, 0.01])
    assert run.history["a_ux"] == pytest.approx([0.75, 0.75], abs=1e-6)
    assert run.history["a_p"] == pytest.approx([0.16, 0.16], abs=1e-4)


def test_a_linear_motion_of_a_solid_goes_over_exactly_in_3d(piola):
    block = f"{CUBE} {ONLY_SOLID} -order 1 -probe_a 0.3,0.6,0.2 -ts_dt 0.1 -ts_max_steps 0"
    piola(block, "-initial_displacement 0.1*y,0.2*z,0 -initial_solid_velocity 0,x,1 -output_dir earlier")
    history = piola(block, FROM, "-order 2 -traces continuous", ranks=2).history
    assert [history[name][0] for name in ("a_dx", "a_dy", "a_uy", "a_uz")] == pytest.approx([0.06, 0.04, 0.3, 1])


def test_a_moving_run_goes_on_on_a_finer_mesh(piola):
    """The loads are the same in both, but for the shift of the time."""
    steps = "-ts_type bdf -ts_dt 0.025 -probe_f 0.25,0.7"
    piola(JET, steps, "-ts_max_time 0.3 -output_dir earlier")
    fine = "-mesh_size_factor 0.18 -order 3"
    whole = piola(JET, steps, fine, "-ts_max_time 0.4 -output_dir whole").history
    later = piola(JET, steps, fine, FROM, "-bc_velocity_left 4*y*(1-y)*(t+0.3),0 -ts_max_time 0.1").history
    assert later["div_l2"].max() < 1e-12
    for name in ("a_dx", "f_ux", "f_uy", "energy"):
        assert later[name] == pytest.approx(whole[name][-5:], rel=0.05), name


def test_an_elastic_wall_starts_from_a_rigid_one_and_back(piola):
    flow = f"{SQUARE} {FLUID} -bc_velocity_left 4*y*(1-y),0 -bc_windkessel_top 0.1,1,2 -probe_f 0.25,0.7"
    rigid = piola(flow, "-solid_regions none -steady -output_dir earlier").history
    step = "-ts_dt 0.01 -ts_max_steps 1"
    run = piola(flow, SOLID, "-bc_clamp right -probe_a 0.5,0.5", FROM, step, "-output_dir elastic", ranks=2)
    assert "Begun anew: the solid's displacement and velocity." in run.stdout and "top.capacitor" in run.stdout
    assert run.history["a_dx"][0] == 0 and run.history["a_dx"][1] > 0
    for name in ("f_ux", "f_uy", "f_p"):
        assert run.history[name][0] == pytest.approx(rigid[name][0], rel=1e-5), name
    back = piola(flow, "-solid_regions none -initial_from elastic/checkpoint.h5", step)
    assert "Dropped: the solid's" in back.stdout and back.history["div_l2"].max() < 1e-12


def test_a_curved_boundary_may_differ_between_the_meshes(piola):
    disk = f"-mesh disk.geo -mesh_size_factor 0.2 {ONLY_FLUID} -probe_a 0.6,0.7 -ts_dt 0.1 -ts_max_steps 0"
    piola(disk, "-initial_velocity 0.5-y,x-0.5 -order 1 -output_dir earlier")
    history = piola(disk, FROM, "-order 3 -mesh_size_factor 0.15").history
    assert history["div_l2"][0] < 1e-12
    assert np.hypot(history["a_ux"][0] + 0.2, history["a_uy"][0] - 0.1) < 0.01


def test_a_restart_takes_precedence(piola):
    piola(CHANNEL, "-steady -output_dir earlier")
    case = f"{CHANNEL} {FROM} -ts_dt 0.01 -restart latest -ts_max_steps"
    assert "Carried over: the fluid" in piola(case, 1).stdout
    assert piola(case, 2).history["step"].tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (f"{CHANNEL} -mesh_scale 2", "does not cover this one's at"),
        (f"{CUBE} {ONLY_FLUID} -order 1", "that run is 2D, and this one 3D"),
        (f"{SQUARE} {ONLY_SOLID}", "that run has only a fluid"),
        (f"{CHANNEL} -initial_velocity 1,0", "conflicts with -initial_velocity"),
    ],
)
def test_a_run_that_does_not_fit_is_refused(piola, options, words):
    piola(CHANNEL, "-steady -output_dir earlier")
    assert words in piola(options, FROM, "-ts_dt 0.1 -ts_max_steps 1 -output_dir earlier", status=2).stderr
    assert (piola.folder / "earlier" / "checkpoint.h5").exists()
