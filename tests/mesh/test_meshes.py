"""Meshes that must be split, joined, converted or prepared, as a user runs them."""

import shlex
from pathlib import Path

import h5py
import numpy as np
import pytest

MESHES = Path(__file__).parent / "meshes"
FLUID = "-fluid_density 1 -fluid_viscosity 0.1"
DUCT = [FLUID, "-bc_pressure_left 1 -bc_pressure_right 0 -flux_r right -ts_dt 0.1"]


def write_script(folder, text):
    (folder / "a.geo").write_text(text + "\n")
    return "-mesh a.geo"


def test_poiseuille_flow_in_a_pipe_of_prisms_and_hexahedra(piola):
    run = piola(
        "-mesh",
        MESHES / "layers.geo",
        "-fluid_density 1 -fluid_viscosity 0.04 -bc_flowrate_inlet 1 -bc_flowrate_outlet -1 -steady",
        "-flux_in inlet -flux_out outlet -traces continuous",
    )
    drop = 8 * 0.04 * 2 / (np.pi * 0.5**4)
    assert run.history["in_p"] - run.history["out_p"] == pytest.approx(drop, rel=0.01)


@pytest.mark.parametrize(("traces", "ranks"), [("facet", 1), ("continuous", 3)])
def test_a_force_drives_poiseuille_flow_through_periodic_ends(piola, tmp_path, traces, ranks):
    mesh = write_script(tmp_path, f'Include "{MESHES}/duct.geo";\nPeriodic Curve{{2}} = {{4}} Translate{{2, 0, 0}};')
    case = [mesh, FLUID, "-fluid_force 0.8,0 -steady -probe_c 1,0.5 -probe_end 0,0.25 -traces", traces]
    history = piola(*case, ranks=ranks).history
    assert (history["c_ux"], history["end_ux"]) == pytest.approx((1, 0.75), rel=1e-8)
    assert piola(*case, "-periodic off").history["c_ux"] == pytest.approx(0, abs=1e-8)


@pytest.mark.parametrize(("dim", "traces"), [(2, "facet"), (2, "continuous"), (3, "facet")])
def test_couette_flow_shears_a_periodic_elastic_layer(piola, tmp_path, dim, traces):
    if dim == 2:
        script = """Rectangle(1) = {0, 0, 0, 1, 0.5}; Rectangle(2) = {0, 0.5, 0, 1, 1}; Coherence;
            Transfinite Curve{:} = 4; Transfinite Surface{:}; Recombine Surface{:};
            Periodic Curve{2} = {4} Translate{1, 0, 0}; Periodic Curve{5} = {7} Translate{1, 0, 0};
            Physical Surface("solid") = {1}; Physical Surface("fluid") = {2};
            Physical Curve("base") = {1}; Physical Curve("lid") = {6};"""
    else:
        script = """Box(1) = {0, 0, 0, 1, 0.5, 1}; Box(2) = {0, 0.5, 0, 1, 1, 1}; Coherence;
            Transfinite Curve{:} = 4; Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{:};
            Periodic Surface{2} = {1} Translate{1, 0, 0}; Periodic Surface{8} = {7} Translate{1, 0, 0};
            Periodic Surface{6} = {5} Translate{0, 0, 1}; Periodic Surface{11} = {10} Translate{0, 0, 1};
            Physical Volume("solid") = {1}; Physical Volume("fluid") = {2};
            Physical Surface("base") = {3}; Physical Surface("lid") = {9};"""
    z = ",0" * (dim - 2)
    history = piola(
        write_script(tmp_path, 'SetFactory("OpenCASCADE");' + script),
        FLUID,
        f"-order 1 -solid_density 1 -solid_mu 2 -solid_lambda 3 -bc_clamp base -bc_velocity_lid 4,0{z} -steady",
        f"-probe_top 0,0.5{z} -probe_mid 0.4,1{',0.5' * (dim - 2)} -traces {traces}",
    ).history
    # The stress 0.1 * 4 / 1 shears a layer of modulus 2 and thickness 0.5.
    assert (history["top_dx"], history["mid_ux"]) == pytest.approx((0.1, 2), rel=1e-6)


def test_a_foreign_mesh_gets_the_command_that_converts_it(piola, tmp_path):
    (tmp_path / "mesh-complete").mkdir()
    (tmp_path / "mesh-complete" / "mesh-complete.mesh.vtu").write_text("<VTKFile/>")
    (tmp_path / "Ann's flag.xml.gz").write_bytes(b"\x1f\x8b")
    h5py.File(tmp_path / "wall.h5", "w").close()
    for name, result in [("mesh-complete", "mesh-complete"), ("Ann's flag.xml.gz", "Ann's flag"), ("wall.h5", "wall")]:
        command = piola("-mesh", Path(name), FLUID, "-steady", status=2).stderr.splitlines()[-1]
        assert shlex.split(command) == ["piola-mesh", str(tmp_path / name), "-o", f"{result}.msh"]


@pytest.mark.parametrize(
    ("cells", "facets"),
    [("pipe_domain.xdmf", "pipe_boundary.xdmf"), ("mesh.xdmf", "facets.xdmf"), ("a.xml", "a_facet_region.xml")],
)
def test_that_command_includes_the_file_of_the_facets(piola, tmp_path, cells, facets):
    for name in (cells, facets, "other_boundary.xdmf"):
        (tmp_path / name).write_text("<xml/>")
    command = piola("-mesh", cells, FLUID, "-steady", status=2).stderr.splitlines()[-1]
    assert shlex.split(command)[1:-2] == [str(tmp_path / cells), str(tmp_path / facets)]


def test_a_run_resumes_on_the_prepared_form_of_its_mesh(piola, tmp_path):
    mesh = ["-mesh", MESHES / "duct.geo"]
    piola(*mesh, "-mesh_prepare duct.h5")
    assert [path.name for path in tmp_path.iterdir()] == ["duct.h5"]
    case = [*DUCT, "-snes_rtol 1e-10"]
    whole = piola(*mesh, *case, "-ts_max_steps 2 -output_dir whole")
    piola(*mesh, *case, "-ts_max_steps 1")
    resumed = piola("-mesh duct.h5", *case, "-ts_max_steps 2 -restart latest", ranks=3)
    assert resumed.history["r_q"] == pytest.approx(whole.history["r_q"], rel=1e-8)

    assert "no such folder" in piola(*mesh, "-mesh_prepare absent/duct.h5", status=4).stderr
    assert "is no prepared mesh" in piola(*mesh, "-mesh_prepare output/checkpoint.h5", status=2).stderr
    with h5py.File(tmp_path / "duct.h5", "r+") as file:
        file.attrs["piola_mesh_format"] = 2
    assert "of format 2" in piola("-mesh duct.h5", *DUCT, "-ts_max_steps 1", status=2).stderr


def test_petsc_shows_the_mesh_and_its_partitioner(piola, tmp_path):
    case = ["-mesh", MESHES / "duct.geo", *DUCT, "-ts_max_steps 1 -petscpartitioner_view"]
    run = piola(*case, "-dm_view", ranks=2)
    assert "Face Sets" in run.stdout and "type: shell" in run.stdout and "Nothing has used" not in run.stderr
    assert "type: simple" in piola(*case, "-petscpartitioner_type simple -dm_view vtk:mesh.vtu:vtk_vtu").stdout
    assert b"UnstructuredGrid" in (tmp_path / "mesh.vtu").read_bytes()
