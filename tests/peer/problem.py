"""The data of a fluid-structure problem, apart from its discretisation."""

from collections.abc import Callable
from dataclasses import dataclass, field

import ngsolve as ng


@dataclass
class Solid:
    """A linear or, if `nonlinear`, a St. Venant-Kirchhoff material."""

    density: float
    mu: float
    lame: float
    nonlinear: bool

    def _hooke(self, strain):
        return 2 * self.mu * strain + self.lame * ng.Trace(strain) * ng.Id(strain.dims[0])

    def _second_piola(self, gradient):
        return self._hooke(ng.Sym(gradient) + 0.5 * gradient.trans * gradient)

    def stress(self, gradient):
        """The first Piola-Kirchhoff stress at a displacement gradient."""
        if not self.nonlinear:
            return self._hooke(ng.Sym(gradient))
        return (ng.Id(gradient.dims[0]) + gradient) * self._second_piola(gradient)

    def tangent(self, gradient, change):
        """The derivative of `stress` at `gradient` in the direction `change`."""
        if not self.nonlinear:
            return self._hooke(ng.Sym(change))
        deformation = ng.Id(gradient.dims[0]) + gradient
        return change * self._second_piola(gradient) + deformation * self._hooke(ng.Sym(deformation.trans * change))


@dataclass
class Problem:
    """Everything starts from zero. Loads may depend on `time`, which the solver sets."""

    mesh: ng.Mesh
    bulge: ng.GridFunction  # displaces the straight mesh to the initial, curved one
    density: float
    viscosity: float
    solid: Solid
    fixed: str  # boundaries of prescribed velocity: zero, except for `inflow` on `inlet`
    time: ng.Parameter = field(default_factory=lambda: ng.Parameter(0))
    inflow: ng.CF | None = None
    ramp: Callable[[float], float] = lambda _: 1.0  # multiplies `inflow` in a transient run
    fluid_force: ng.CF | None = None  # in current coordinates
    solid_force: ng.CF | None = None
    tractions: dict[str, ng.CF] = field(default_factory=dict)  # by boundary, per initial area
    backflow: float = 0.0  # the share of the momentum that comes in through `outlet` which is taken out again
    rested: bool = True  # zero is also the solution before t = 0, so BDF2 needs no starting step
    probes: dict[str, tuple[float, ...]] = field(default_factory=dict)  # vertices of the solid
    forces: dict[str, str] = field(default_factory=dict)  # boundaries, together a closed surface
    exact_velocity: ng.CF | None = None
