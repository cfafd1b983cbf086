"""The reported quantities, under the column names of Piola's history.csv."""

import math

import ngsolve as ng
from cases import gradient


class Monitor:
    """Reads the probes and forces of a system."""

    def __init__(self, system):
        self._system = system
        self._points = {name: system.problem.mesh(*point) for name, point in system.problem.probes.items()}

    def read(self):
        row = {}
        for name, point in self._points.items():
            row |= {f"{name}_d{axis}": d for axis, d in zip("xyz", self._system.displacement(point), strict=False)}
        for name in self._system.problem.forces:
            row |= {f"{name}_{axis}": float(f) for axis, f in zip("xyz", self._system.force(name), strict=False)}
        return row


def velocity_errors(system):
    """e_u and e_grad_u: L2 errors over the moved fluid and the initial solid, relative to the computed field.

    These level off at 1 when the error swamps the field, so the `_over_exact` forms divide by the exact field instead.
    """
    mesh, exact = system.problem.mesh, system.problem.exact_velocity
    regions = [ng.dx("fluid", deformation=system.position, bonus_intorder=8), ng.dx("solid", bonus_intorder=8)]

    def norm(field):
        square = ng.InnerProduct(field, field).Compile()
        return math.sqrt(sum(ng.Integrate(square * region, mesh) for region in regions))

    errors = {}
    pairs = {"e_u": (system.velocity, exact), "e_grad_u": (ng.Grad(system.velocity), gradient(exact))}
    for name, (computed, wanted) in pairs.items():
        error = norm(computed - wanted)
        errors |= {name: error / norm(computed), f"{name}_over_exact": error / norm(wanted)}
    return errors
