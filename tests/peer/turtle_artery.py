"""A problem file for turtleFSI: the artery of `tests/benchmark turtle`, on the mesh that $MESH names.

The tolerances and the Jacobian's lifetime are those of VaSP's offset stenosis. The quadrature and the mesh motion are
turtleFSI's defaults, which are cheaper. Each step adds a row to history.csv, with the CPU seconds that it took.
"""

import math
import os
import time
from pathlib import Path

import dolfin as df
from turtleFSI.problems import *  # noqa: F403  (turtleFSI looks here for the hooks that a problem leaves as they are)

_INLET, _OUTLET, _ENDS = 3, 4, 5
_YOUNG, _POISSON = 1e6, 0.45


def _ramp(t):
    return (1 - math.cos(math.pi * min(t / 0.04, 1))) / 2


def set_problem_parameters(default_variables, **namespace):
    shear_modulus = _YOUNG / (2 + 2 * _POISSON)
    physics = {"rho_f": 1e3, "mu_f": 1.5e-3, "rho_s": 1e3, "mu_s": shear_modulus, "nu_s": _POISSON}
    physics["lambda_s"] = 2 * shear_modulus * _POISSON / (1 - 2 * _POISSON)
    solver = {"atol": 1e-6, "rtol": 1e-6, "recompute": 20, "recompute_tstep": 20}
    # The residual takes its degree from here. Left to an estimate, it would be far higher than the Jacobian's.
    df.parameters["form_compiler"]["quadrature_degree"] = default_variables["compiler_parameters"]["quadrature_degree"]
    return default_variables | physics | solver


def get_mesh_domain_and_boundaries(**namespace):
    """Reads flat tetrahedra and triangles from MSH 2.2, with the nodes numbered in order."""
    text = Path(os.environ["MESH"]).read_text()
    nodes, elements = (
        [row.split() for row in text.partition(f"${name}")[2].partition("$End")[0].splitlines()[2:]]
        for name in ("Nodes", "Elements")
    )
    groups = {tuple(sorted(int(node) - 1 for node in row[5:])): int(row[3]) for row in elements}
    cells = [corners for corners in groups if len(corners) == 4]
    mesh, editor = df.Mesh(), df.MeshEditor()
    editor.open(mesh, "tetrahedron", 3, 3)
    editor.init_vertices(len(nodes))
    editor.init_cells(len(cells))
    for index, row in enumerate(nodes):
        editor.add_vertex(index, list(map(float, row[1:])))
    for index, corners in enumerate(cells):
        editor.add_cell(index, corners)
    editor.close()
    domains, boundaries = (df.MeshFunction("size_t", mesh, dim, 0) for dim in (3, 2))
    for marks in (domains, boundaries):
        for entity in df.entities(mesh, marks.dim()):
            marks[entity] = groups.get(tuple(sorted(entity.entities(0))), 0)
    return mesh, domains, boundaries


def _unit_inflow(mesh, boundaries, inlet):
    """A parabolic velocity on the inlet that vanishes on its rim and carries a flow rate of 1."""
    x, normal = df.SpatialCoordinate(mesh), df.FacetNormal(mesh)
    area = df.assemble(1 * inlet)
    centre, outward = ([df.assemble(field[i] * inlet) / area for i in range(3)] for field in (x, normal))
    squared = " + ".join(f"pow(x[{i}] - ({centre[i]}), 2)" for i in range(3))
    parabola = df.Expression([f"({-n}) * fmax(0, 1 - ({squared}) / {area / math.pi})" for n in outward], degree=2)
    velocity = df.interpolate(parabola, df.VectorFunctionSpace(mesh, "CG", 2))
    df.DirichletBC(velocity.function_space(), (0, 0, 0), boundaries, _ENDS).apply(velocity.vector())
    velocity.vector()[:] /= -df.assemble(df.dot(velocity, normal) * inlet)
    return velocity


def create_bcs(mesh, boundaries, psi, **namespace):
    ds = df.Measure("ds", domain=mesh, subdomain_data=boundaries)
    unit_inflow = _unit_inflow(mesh, boundaries, ds(_INLET))
    inflow, pressure = unit_inflow.copy(deepcopy=True), df.Constant(0)
    displacements, velocities = namespace["DVP"].sub(0), namespace["DVP"].sub(1)
    bcs = [df.DirichletBC(velocities, inflow, boundaries, _INLET)]
    bcs.append(df.DirichletBC(velocities, (0, 0, 0), boundaries, _ENDS))
    bcs += [df.DirichletBC(displacements, (0, 0, 0), boundaries, tag) for tag in (_INLET, _OUTLET, _ENDS)]
    load = pressure * df.dot(df.FacetNormal(mesh), psi) * ds(_OUTLET)
    with open("history.csv", "w") as history:
        print("time,cpu_seconds,in_q,in_p,out_q,out_p", file=history)
    data = {"unit_inflow": unit_inflow, "inflow": inflow, "outlet_pressure": pressure, "surface": ds}
    return data | {"bcs": bcs, "F_fluid_linear": namespace["F_fluid_linear"] + load}


def pre_solve(t, unit_inflow, inflow, outlet_pressure, **namespace):
    inflow.vector()[:] = 2.5e-6 * _ramp(t) * unit_inflow.vector()[:]
    outlet_pressure.assign(2000 * _ramp(t))
    return {"step_began": time.process_time()}


def post_solve(t, step_began, mesh, surface, v_, p_, **namespace):
    seconds = time.process_time() - step_began
    row = [t, seconds]
    for end in (surface(_INLET), surface(_OUTLET)):
        row += [
            df.assemble(df.dot(v_["n"], df.FacetNormal(mesh)) * end),
            df.assemble(p_["n"] * end) / df.assemble(1 * end),
        ]
    with open("history.csv", "a") as history:
        print(*row, sep=",", file=history)
