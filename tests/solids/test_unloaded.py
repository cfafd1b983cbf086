"""The stress-free shape of a tube whose mesh is its shape under pressure."""

import numpy as np
import pytest
from numpy.linalg import norm
from numpy.testing import assert_allclose

from support.conditions import last
from support.small_cases import assert_same
from support.solids import CONTINUOUS, FACET, cases, helices, hgo, inflated_radii, neo_hookean, tube
from support.vessels import MESHES, points_of, read_frame

FLUID = "-fluid_density 1 -fluid_viscosity 1"
LAWS = {
    "neohookean": ("-solid_model neohookean -solid_mu 1 -solid_lambda 2", neo_hookean(1, 2), 0.25),
    "hgo": (
        "-solid_model hgo -solid_mu 1 -solid_lambda 499 -solid_fiber_k1 2 -solid_fiber_k2 1.5 -solid_fiber_angle 35",
        hgo(1, 499, 2, 1.5, 0, helices(35)),
        1.5,
    ),
}


def inflated_tube(folder, dim, law):
    """The case of the tube of the radii 1, 1.5 and 2, meshed as it is once inflated; its radii then; the pressure."""
    material, energy, pressure = LAWS[law]
    radii = inflated_radii([energy] * 2, pressure)
    assert radii[0] > 1.2
    section = (MESHES / "quarter-section.geo").read_text().replace("0.5 + 0.5 * i", "radii[i - 1]")
    (folder / "quarter-section.geo").write_text(f"radii[] = {{{', '.join(map(str, radii))}}};\n{section}")
    (folder / "tube.geo").write_text((MESHES / f"quarter-{dim}d.geo").read_text())
    case = f"-mesh ./tube.geo {FLUID} -solid_density 1 {material} -unloaded_pressure {pressure}"
    return case, radii, pressure


@cases(
    "law, traces, ranks",
    [("hgo", FACET, 1)],
    [("hgo", CONTINUOUS, 3), ("neohookean", FACET, 1), ("neohookean", CONTINUOUS, 3)],
)
def test_the_known_tube_is_recovered_and_stays_at_rest(piola, tmp_path, law, traces, ranks):
    case, radii, pressure = inflated_tube(tmp_path, 2, law)
    steps = "-bc_slip planes -order 3 -mesh_size_factor 0.5 -ts_dt 0.1 -ts_max_steps 2"
    frame = read_frame(piola(case, traces, steps, ranks=ranks))
    assert np.abs(frame["displacement"]).max() < 1e-8
    assert_allclose(frame["pressure"][points_of(frame, 0)], pressure, rtol=1e-7)
    solid = points_of(frame, 1)
    loaded = norm(frame["points"][solid], axis=1)
    unloaded = norm((frame["points"] + frame["unloaded_displacement"])[solid], axis=1)
    for now, before in zip(radii, (1, 1.5, 2), strict=True):
        on_circle = np.abs(loaded - now) < 1e-4
        assert on_circle.any()
        assert_allclose(unloaded[on_circle], before, rtol=1e-3)


@pytest.mark.long
@pytest.mark.parametrize(("law", "share"), [("neohookean", 0), ("hgo", 2)])
def test_at_another_pressure_the_strain_counts_from_the_unloaded_shape(piola, tmp_path, law, share):
    case, radii, pressure = inflated_tube(tmp_path, 3, law)
    ends = f"-bc_pressure_inlet {share * pressure} -bc_pressure_outlet {share * pressure} -ale_slide inlet,outlet"
    probes = f"-probe_inner {radii[0]},0,0 -probe_outer {radii[2]},0,0 -output_interval 0"
    run = piola(case, ends, probes, "-bc_slip planes,ends -traces continuous -steady")
    expected = inflated_radii([LAWS[law][1]] * 2, share * pressure)
    assert_allclose(radii[::2] + last(run, "inner_dx", "outer_dx"), expected[::2], rtol=2e-3)


PULSE = (
    f"{tube(2)} {FLUID} -bc_slip planes -solid_mu 10 -solid_lambda 40 -bc_support_outside 2,1 -solid_force t*x,0"
    " -ts_dt 0.1 -ts_type bdf -snes_rtol 1e-10 -output_interval 0"
)


@pytest.mark.long
def test_a_restart_finds_the_same_shape(piola):
    case = f"{PULSE} -solid_model neohookean -solid_viscosity 1 -solid_plane stress -unloaded_pressure 2"
    whole = piola(case, "-ts_max_steps 3").history
    piola(case, "-ts_max_steps 2 -output_dir halves")
    resumed = piola(case, "-ts_max_steps 3 -output_dir halves -restart latest", ranks=2).history
    assert_same(resumed, whole, 1e-6, ("energy", "inner_dx"))


@pytest.mark.long
def test_for_the_linear_law_it_is_the_prestress(piola):
    unloaded, prestressed = (piola(PULSE, f"-{name}_pressure 2 -ts_max_steps 1") for name in ("unloaded", "prestress"))
    assert_same(unloaded.history, prestressed.history, 1e-12, ("energy", "inner_dx"))


@cases(
    "options, message",
    [
        ("-bc_slip outside -bc_support_outside 0,1", "-unloaded_pressure: nothing holds the solid"),
    ],
    [
        ("-prestress_pressure 1", "conflicts with -prestress_pressure"),
        ("-fluid_regions none", "-unloaded_pressure acts on the interface"),
    ],
)
def test_what_cannot_work_is_refused(piola, options, message):
    assert message in piola(PULSE, "-unloaded_pressure 1 -ts_max_steps 1", options, status=2).stderr
