"""Slip walls that are curved, faceted or written with few digits."""

import math

import numpy as np
import pytest

from support.conditions import TRACES, TRACES_AND_RANKS, last, mesh

RING = f"{mesh('ring')} -mesh_size_factor 3 -bc_slip outer"
SPIN = "-fluid_density 1 -fluid_viscosity 1 -bc_velocity_inner -y,x -steady -probe_c 1.5,0"


@TRACES
def test_a_curved_slip_wall_passes_no_fluid_at_any_pressure(piola, traces):
    case = (
        f"{mesh('pipe')} -mesh_size_factor 3 -fluid_density 1 -fluid_viscosity 0.04 -bc_slip wall -bc_flowrate_inlet 1"
        " -flux_wall wall -flux_out outlet -probe_a 0.3,0.1,1 -ts_dt 0.01 -ts_max_steps 1 -snes_rtol 1e-12"
    )
    low, high = (piola(case, traces, "-bc_pressure_outlet", level) for level in (0, 1e4))
    assert last(high, "wall_q", "out_q") == pytest.approx([0, 1], abs=1e-10)
    assert last(high, "a_ux", "a_uy", "a_uz") == pytest.approx(last(low, "a_ux", "a_uy", "a_uz"), abs=1e-8)
    assert last(high, "a_uz") == pytest.approx([4 / math.pi], rel=0.02)


@TRACES_AND_RANKS
def test_still_water_stays_still(piola, traces, ranks):
    water = "-order 3 -fluid_density 1000 -fluid_viscosity 1e-3 -fluid_force 0,-9810 -ts_dt 0.1 -ts_max_steps 3"
    run = piola(RING, traces, water, "-probe_c 1.9,0.1", ranks=ranks)
    assert last(run, "c_ux", "c_uy") == pytest.approx([0, 0], abs=1e-9)


@TRACES
def test_a_ring_turns_rigidly_inside_a_slip_wall(piola, traces):
    run = piola(RING, traces, SPIN, "-fluid_force 0,-1e4")
    assert last(run, "c_uy") == pytest.approx([1.5], rel=1e-3)
    assert run.stderr == ""


def test_flat_facets_on_a_curved_slip_wall_get_a_warning(piola):
    assert "piola-mesh --curve" in piola(RING, SPIN, "-order 1 -check").stderr


def write_slanted_duct(path, digits):
    """The rectangle 2 x 1, turned by 30 degrees, in 7 x 3 pairs of triangles."""
    along, across = np.array([math.sqrt(3), 1]) / 2, np.array([-1, math.sqrt(3)]) / 2
    points = [2 * i / 7 * along + j / 3 * across for i in range(8) for j in range(4)]
    number = np.arange(1, 33).reshape(8, 4)
    cells = [f"1 2 1 1 {number[i, j]} {number[i + 1, j]}" for i in range(7) for j in (0, 3)]
    cells += [f"1 2 {tag} {tag} {number[i, j]} {number[i, j + 1]}" for tag, i in ((2, 0), (3, 7)) for j in range(3)]
    for i, j in np.ndindex(7, 3):
        cells += [
            f"2 2 4 4 {number[i, j]} {corner} {number[i + 1, j + 1]}" for corner in (number[i + 1, j], number[i, j + 1])
        ]
    lines = ["$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", len(points)]
    lines += [f"{n + 1} {x:.{digits}f} {y:.{digits}f} 0" for n, (x, y) in enumerate(points)]
    lines += [
        "$EndNodes",
        "$Elements",
        len(cells),
        *(f"{n + 1} {cell}" for n, cell in enumerate(cells)),
        "$EndElements",
    ]
    path.write_text("".join(f"{line}\n" for line in lines))


@TRACES
def test_the_mesh_slides_along_a_wall_saved_with_five_decimals(piola, tmp_path, traces):
    write_slanted_duct(tmp_path / "duct.msh", 5)
    case = "-mesh duct.msh -fluid_regions all -fluid_density 1 -fluid_viscosity 0.04 -bc_slip 1 -bc_pressure_3 0"
    piston = "-bc_displacement_2 t*sqrt(3)/2,t/2 -ale_model harmonic -ale_weight 1 -ts_dt 0.3 -ts_max_time 0.9"
    run = piola(case, traces, piston, "-flux_out 3 -output_interval 0")
    assert last(run, "min_jacobian", "out_q") == pytest.approx([1 - 0.9 / 2, 1], rel=1e-3)
