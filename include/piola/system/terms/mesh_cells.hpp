#pragma once

#include "piola/physics/body_force.hpp"
#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The extension of the boundary's displacement into the fluid's mesh, at the nodes that are not on the interface.
/// It is scaled so that its rows are displacements.
class MeshCells final : public Term {
 public:
  /// Collective.
  explicit MeshCells(const Model& model);

  [[nodiscard]] const char* name() const override { return "Mesh"; }
  void begin(const Stage& stage) override;
  void add_residual(const LocalState& state, Residual& residual) override;
  [[nodiscard]] PetscInt element_count() const override { return static_cast<PetscInt>(model_.fluid_cells.size()); }
  [[nodiscard]] Element element(PetscInt number) const override;
  void jacobian(const LocalState& state, PetscInt number, Matrix block) override;

 private:
  [[nodiscard]] Matrix stiffness(PetscInt number);

  const Model& model_;
  int width_;
  double scale_ = 1;
  BodyForce source_;
  std::vector<PetscInt> rows_;
  std::vector<double> matrices_, loads_;
};

}  // namespace piola
