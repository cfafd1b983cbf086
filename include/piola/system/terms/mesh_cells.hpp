#pragma once

#include "piola/physics/body_force.hpp"
#include "piola/physics/mesh_motion.hpp"
#include "piola/system/terms/cell_batch.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The extension of the boundary's displacement into the fluid's mesh, at the nodes that are not on the interface.
/// It is scaled so that its residual is a displacement.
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
  /// Fills `batch_` with the cells from number `first` on.
  CellBatch load(std::size_t first);

  const Model& model_;
  int width_;
  double scale_ = 1;
  BodyForce source_;
  std::unique_ptr<MeshKernel> kernel_;
  std::vector<PetscInt> equations_;  ///< of each cell's nodes
  std::vector<Pack> weights_;        ///< by batch, as is the next
  std::vector<bool> straight_;
  std::vector<double> loads_;
  MeshBatch batch_;
  BatchCursor cursor_;
};

}  // namespace piola
