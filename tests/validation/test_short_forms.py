"""The validation cases on meshes coarse enough to run with every change."""

import pytest

from validation import benchmarks, convergence, paper, womersley
from validation.study import Study


@pytest.fixture
def study(piola):
    study = Study(piola)
    yield study
    assert study.tables
    assert not study.misses


@pytest.mark.parametrize("traces", ["facet", "continuous"])
def test_energy_falls_at_every_step(study, traces):
    paper.energy(study, steps=(0.02,), options=f"-mesh_size_factor 0.2 -traces {traces}")


@pytest.mark.parametrize(("name", "scheme"), [("table2", "C"), ("table3", "D"), ("table6", "C"), ("table7b", "D")])
def test_errors_match_the_paper(study, name, scheme):
    paper.table_row(study, name, scheme, 4, paper.printed_errors(name)[4])


@pytest.mark.parametrize(("order", "divisions"), [(1, (8, 16)), (2, (4, 8))])
def test_large_motion_converges_in_space(study, order, divisions):
    convergence.in_space(study, order, divisions)


def test_large_motion_converges_on_curved_cells(study):
    convergence.CASES["disk3"](study, divisions=(4, 8), schemes="C")


def test_large_motion_converges_in_3d(study):
    convergence.in_cube(study, 1, (4, 6), schemes="D")


def test_large_motion_converges_with_continuous_traces(study):
    convergence.CASES["large2-continuous"](study, divisions=(4, 8), schemes="C")


@pytest.mark.parametrize("traces", ["facet", "continuous"])
def test_a_gradient_force_leaves_the_velocity_alone(study, traces):
    convergence.gradient_force(study, f"-traces {traces}")


def test_the_flag_sags_under_gravity(study):
    benchmarks.steady("csm1", study)


@pytest.mark.long
def test_fsi1_stays_as_near_to_the_published_values_as_it_is_known_to_be(study):
    benchmarks.fsi1(study)


def test_a_wave_travels_along_an_elastic_tube_as_womersleys(study):
    womersley.womersley(study, steps=40, percent=6, options="-mesh_size_factor 2.5")


def test_cook_membrane_does_not_lock(study):
    benchmarks.cook(study)
