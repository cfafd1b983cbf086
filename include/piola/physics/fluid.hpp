#pragma once

// The fluid's equations on one moving cell, in the symbols of docs/method.md. The unknowns are the reference velocity
// U, with u = G U / J, the pressure p, their traces ub and pb, and the mesh's displacement, which moves at w. For all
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

/// The fluid of one region. Regions differ only in `viscosity`, `law` and `drag`.
struct FluidParameters {
  double density = 0;
  double viscosity = 0;
  const ViscosityLaw* law = nullptr;  ///< overrides `viscosity`, except in the penalty
  double stabilization = 0;
  double upwind = 0;
  bool conservative = false;
  bool convection = true;  ///< off, the mesh's velocity counts as 0 too
  double drag = 0;         ///< mu / K
};

/// The data of `lane_count` cells, one in each lane. Repeat a cell to fill the lanes.
struct FluidBatch {
  explicit FluidBatch(const CellSizes& size) : nodes(size.cell_vector), state(size.fluid), history(size.fluid) {}

  std::array<const FluidParameters*, lane_count> fluid{};
  double shift = 0;         ///< a time derivative is shift * state + history
  Point force{};            ///< f, as far as it is uniform; BodyForce integrates the others
  std::vector<Pack> nodes;  ///< their initial positions
  /// Closures, as CellSizes lays them out. Only the history of U and of the displacement is read. In the conservative
  /// scheme, that of U is the history of the moments rho (u, z).
  std::vector<Pack> state, history;
};

/// The equations above, for a batch of cells at a time. It holds scratch space.
class FluidKernel {
 public:
  virtual ~FluidKernel() = default;

  /// Writes the CellSizes::mesh entries of the residual. Returns the first lane whose cell has folded, or -1.
  virtual int residual(const FluidBatch& cells, Pack* result) = 0;
  /// Writes the CellSizes::cell_vector moments rho (u, z). Of the state it reads only U and the displacement.
  virtual void momenta(const FluidBatch& cells, Pack* result) = 0;
  /// Writes T at the nodes of the pressure's basis, for each of the first `count` lanes in turn.
  virtual void viscous_stress(const FluidBatch& cells, int count, Tensor* result) = 0;

  /// Computes the cells' Jacobians, and keeps them for `jacobian`. The shape derivatives are those along the mesh's
  /// displacement.
  virtual void linearise(const FluidBatch& cells, bool shape_derivatives) = 0;
  /// Writes all of one lane's Jacobian. Its rows and columns are those of the closure, except that each distinct node
  /// of the velocity trace comes once. The columns of the displacement come only with the shape derivatives.
  virtual void jacobian(int lane, Matrix result) const = 0;

  /// Floating-point operations for one cell, to leading order.
  [[nodiscard]] virtual double residual_flops() const = 0;
  [[nodiscard]] virtual double jacobian_flops(bool shape_derivatives) const = 0;
};

/// Numbers the distinct nodes of a cell's velocity trace in the order in which they first appear, and returns the
/// number of each node of each facet in turn. Facets share nodes only if the trace is `continuous`.
std::vector<int> number_trace_nodes(int dim, int order, bool continuous);

std::unique_ptr<FluidKernel> make_fluid_kernel(int dim, int order, bool continuous_traces);

}  // namespace piola
