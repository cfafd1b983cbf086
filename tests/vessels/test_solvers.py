"""All the vessel models at once give the same results with every solver, on any ranks, and through a restart."""

import pytest
from numpy.testing import assert_allclose

from support.program import ROOT, Program
from support.vessels import mesh, read_frame, vector

SOLVERS = sorted(path.name for path in (ROOT / "options").glob("*.opts") if path.stem != "paper")  # no solver


def vessel(dim):
    return (
        f"{mesh('channel' if dim == 2 else 'quarter-3d')} -order {4 - dim} -fluid_density 1 -fluid_viscosity 0.1"
        " -fluid_model carreau_yasuda -fluid_relaxation_time 1 -fluid_power_index 0.5 -fluid_viscosity_infinity 0.01"
        " -solid_model mooney_rivlin -solid_mooney_fraction 0.3 -solid_density 1 -solid_young 3000 -solid_poisson 0.49"
        " -bc_slip planes,ends -ale_slide inlet,outlet -bc_support_outside 500,5 -prestress_pressure 10"
        " -bc_flowrate_inlet sin(12*t) -bc_windkessel_outlet 2,0.01,30,10 -backflow 0.5"
        " -ts_type bdf -ts_dt 0.1 -snes_rtol 1e-9 -output_interval 0"
        f" -flux_out outlet -probe_rim {vector(dim, 0, 1)} -wall_shear inside"
    )


@pytest.fixture(scope="module", params=[2, pytest.param(3, marks=pytest.mark.long)])
def direct(request, tmp_path_factory):
    """The dimension, a checkpoint after two steps, and a run of four steps in one go."""
    piola = Program(tmp_path_factory.mktemp("direct"))
    half = piola(vessel(request.param), "-ts_max_steps 2 -output_dir half")
    return request.param, half.directory / "checkpoint.h5", piola(vessel(request.param), "-ts_max_steps 4")


def assert_same_end(run, reference):
    for column in "time", "out_q", "out_p", "rim_dy", "energy":
        assert_allclose(run.history[column][-1], reference.history[column][-1], rtol=1e-6)
    found, expected = (sorted(read_frame(each, "wall-frames")["tawss"]) for each in (run, reference))
    assert_allclose(found, expected, rtol=1e-5)


@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_resumes(piola, direct, solver):
    dim, checkpoint, reference = direct
    run = piola(vessel(dim), f"-ts_max_steps 4 -options_file {solver} -restart", checkpoint, ranks=2)
    assert_same_end(run, reference)


@pytest.mark.long
@pytest.mark.parametrize("solver", SOLVERS)
def test_every_solver_on_three_ranks(piola, direct, solver):
    dim, _, reference = direct
    assert_same_end(piola(vessel(dim), f"-ts_max_steps 4 -options_file {solver}", ranks=3), reference)


@pytest.mark.parametrize(
    "option",
    [
        "-bc_windkessel_outlet 1,-1,1",
        "-bc_support_outside -1,0",
        "-bc_flowrate_inlet y",
        "-solid_mooney_fraction 1.5",
        "-fluid_power_index 0",
    ],
)
def test_an_impossible_parameter_is_refused_by_name(piola, option):
    assert option.split()[0] in piola(vessel(2), "-ts_max_steps 1", option, status=2).stderr
