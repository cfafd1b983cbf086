"""The benchmark problems and the manufactured solution, each with its default settings."""

import math
from pathlib import Path

import meshes
import ngsolve as ng
from problem import Problem, Solid

# Example 5.3 of Liu and Xie.
_LINEAR_FLAG = {"order": 3, "solid": "linear", "scheme": "beuler", "dt": 1e-3}

_BEAT = 0.8

# Those of fsi1, fsi3 and tube are the cheapest found that pass verify.py.
DEFAULTS = {
    "fsi1": {"order": 3, "size_factor": 1.56, "scheme": "steady", "compile": "none"},
    "fsi2": {"order": 3, "dt": 5e-3, "end": 15.0},
    "fsi3": {"order": 3, "size_factor": 2.0, "dt": 4e-3, "end": 6.0, "tolerance": 1e-2},
    "quick-fsi3": {"order": 3, "dt": 4e-3, "end": 1.6},
    "tube": {
        "size_factor": 2.0,
        "dt": 6.25e-5,
        "end": 8e-3,
        "solid": "linear",
        "solver": "sparsecholesky",
        "compile": "none",
        "tolerance": 1e-2,
    },
    "smooth-tube": {"dt": 1e-4, "end": 0.01, "solid": "linear", "solver": "sparsecholesky"},
    "stenosis": {"dt": 0.01, "end": _BEAT},
    "linear-fsi2": _LINEAR_FLAG | {"end": 20.0},
    "linear-fsi3": _LINEAR_FLAG | {"end": 8.0},
    "paper": {"size_factor": 0.125, "end": 0.1, "scheme": "beuler", "solid": "linear", "tolerance": 1e-7},
}

# Mean inflow speed, solid density, shear modulus.
_TUREK_HRON = {"fsi1": (0.2, 1e3, 0.5e6), "fsi2": (1.0, 1e4, 0.5e6), "fsi3": (2.0, 1e3, 2e6)}


def _mesh(options, name, boundaries):
    script = options.mesh or Path(__file__).resolve().parents[2] / "meshes" / name
    return meshes.read(script, options.size_factor, options.order, boundaries.split("|"))


def _turek_hron(options):
    fixed = "inlet|walls|cylinder|root"
    speed, density, mu = _TUREK_HRON[options.case.rpartition("-")[2]]
    return Problem(
        *_mesh(options, "turek-hron.geo", fixed),
        density=1e3,
        viscosity=1.0,
        solid=Solid(density, mu, 4 * mu, options.solid == "stvk"),
        fixed=fixed,
        inflow=ng.CF((6 * speed * ng.y * (0.41 - ng.y) / 0.41**2, 0)),
        ramp=lambda t: (1 - math.cos(math.pi * min(t, 2) / 2)) / 2,
        probes={"tip": (0.6, 0.2)},
        forces={"body": "cylinder|interface"},
    )


def _quick_fsi3(options):
    """FSI3 with a short ramp, and a force that shakes the flag three times, so that it flutters within a second."""
    problem = _turek_hron(options)
    problem.ramp = lambda t: (1 - math.cos(math.pi * min(4 * t, 1))) / 2
    shaking = 6e4 * ng.sin(11 * math.pi * problem.time)
    problem.solid_force = ng.CF((0, ng.IfPos(problem.time - 6 / 11, 0, shaking)))
    return problem


def _tube(options):
    young, poisson = 3e5, 0.3
    mu = young / (2 + 2 * poisson)
    time = ng.Parameter(0)
    shape = ng.sin(math.pi * time / 3e-3) ** 2 if options.case == "smooth-tube" else 1
    return Problem(
        *_mesh(options, "tube.geo", "inlet|ends"),
        density=1e3,
        viscosity=3e-3,
        solid=Solid(1200, mu, 2 * mu * poisson / (1 - 2 * poisson), options.solid == "stvk"),
        fixed="ends",
        time=time,
        tractions={"inlet": ng.CF((0, 0, ng.IfPos(time - 3e-3 * (1 + 1e-9), 0, 1333.2 * shape)))},
        probes={"wall": (0.005, 0, 0.025)},
    )


def _stenosis(options):
    """One beat from rest through a vessel 6 mm wide, with a Reynolds number of 500 at its peak."""
    young, poisson, time = 1e6, 0.45, ng.Parameter(0)
    mu = young / (2 + 2 * poisson)
    mesh, bulge = _mesh(options, "", "inlet|outlet|ends")
    return Problem(
        mesh,
        bulge,
        density=1e3,
        viscosity=3.6e-3,
        solid=Solid(1e3, mu, 2 * mu * poisson / (1 - 2 * poisson), options.solid == "stvk"),
        fixed="inlet|ends",
        time=time,
        inflow=ng.CF((0, 0, 0.6 * (1 - ((ng.x + bulge[0]) ** 2 + (ng.y + bulge[1]) ** 2) / 0.003**2))),
        ramp=lambda t: math.sin(math.pi * t / _BEAT) ** 2,
        tractions={"outlet": ng.CF((0, 0, -4000 * ng.sin(math.pi * time / _BEAT) ** 2))},
        backflow=0.5,
    )


def gradient(vector, axes=(ng.x, ng.y)):
    """The gradient of a plane vector formula, a row for each component."""
    return ng.CF(tuple(vector[i].Diff(axis) for i in range(2) for axis in axes), dims=(2, 2))


def _divergence(tensor):
    return ng.CF(tuple(tensor[i, 0].Diff(ng.x) + tensor[i, 1].Diff(ng.y) for i in range(2)))


def _paper(options):
    """Example 5.2 of Liu and Xie, with every parameter but the viscosity equal to 1."""
    t, fixed = ng.Parameter(0), "left|right|bottom|top"
    viscosity = ng.Parameter(options.viscosity)
    solid = Solid(1.0, 1.0, 1.0, options.solid == "stvk")

    def shape(x, y):
        a, b = x * (x - 1), y * (y - 1)
        return ng.CF((-a * a * a * b * b * (2 * y - 1), a * a * b * b * b * (2 * x - 1)))

    def cauchy(x, y):
        c = (x - 0.5) * (y - 1)
        viscous = 2 * viscosity * ng.Sym(gradient(shape(x, y), (x, y)))
        return (viscous - c * c * c * c * ng.Id(2)) * ng.sin(2 * t)

    velocity = shape(ng.x, ng.y) * ng.sin(2 * t)
    displacement = shape(ng.x, ng.y) * ng.sin(t) * ng.sin(t)
    acceleration = shape(ng.x, ng.y) * 2 * ng.cos(2 * t)
    piola = solid.stress(gradient(displacement))
    moved_cauchy = cauchy((ng.x + displacement[0]).MakeVariable(), (ng.y + displacement[1]).MakeVariable())
    jump = (moved_cauchy * ng.Cof(ng.Id(2) + gradient(displacement)) - piola) * ng.CF((1, 0))
    return Problem(
        *_mesh(options, "square.geo", fixed),
        density=1.0,
        viscosity=options.viscosity,
        solid=solid,
        fixed=fixed,
        time=t,
        fluid_force=acceleration + gradient(velocity) * velocity - _divergence(cauchy(ng.x, ng.y)),
        solid_force=acceleration - _divergence(piola),
        tractions={"interface": jump},
        rested=False,
        exact_velocity=velocity,
    )


def build(options):
    """The problem that the command line names."""
    builders = {"tube": _tube, "smooth-tube": _tube, "stenosis": _stenosis, "quick-fsi3": _quick_fsi3, "paper": _paper}
    return builders.get(options.case, _turek_hron)(options)
