"""A restart matches state by name, and says what it did with each part."""

import re

import h5py
import pytest

from support.interruptions import SQUARE, assert_same_history
from support.output_cases import DUCT, PLUG

FILLING = f"{DUCT} -order 1 -bc_flowrate_left 1 -bc_windkessel_top 1,1,100,5 -ts_dt 0.01"


def notice(run):
    return dict(re.findall(r"^  (carried over|dropped|begun anew|changed) +(.*)$", run.stdout, re.MULTILINE))


def capacitor(run, outlet):
    """From the newest state of the run's checkpoint, whose row begins with its number and its time."""
    with h5py.File(run.directory / "checkpoint.h5") as file:
        names = file.attrs["lumped"]
        names = (names.decode() if isinstance(names, bytes) else names).split()
        return file["states"][-1 - int(file.attrs["has_rate"]), 2 + names.index(f"{outlet}.capacitor")]


def test_a_new_outlet_starts_at_its_own_pressure_and_the_others_go_on(piola):
    fluxes = "-flux_t top -flux_b bottom"
    before = capacitor(piola(FILLING, fluxes, "-bc_windkessel_right 1,1,100,50 -ts_max_steps 2"), "top")
    after = piola(FILLING, fluxes, "-bc_windkessel_bottom 1,1,100,20 -ts_max_steps 3 -restart latest", ranks=2)
    # One step of backward Euler for dp/dt = q - p / 100.
    for outlet, start in [("bottom", 20), ("top", before)]:
        expected = (start + 0.01 * after.history[f"{outlet[0]}_q"][-1]) / (1 + 1e-4)
        assert capacitor(after, outlet) == pytest.approx(expected, rel=1e-6)
    said = notice(after)
    assert "top.capacitor" in said["carried over"]
    assert "right.capacitor" in said["dropped"]
    assert "bottom.capacitor = 20" in said["begun anew"]
    assert said["changed"] == "-bc_windkessel_bottom 1,1,100,20 (new), -bc_windkessel_right (left out)"


def test_an_outlet_is_the_same_by_name_and_by_number(piola):
    case = f"{PLUG} -ts_dt 0.5"
    piola(case, "-bc_windkessel_right 0,1,1 -ts_max_steps 1")
    run = piola(case, "-bc_windkessel_3 0,1,1 -ts_max_steps 2 -restart latest")
    assert run.history["r_p"][1:] == pytest.approx([1 - 1 / 1.5, 1 - 1 / 1.5**2], rel=1e-6)
    assert notice(run).keys() == {"carried over", "changed"}


def test_the_notice_names_sums_columns_and_options(piola):
    case = [*SQUARE, "-order 1 -restart latest"]
    piola(*case, "-wall_shear interface -flux_old left -ts_max_steps 1")
    said = notice(piola(*case, "-cycle_period 1 -fluid_viscosity 0.2 -ts_max_steps 2"))
    assert said["dropped"] == "the averages of the wall shear, the columns old_q old_p"
    assert said["begun anew"] == "the comparison of cycles, the column cycle_change"
    assert said["changed"] == "-fluid_viscosity 0.2 (was 0.1)"


def test_a_mesh_that_nothing_moves_any_more_is_named(piola):
    case = f"{DUCT} -order 1 -bc_pressure_right 0 -ts_dt 0.1 -restart latest"
    piola(case, "-bc_displacement_top 0,0.1*t*x*(2-x) -ts_max_steps 1")
    assert "the displacement of the mesh" in notice(piola(case, "-ts_max_steps 2"))["dropped"]


def test_a_later_format_is_refused(piola):
    case = f"{PLUG} -bc_pressure_right 0 -ts_dt 0.1 -ts_max_steps 1 -restart latest"
    with h5py.File(piola(case).directory / "checkpoint.h5", "r+") as file:
        assert file.attrs["format_version"] == 2
        file.attrs["format_version"] = 3
    assert "is in format 3" in piola(case, status=2).stderr


def test_continuous_traces_resume_and_do_not_mix_with_the_others(piola):
    case = [*SQUARE, "-traces continuous -wall_shear interface"]
    unbroken = piola(*case, "-ts_max_steps 4 -output_dir unbroken")
    piola(*case, "-ts_max_steps 2", ranks=2)
    assert "with -traces continuous" in piola(*case, "-traces facet -restart latest -ts_max_steps 4", status=2).stderr
    assert_same_history(piola(*case, "-ts_max_steps 4 -restart latest").history, unbroken.history)
