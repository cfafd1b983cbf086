#pragma once

#include "piola/system/equations.hpp"
#include "piola/system/solution.hpp"

namespace piola {

/// A copy of one state of some Equations, which must outlive it. A pressure that floats has the mean 0.
class DiscreteSolution final : public Solution {
 public:
  /// Collective. The time derivatives are those of the equations' present stage.
  DiscreteSolution(const Equations& equations, Vec state);

  [[nodiscard]] const Mesh& mesh() const override { return model_->mesh; }
  [[nodiscard]] double time() const override { return state_.stage.time; }
  void sample(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const override;
  void sample_motion(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const override;
  void node_displacements(PetscInt cell, std::span<double> displacements) const override;
  void sample_facet(PetscInt cell, int facet, const SamplePoints& points, std::span<FacetValues> values) const override;
  [[nodiscard]] Point facet_force(PetscInt cell, int facet) const override;
  [[nodiscard]] double energy() const override;

 private:
  /// A fluid cell's closure, then the velocities of its nodes.
  [[nodiscard]] std::vector<double> fluid_closure(PetscInt cell) const;
  void remove_mean_pressure();

  const Equations* equations_;
  const Model* model_;
  LocalState state_;
};

}  // namespace piola
