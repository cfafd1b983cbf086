"""Options as the program's user meets them."""

import numpy as np
import pytest

from support import program

CASE = """\
-mesh square.geo
-mesh_size_factor 0.5
-order 1
-fluid_density 1
-fluid_viscosity 1
-solid_density 1
-solid_young 100
-solid_poisson 0.3
-bc_clamp right
-bc_pressure_left 1
-ts_dt 0.1
-ts_max_steps 2
"""


@pytest.fixture(autouse=True)
def case_file(tmp_path):
    (tmp_path / "case.opts").write_text(CASE)
    (tmp_path / "short.csv").write_text("t,p\n0,0\n0.1,1\n")


@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("-fluid_densty 2", "Did you mean -fluid_density?"),
        ("-table_p short.csv -bc_pressure_left p(t)", "short.csv:3: the table ends at 0.1"),
        ("-fluid_force 0,0,1", "-fluid_force: the mesh is 2D"),
        ("-bc_clamp rigt", "Did you mean right?"),
        ("-bc_velocity_left 1,0", "both act on"),
        ("-probe_far 2,2", "-probe_far"),
        ("-ksp_type gmrs", "gmrs"),
        ("-pc_factor_mat_solver_type mump", "solver type mump"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(piola, options, message, ranks):
    run = piola("-options_file case.opts", options, ranks=ranks, status=2)
    ours = run.stderr.split("-" * 70)[0]  # mpiexec adds a ruled note on the status
    assert run.stderr.count(message) == 1
    assert len(ours.splitlines()) == 1
    assert ours.startswith("piola: error: ")
    assert len(run.history.get("step", [])) <= 1


def test_run_opts_repeats_a_case_from_another_folder(piola, tmp_path):
    (tmp_path / "débit 1.csv").write_text("Temps;Pression\r\n0;0\r\n0,5;2,5\r\n", encoding="utf-16")
    name = 'tip, "é" #1'
    first = piola(
        "-options_file case.opts -table_p 'débit 1.csv' -bc_pressure_left '-p(t) * y'",
        f"'-probe_{name}' 0.5,0.5 -snes_rtol 1e-12",
    )
    (tmp_path / "elsewhere").mkdir()
    again = program.Program(tmp_path / "elsewhere")("-options_file ../output/run.opts", ranks=2)
    assert list(again.history) == list(first.history)
    assert first.history[f"{name}_dx"][-1] < 0  # suction pulls the solid to the left
    for column in ("time", "energy", f"{name}_dx", f"{name}_dy"):
        np.testing.assert_allclose(again.history[column], first.history[column], rtol=1e-7)


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (
            "-options_file case.opts -ts_type bdf -upwind 0.5 -bc_flowrate_top 0.1 -wall_shear interface"
            " -fluid_model carreau_yasuda -fluid_relaxation_time 1 -fluid_power_index 0.5",
            "-mesh_refine 0, -mesh_scale 1, -scheme nonconservative, -stabilization 8, -backflow 0, -solid_model linear"
            ", -fluid_viscosity_infinity 0, -fluid_yasuda_exponent 2, -ale_model elastic, -ale_weight 1/distance"
            ", -bc_flowrate_top_profile developed, -ts_bdf_order 2, -wall_shear_start 0, -periodic on, -traces facet",
        ),
        (
            "-mesh square.geo -manufactured paper -fluid_kinematic_viscosity 2 -ts_dt 0.1 -ts_max_steps 1",
            "-mesh_size_factor 1, -mesh_refine 0, -mesh_scale 1, -order 2, -scheme nonconservative, -stabilization 12"
            ", -upwind 1, -backflow 0, -fluid_model newtonian, -fluid_density 1, -solid_model linear, -solid_density 1"
            ", -solid_mu 1, -solid_lambda 1, -ale_model harmonic, -ale_weight 1, -ts_type beuler"
            ", -periodic on, -traces facet",
        ),
    ],
    ids=["blood", "manufactured"],
)
def test_run_opts_spells_out_the_documented_defaults(piola, case, expected):
    def defaults(run):
        return (run.directory / "run.opts").read_text().partition("# The defaults")[2].splitlines()[1:]

    first = piola(case)
    assert sorted(defaults(first)) == sorted(expected.split(", "))
    again = piola("-options_file output/run.opts -output_dir again")
    assert defaults(again) == []
    assert again.stderr == first.stderr
    np.testing.assert_array_equal(again.history["energy"], first.history["energy"])


@pytest.mark.parametrize("ranks", [1, 2])
def test_only_unused_petsc_options_get_a_warning(piola, ranks):
    run = piola("-options_file case.opts -snes_monitr -snes_rtol 1e-9 -ksp_monitor -log_view :log.txt", ranks=ranks)
    assert run.stderr.count("Nothing has used -snes_monitr (did you mean -snes_monitor?). ") == 1
    assert run.history["step"][-1] == 2


def test_petsc_options_are_not_taken_for_typos_of_a_circuit(piola):
    run = piola("-options_file case.opts -dm_petscsection_view -dm_plex_check_all -on_error_abort")
    assert "PetscSection" in run.stdout


def test_a_table_of_times_alone_is_refused(piola, tmp_path):
    (tmp_path / "times.csv").write_text("time\n0\n1\n2.5\n")
    assert "expected two numbers" in piola("-options_file case.opts -table_q times.csv", status=2).stderr


def test_help_is_short_and_printed_once(piola):
    alone = piola().stdout
    assert "-fluid_density" in alone
    # One line an option, and little else.
    assert sum(not line.startswith("  -") for line in alone.splitlines()) < 40
    assert piola("-options_file case.opts -help", ranks=2).stdout == alone
