#pragma once

// The fluid's equations on one moving cell, in the symbols of docs/method.md. The unknowns are the reference velocity
// U, with u = G U / J, the pressure p, their traces ub and pb, and the mesh displacement eta, whose rate is w. For all
// test functions z (mapped like u), zb, q and qb, with b = u - w, the cell's residual is
//
//       rho (a, z)                                               inertia
//     + rho/2 [(grad u b, z) - (grad z b, u)]                    convection
//     + rho/2 <b.n, ub.z - u.zb>
//     + (T, grad z) - <T n, z - zb>                              viscous stress, T = mu (H + H^T)
//     - (p, div z) + <pb n, z - zb>                              pressure
//     + <(mu s + upwind rho |b.n| / 2) (u - ub), z - zb>         penalty
//     + (mu/K b, z) - (f, z)                                     porous drag and force
//     - (div u, q) + <(u - ub).n, qb>                            mass
//
// where ( , ) integrates over the moved cell and < , > over its boundary, and H is the weak gradient of (u, ub).
//
//     nonconservative scheme    a = G (dU/dt) / J + grad w u - u div w / 2
//     conservative scheme       rho (a, z) = d/dt [rho (u, z)] - rho (grad w^T u - u div w / 2, z)
//
// In fluid/, cell_terms.hpp and facet_terms.hpp hold the integrands, each beside its derivatives, and stress.hpp finds
// T. residual.hpp and jacobian.hpp integrate them.

#include <array>
#include <memory>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/element/point.hpp"
#include "piola/physics/cell_sizes.hpp"
#include "piola/physics/materials.hpp"
#include "piola/physics/scalars.hpp"

namespace piola {

/// The fluid of one region. Regions may differ only in `viscosity`, `law` and `drag`, since a batch mixes them.
struct FluidParameters {
  double density = 0;
  double viscosity = 0;
  const ViscosityLaw* law = nullptr;  ///< overrides `viscosity`, except in the penalty
  double stabilization = 0;
  double upwind = 0;
  bool conservative = false;
  bool convection = true;  ///< false for Stokes flow, in which w counts as 0 too
  double drag = 0;         ///< mu / K
};

/// The data of `lane_count` cells, one in each lane. Repeat a cell to fill the lanes.
struct FluidBatch {
  explicit FluidBatch(const CellSizes& size) : nodes(size.cell_vector), state(size.fluid), history(size.fluid) {}

  std::array<const FluidParameters*, lane_count> fluid{};
  double shift = 0;         ///< as in PETSc's TS: a time derivative is shift * state + history
  Point force{};            ///< the uniform part of f; BodyForce integrates the rest
  std::vector<Pack> nodes;  ///< the initial positions of the cells' nodes
  /// Closures, as CellSizes lays them out. Only the history of U and of the displacement is read. In the conservative
  /// scheme, that of U is the history of the moments rho (u, z).
  std::vector<Pack> state, history;
};

/// The equations above, for a batch of cells at a time. It holds scratch space, so it serves one thread.
class FluidKernel {
 public:
  virtual ~FluidKernel() = default;

  /// Writes the CellSizes::mesh entries of the residual. Returns the first lane whose cell is inverted, or -1.
  virtual int residual(const FluidBatch& cells, Pack* result) = 0;
  /// Writes the CellSizes::cell_vector moments rho (u, z). Of the state it reads only U and the displacement.
  virtual void momenta(const FluidBatch& cells, Pack* result) = 0;
  /// Writes T at the nodes of the pressure's basis, for each of the first `count` lanes in turn.
  virtual void viscous_stress(const FluidBatch& cells, int count, Tensor* result) = 0;

  /// Computes the cells' Jacobians, and keeps them for `jacobian`. Shape derivatives are those with respect to eta.
  virtual void linearise(const FluidBatch& cells, bool shape_derivatives) = 0;
  /// Writes one lane's Jacobian. Its rows and columns are those of the closure, except that the nodes of ub are
  /// numbered by `number_trace_nodes`. It has columns for eta only with the shape derivatives.
  virtual void jacobian(int lane, Matrix result) const = 0;

  /// Floating-point operations for one cell, to leading order.
  [[nodiscard]] virtual double residual_flops() const = 0;
  [[nodiscard]] virtual double jacobian_flops(bool shape_derivatives) const = 0;
};

std::unique_ptr<FluidKernel> make_fluid_kernel(int dim, int order, bool continuous_traces);

}  // namespace piola
