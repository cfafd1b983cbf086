"""The monolithic Taylor-Hood ALE equations of one implicit step."""

import os

import ngsolve as ng
import numpy as np
from meshes import volume_ratios
from motion import MeshMotion, symmetry_penalty, vertex_dofs, vertices

_STEADY_STEP = 1e12  # a steady solve is one Euler step so long that inertia and the solid's velocity vanish


def cpu_seconds():
    """Since the process began, with those of Gmsh and the compiler."""
    return sum(os.times()[:4])


def array(vector):
    """A NumPy view of an NGSolve vector."""
    return vector.FV().NumPy()


class System:
    """The unknowns are one continuous velocity over both regions and the fluid's pressure.

    Every time derivative is (value - past) / span. The solid's displacement is thus past + span * velocity, and the
    mesh follows from it inside each residual, so a root solves the fully implicit coupled problem. The Jacobian omits
    the derivatives with respect to the fluid's geometry, which keeps the mesh out of the factorisation.
    """

    def __init__(self, problem, options):
        self.problem, self._options = problem, options
        mesh = problem.mesh
        vectors = ng.VectorH1(mesh, order=options.order, dirichlet=problem.fixed)
        self.space = vectors * ng.H1(mesh, order=options.order - 1, definedon="fluid")
        self.state = ng.GridFunction(self.space)
        self.velocity = self.state.components[0]
        self.displacement, self.past_displacement, self.past_velocity, self._mesh_velocity, self._inflow = (
            ng.GridFunction(vectors) for _ in range(5)
        )
        self.position = ng.GridFunction(vectors)  # bulge + displacement
        self.span = ng.Parameter(_STEADY_STEP)
        self._motion = MeshMotion(vectors)
        self._in_solid = np.array(list(vectors.GetDofs(mesh.Materials("solid"))), dtype=float)
        self._fixed = np.flatnonzero(~np.array(list(vectors.FreeDofs())))
        if problem.inflow is not None:
            self._inflow.Set(problem.inflow, definedon=mesh.Boundaries("inlet"))
            array(self._inflow.vec)[:] *= 1 - self._in_solid
        self._force_dofs = {name: vertex_dofs(vectors, vertices(mesh, on)) for name, on in problem.forces.items()}
        self._fluid_rows, self._rows, self._update = (self.state.vec.CreateVector() for _ in range(3))
        self._solid_rows, self._change = (self.displacement.vec.CreateVector() for _ in range(2))
        self._inverse = None
        self.compile_seconds = 0.0
        if options.supg:  # from the straight cell to the unit one
            entries = ng.GridFunction(ng.L2(mesh, order=0) ** (mesh.dim**2))
            entries.Set(ng.Inv(ng.specialcf.JacobianMatrix(mesh.dim)).Reshape((mesh.dim**2,)))
            self._inverse_map = entries.Reshape((mesh.dim, mesh.dim))
        self._build_forms()

        # The parts of the state that are each measured against their own size.
        self.fields = [slice(0, vectors.ndof), slice(vectors.ndof, None)]
        if options.scheme == "steady":
            self.fields += list(np.flatnonzero(self._in_solid).reshape(mesh.dim, -1))

    def _compiled(self, integrand, level):
        """To machine code if --compile is at least `level`, or else to NGSolve's list of operations."""
        start = cpu_seconds()
        native = self._options.compile in (level, "all")
        compiled = integrand.Compile(realcompile=native, maxderiv=0, wait=True)
        self.compile_seconds += cpu_seconds() - start
        return compiled

    def _build_fluid(self, in_fluid):
        problem, options = self.problem, self._options
        (u, p), (v, q) = self.space.TnT()
        # As parameters these stay out of the generated code, so the compiler's cache serves every value.
        viscosity, grad_div = ng.Parameter(problem.viscosity), ng.Parameter(options.grad_div)
        stress = 2 * viscosity * ng.Sym(ng.Grad(u)) + (grad_div * ng.Trace(ng.Grad(u)) - p) * ng.Id(problem.mesh.dim)
        stokes = ng.InnerProduct(stress, ng.Grad(v)) - ng.Trace(ng.Grad(u)) * q
        force = problem.density * ((u - self.past_velocity) / self.span + ng.Grad(u) * (u - self._mesh_velocity))
        if problem.fluid_force is not None:
            force -= problem.fluid_force
        integrand = force * v + stokes
        if options.supg:
            integrand += (force + ng.Grad(p)) * self._upwinded(v, u)
        self._fluid = ng.BilinearForm(self.space, nonassemble=True)
        self._fluid += self._compiled(integrand, "residual") * in_fluid
        if problem.backflow:
            self._fluid += self._backflow(u, u, v)
            self._jacobian += self._backflow(self.velocity, u, v)

        # A symmetric factorisation leaves convection to the iteration; without pivoting it needs a pressure diagonal.
        force = problem.density / self.span * u
        if not options.symmetric:
            relative = self.velocity - self._mesh_velocity
            force += problem.density * (ng.Grad(u) * relative + ng.Grad(self.velocity) * u)
        if options.solver == "sparsecholesky":
            stokes -= 1e-9 / viscosity * p * q
        integrand = force * v + stokes
        if options.supg and not options.symmetric:
            integrand += (force + ng.Grad(p)) * self._upwinded(v, self.velocity)
        self._jacobian += self._compiled(integrand, "all") * in_fluid

    def _upwinded(self, test, velocity):
        """What SUPG adds to a test function. It meets the momentum residual without its viscous term."""
        relative = velocity - self._mesh_velocity
        along_cell = 2 * self._options.order * (self._inverse_map * relative)
        viscous = 4 * self._options.order**2 * ng.InnerProduct(self._inverse_map, self._inverse_map)
        viscous *= ng.Parameter(self.problem.viscosity / self.problem.density)
        time_scale = 1 / ng.sqrt(1 / (self.span * self.span) + along_cell * along_cell + viscous * viscous)
        return time_scale * (ng.Grad(test) * relative)

    def _backflow(self, velocity, u, v):
        outflow = velocity * ng.specialcf.normal(self.problem.mesh.dim)
        weight = ng.IfPos(outflow, 0, -self.problem.backflow * self.problem.density * outflow)
        return (weight * u * v).Compile() * ng.ds("outlet", deformation=self.problem.bulge)

    def _build_symmetry(self):
        """A penalty on the normal velocity, 1e8 times the solid's impedance."""
        self._penalty = None
        if "symmetry" in self.problem.mesh.GetBoundaries():
            weight = 1e8 * (self.problem.solid.density * self.problem.solid.mu) ** 0.5
            (u, _), (v, _) = self.space.TnT()
            self._jacobian += symmetry_penalty(weight, u, v)
            penalty = ng.BilinearForm(symmetry_penalty(weight, u, v), check_unused=False)
            self._penalty = penalty.Assemble().mat.DeleteZeroElements(0)

    def _build_solid(self, in_solid):
        solid = self.problem.solid
        density = ng.Parameter(solid.density)
        (u, _), (v, _) = self.space.TnT()
        tangent = self.span * solid.tangent(ng.Grad(self.displacement), ng.Grad(u))
        integrand = density / self.span * u * v + ng.InnerProduct(tangent, ng.Grad(v))
        self._jacobian += self._compiled(integrand, "all") * in_solid
        u, v = self.displacement.space.TnT()
        self._mass = (
            ng.BilinearForm(density * u * v * in_solid, check_unused=False).Assemble().mat.DeleteZeroElements(0)
        )
        work = ng.InnerProduct(solid.stress(ng.Grad(u)), ng.Grad(v))
        self._elastic = ng.BilinearForm(self.displacement.space, nonassemble=solid.nonlinear, check_unused=False)
        self._elastic += (self._compiled(work, "residual") if solid.nonlinear else work.Compile()) * in_solid
        self._stiffness = None if solid.nonlinear else self._elastic.Assemble().mat.DeleteZeroElements(0)

    def _build_forms(self):
        problem, options = self.problem, self._options
        cell = ng.TRIG if problem.mesh.dim == 2 else ng.TET
        degree = 2 * options.order + (3 if problem.fluid_force is not None else 0)
        rules = {cell: ng.IntegrationRule(cell, degree)}
        in_solid = ng.dx("solid", intrules=rules, deformation=problem.bulge)
        self._jacobian = ng.BilinearForm(self.space, condense=options.order > problem.mesh.dim)
        self._build_fluid(ng.dx("fluid", intrules=rules, deformation=self.position))
        self._build_solid(in_solid)
        self._build_symmetry()
        v = self.space.TestFunction()[0]
        self._load = ng.LinearForm(self.space)
        for name, traction in problem.tractions.items():
            self._load += traction.Compile() * v * ng.ds(name, bonus_intorder=2, deformation=problem.bulge)
        if problem.solid_force is not None:
            self._load += self._compiled(problem.solid_force * v, "residual") * in_solid
        self._load.Assemble()

    def prescribe(self, time, inflow_factor):
        """Sets the loads and the state's boundary values."""
        self.problem.time.Set(time)
        array(self.state.vec)[self._fixed] = inflow_factor * array(self._inflow.vec)[self._fixed]
        if self.problem.tractions or self.problem.solid_force is not None:
            self._load.Assemble()

    def guess_inflow(self):
        """Continues the inflow profile through the fluid, as a first guess."""
        self.velocity.Set(self.problem.inflow)
        array(self.velocity.vec)[:] *= 1 - self._in_solid

    def move(self):
        """Brings the displacement of solid and mesh up to date with the state."""
        span, past, displacement = self.span.Get(), array(self.past_displacement.vec), array(self.displacement.vec)
        displacement[:] = (past + span * array(self.velocity.vec)) * self._in_solid
        self._motion.extend(displacement)
        array(self.position.vec)[:] = array(self.problem.bulge.vec) + displacement
        array(self._mesh_velocity.vec)[:] = (displacement - past) / span

    def factorise(self):
        """Assembles and factorises the Jacobian at the state. Its pattern is analysed only once."""
        self._jacobian.Assemble()
        if self._inverse is not None:
            self._inverse.Update()
            return
        flags = {"ordering": "metis", "refinement": 0, "symmetric": self._options.symmetric, "iparm26": 0}
        # A boundary that touches both regions gives the pressure unknowns that lie in no cell of the fluid.
        free = self.space.FreeDofs(self._jacobian.condense) & self.space.GetDofs(self.problem.mesh.Materials(".*"))
        self._inverse = self._jacobian.mat.Inverse(free, inverse=self._options.solver, flags=flags)

    def correction(self):
        """Minus the residual at the state, solved with the last factorisation. The next call overwrites it."""
        rows, update, jacobian = self._rows, self._update, self._jacobian
        self._fluid.Apply(self.state.vec, self._fluid_rows)
        if self._stiffness is None:
            self._elastic.Apply(self.displacement.vec, self._solid_rows)
        else:
            self._stiffness.Mult(self.displacement.vec, self._solid_rows)
        array(self._change)[:] = array(self.velocity.vec) - array(self.past_velocity.vec)
        self._mass.MultAdd(1 / self.span.Get(), self._change, self._solid_rows)
        array(rows)[:] = array(self._load.vec) - array(self._fluid_rows)
        array(rows)[self.fields[0]] -= array(self._solid_rows)
        if self._penalty is not None:
            self._penalty.MultAdd(-1, self.state.vec, rows)
        if jacobian.condense:
            rows.data += jacobian.harmonic_extension_trans * rows
        update.data = self._inverse * rows
        if jacobian.condense:
            update.data += jacobian.harmonic_extension * update
            update.data += jacobian.inner_solve * rows
        return array(update)

    def force(self, name):
        """The fluid's force on a body, from the last residual: the vertex functions sum to one on its surface."""
        return -array(self._fluid_rows)[self._force_dofs[name]].sum(axis=1)

    def least_volume_ratio(self):
        """The least ratio of moved to initial volume in the fluid."""
        return (volume_ratios(self.position, "fluid") / volume_ratios(self.problem.bulge, "fluid")).min()
