#pragma once

#include "piola/physics/body_force.hpp"
#include "piola/physics/mesh_motion.hpp"
#include "piola/system/terms/cell_batch.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// The equation of the mesh's displacement eta, as physics/mesh_motion.hpp states it, for all nodal test functions that
/// vanish on the interface. Its kappa is -ale_weight times a constant c, which brings the diagonal near 1, so that the
/// residual is a displacement. Links has the equations of the nodes on the interface.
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
  std::vector<PetscInt> equations_;  ///< each element's rows; the zero slot on the interface
  std::vector<Pack> weights_;        ///< c kappa, by batch
  std::vector<bool> straight_;       ///< by batch
  std::vector<double> loads_;
  MeshBatch batch_;
  BatchCursor cursor_;
};

}  // namespace piola
