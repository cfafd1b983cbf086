#pragma once

#include <memory>

#include "piola/physics/body_force.hpp"
#include "piola/physics/fluid.hpp"
#include "piola/system/numbering/units.hpp"
#include "piola/system/terms/cell_batch.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The fluid's momentum and mass equations, summed over its cells. For the test functions z, zb, q and qb,
///
///     inertia + convection + (T, grad z) - (p, div z) - <T n - pb n, z - zb> + penalty + drag - (f + rho g, z)
///     - (div u, q) + <(u - ub).n, qb>
///
/// physics/fluid.hpp has each term in full. The interior unknowns of an element are p and U. Regime::projection uses
/// the same kernel as the L2 projection of the initial velocity u0: without convection, with almost no viscosity, and
/// with f = rho u0 / dt.
class FluidCells final : public Term {
 public:
  FluidCells(const Model& model, Regime regime, const Units& units);

  [[nodiscard]] const char* name() const override { return "Fluid"; }
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(model_.fluid_cells.size()); }
  /// With continuous traces, it lists each node of the velocity trace once.
  [[nodiscard]] Element element(PetscInt number) const override;
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;

  /// Writes each cell's moments rho (u, z) in the place of its velocity.
  void momenta(const LocalState& state, std::span<double> local);
  [[nodiscard]] double kinetic_energy(const LocalState& state);
  /// Writes CellSizes::mesh entries for each cell, in the order of its closure, so facet by facet. Those of the traces
  /// are complete; those of the cell's velocity lack a force that varies in space.
  void cell_residuals(const LocalState& state, std::span<const PetscInt> cells, std::span<double> residuals);
  /// Writes T at each node of the pressure's basis, for each cell.
  void viscous_stress(const LocalState& state, std::span<const PetscInt> cells, std::span<Tensor> stress);

  /// The fluid of a cell's region.
  [[nodiscard]] const FluidParameters& parameters(PetscInt cell) const {
    return fluids_[model_.mesh.cells[cell].group_set];
  }
  /// For the parameters that are the same in all regions.
  [[nodiscard]] const FluidParameters& parameters() const { return fluids_.front(); }

 private:
  /// Fills `batch_` with what the moments of momentum need, or with all.
  void load_velocity(const LocalState& state, const CellBatch& cells);
  void load(const LocalState& state, const CellBatch& cells);
  void set_uniform_force(const Stage& stage);
  const double* moved_nodes(const LocalState& state, PetscInt cell);

  const Model& model_;
  std::vector<FluidParameters> fluids_;  ///< by group set
  VectorData force_;
  BodyForce varying_force_;  ///< `force_`, if it varies in space
  bool shape_derivatives_;
  std::vector<PetscInt> distinct_closures_;  ///< with continuous traces, each element's columns
  std::unique_ptr<FluidKernel> kernel_;
  FluidBatch batch_;
  BatchCursor cursor_;
  std::vector<Pack> results_;
  std::vector<double> moved_, loads_;
};

}  // namespace piola
