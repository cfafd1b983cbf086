"""A resumed run equals the unbroken one."""

import h5py
import numpy as np
import pytest

from support.interruptions import CUBE, DATA, PUMP, SQUARE, assert_same_history, assert_same_results

ITERATIVE = "-pc_type fieldsplit -ksp_rtol 1e-10"


@pytest.mark.parametrize(
    ("case", "ranks_before", "ranks_after", "solver_after"),
    [
        pytest.param(SQUARE, 1, 3, ITERATIVE, id="bdf"),
        pytest.param([*SQUARE, "-scheme conservative"], 2, 1, "", id="bdf conservative"),
        pytest.param([*SQUARE, "-scheme conservative -ts_type beuler -order 3"], 1, 1, "", id="euler conservative"),
        pytest.param(CUBE, 1, 2, "", id="3D"),
    ],
)
def test_at_peak_deflection(piola, case, ranks_before, ranks_after, solver_after):
    case = [*case, "-wall_shear interface -wall_shear_start 0.2 -output_interval 1"]
    unbroken = piola(*case, "-ts_max_steps 8 -output_dir unbroken")
    peak = np.argmax(unbroken.history["wall_dx"])
    assert 2 < peak < 7 and unbroken.history["wall_dx"][peak] > 0.02
    piola(*case, "-restart latest -ts_max_steps", peak, ranks=ranks_before)
    resumed = piola(*case, "-restart latest -ts_max_steps 8", solver_after, ranks=ranks_after)
    assert f"Going on from step {peak}" in resumed.stdout
    assert_same_results(resumed, unbroken)


def test_after_every_step_and_after_the_end(piola):
    unbroken = piola(*SQUARE, "-ts_max_time 0.375 -output_dir unbroken")
    for steps in [1, 2, 3, 4]:
        resumed = piola(*SQUARE, "-ts_max_time 0.375 -restart latest -ts_max_steps", steps)
    assert_same_results(resumed, unbroken)


def test_with_an_adaptive_step(piola):
    case = [*SQUARE, "-ts_adapt_type basic -ts_rtol 1e-2 -ts_atol 1e-2 -ts_max_time 100 -output_interval 1"]
    unbroken = piola(*case, "-ts_max_steps 8 -output_dir unbroken")
    assert len(set(unbroken.history["dt"])) > 4
    piola(*case, "-ts_max_steps 4")
    assert_same_results(piola(*case, "-ts_max_steps 8 -restart latest"), unbroken)


def test_outlets_keep_their_pressures_in_any_order(piola):
    top, bottom = "-bc_windkessel_top 0.1,0.5,2,1", "-bc_windkessel_bottom 0.1,0.5,2,0"
    case = [*SQUARE, "-order 1"]
    unbroken = piola(*case, top, bottom, "-ts_max_steps 3 -output_dir unbroken")
    piola(*case, top, bottom, "-ts_max_steps 2")
    assert_same_results(piola(*case, bottom, top, "-ts_max_steps 3 -restart latest"), unbroken)


def test_a_steady_state_starts_a_transient_run_and_stays(piola):
    case = [*SQUARE, "-bc_pressure_left 1"]
    steady = piola(*case, "-steady").history
    transient = piola(*case, "-ts_max_steps 3 -restart latest", ranks=2).history
    assert transient["time"].tolist() == [0, 0.125, 0.25, 0.375]
    assert steady["outlet_p"][0] > 0.1
    for name in ["wall_dx", "flow_ux", "flow_p", "outlet_q", "outlet_p", "wall_x"]:
        assert transient[name] == pytest.approx(steady[name][0], rel=1e-8), name


def test_a_damaged_checkpoint_gives_way_to_the_one_before(piola):
    case = [*SQUARE, "-checkpoint_interval 2 -ts_max_steps 4"]
    unbroken = piola(*case, "-output_dir unbroken")
    checkpoint = piola(*case).directory / "checkpoint.h5"
    with h5py.File(checkpoint, "r+") as file:
        file["fluid"][1, 3] += 1e-9
    assert "fail their checksum" in piola(*case, "-restart", checkpoint, status=2).stderr
    resumed = piola(*case, "-restart latest", ranks=2)
    assert resumed.stderr.count("checkpoint.h5 is damaged") == 1
    assert "Going on from step 2" in resumed.stdout
    assert_same_results(resumed, unbroken)


def test_a_refused_restart_changes_nothing_and_a_new_run_moves_the_results_aside(piola):
    def contents(folder):
        return {file.relative_to(folder): file.read_bytes() for file in folder.rglob("*") if file.is_file()}

    case = [*SQUARE, "-ts_max_steps 1"]
    folder = piola(*case).directory
    before = contents(folder)
    assert "-order 2" in piola(*case, "-restart latest -order 1", status=2, ranks=2).stderr
    assert "another mesh: square.geo" in piola(*case, "-restart latest -mesh_refine 1", status=2).stderr
    assert contents(folder) == before
    assert "earlier-1" in piola(*case).stdout
    assert contents(folder / "earlier-1") == before


def test_a_checkpoint_of_format_1_still_opens(piola):
    """The file is the checkpoint of this case at step 3. Once released, it must never be written anew."""
    case = [*PUMP, "-mesh", DATA / "square.msh", "-probe_wall 0.5,0.6 -wall_shear interface -ts_max_steps 6"]
    resumed = piola(*case, "-restart", DATA / "format-1.h5")
    unbroken = piola(*case, "-output_dir unbroken").history
    # The stored row is older than this column.
    assert np.isnan(resumed.history["min_jacobian_point"][0])
    resumed.history["min_jacobian_point"][0] = unbroken["min_jacobian_point"][3]
    assert_same_history(resumed.history, unbroken, first_row=3)
