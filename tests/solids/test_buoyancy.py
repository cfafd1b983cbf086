"""Gravity on a fluid and a solid together."""

import numpy as np
import pytest

from support.conditions import last
from support.solids import CONTINUOUS, FACET, TRACES, cases, own_mesh
from support.vessels import vector

WATER = "-fluid_density 1000 -fluid_viscosity 1e-3 -output_interval 0"


@cases("dim, traces, ranks", [(2, FACET, 1)], [(3, FACET, 1), (2, CONTINUOUS, 3), (3, CONTINUOUS, 3)])
def test_a_water_column_on_a_soft_layer(piola, dim, traces, ranks):
    """Gravity is along x. The layer sinks under its own weight and the water's, which follows it down."""
    box = "-mesh square.geo -bc_slip top,bottom" if dim == 2 else "-mesh cube.geo -bc_slip top,bottom,back,front"
    layer = "-solid_density 3000 -solid_mu 2e4 -solid_lambda 6e4 -bc_clamp right -bc_pressure_left 0 -steady"
    run = piola(
        box, WATER, traces, layer, f"-gravity {vector(dim, 10)} -probe_a {vector(dim, 0.5, 0.4, 0.3)}", ranks=ranks
    )
    sinking = (1e4 * 0.5 * 0.5 + 3e4 * 0.5**2 / 2) / (1e5 - 1e4 * 0.5)
    assert last(run, "a_dx") == pytest.approx([sinking], rel=1e-8)


@TRACES
def test_a_water_column_on_a_plate(piola, traces):
    """A clamped plate sags by q L^4 / (384 D), and by q L^2 / (8 k G h) more for its shear."""
    plate = "-solid_density 7800 -solid_young 2e11 -solid_poisson 0.3 -bc_clamp edges -bc_pressure_top 0 -order 3"
    run = piola(own_mesh("tank"), WATER, traces, plate, "-gravity 0,-9.81 -steady -probe_a 0.5,-0.01")
    load = 9.81 * (1000 + 7800 * 0.02)
    sag = load / (384 * 2e11 * 0.02**3 / (12 * 0.91)) + load / (8 * 5 / 6 * 2e11 / 2.6 * 0.02)
    assert last(run, "a_dy") == pytest.approx([-sag], rel=0.015)


DISC = (
    f"{own_mesh('disc')} {WATER} -solid_model stvk -solid_young 2e11 -solid_poisson 0.3 -gravity 0,-9.81"
    " -probe_a 0,0 -ts_dt 0.01 -ts_max_steps 3"
)


@TRACES
def test_a_neutrally_buoyant_body_stays_at_rest(piola, traces):
    history = piola(DISC, traces, "-solid_density 1000").history
    assert np.abs(history["a_uy"][-1]) < 1e-6 * 9.81 * history["time"][-1]


@pytest.mark.long
def test_a_heavy_body_sinks_with_its_added_mass(piola):
    history = piola(DISC, "-solid_density 3000 -bc_slip rim -order 3").history
    added = 1000 * (1 + 0.25**2) / (1 - 0.25**2)
    assert history["a_uy"][-1] == pytest.approx(-9.81 * 2000 / (3000 + added) * history["time"][-1], rel=0.02)
