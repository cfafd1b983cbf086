#pragma once

#include <functional>
#include <memory>

#include "piola/physics/body_force.hpp"
#include "piola/physics/fluid.hpp"
#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"
#include "piola/system/units.hpp"

namespace piola {

/// The fluid's equations in its cells.
class FluidCells final : public Term {
 public:
  FluidCells(const Model& model, Regime regime, const Units& units);

  [[nodiscard]] const char* name() const override { return "Fluid"; }
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(model_.fluid_cells.size()); }
  [[nodiscard]] Element element(PetscInt number) const override;
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;

  /// Writes each cell's moments of momentum in the place of its velocity.
  void momenta(const LocalState& state, std::span<double> local);
  [[nodiscard]] double kinetic_energy(const LocalState& state);
  /// One cell's rows, without the body force. They last until the next call.
  std::span<const double> cell_residual(const LocalState& state, PetscInt cell);
  /// At the nodes of the pressure's basis.
  std::vector<Tensor> viscous_stress(const LocalState& state, PetscInt cell);
  [[nodiscard]] const FluidParameters& parameters() const { return fluid_; }

 private:
  using Batch = std::span<const FluidCell>;

  Batch load(const LocalState& state, std::span<const PetscInt> cells);
  void for_batches(const LocalState& state, const std::function<void(std::span<const PetscInt>, Batch)>& work);
  const double* moved_nodes(const FluidCell& cell);

  const Model& model_;
  FluidParameters fluid_;
  std::unique_ptr<FluidKernel> kernel_;
  BodyForce force_;
  bool with_shape_;
  std::array<FluidCell, FluidKernel::batch_size> batch_{};
  std::vector<double> closures_, rows_, moved_;
};

}  // namespace piola
