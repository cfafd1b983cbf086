#pragma once

#include "piola/system/assembly/equations.hpp"
#include "piola/system/states/solution.hpp"

namespace piola {

struct NodalFields;

/// A copy of one state of the Equations, which must outlive it. Where the pressure is determined only up to a constant,
/// its mean is 0.
class DiscreteSolution final : public Solution {
 public:
  /// Collective. The time derivatives are those of the equations' present stage.
  DiscreteSolution(const Equations& equations, Vec state);

  [[nodiscard]] const Mesh& mesh() const override { return model_->mesh; }
  [[nodiscard]] double time() const override { return state_.stage.time; }
  void sample(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const override;
  void sample_motion(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const override;
  void node_displacements(PetscInt cell, std::span<double> displacements) const override;
  [[nodiscard]] double trace_gap(PetscInt cell) const override;
  void sample_facet(PetscInt cell, int facet, const SamplePoints& points, std::span<FacetValues> values) const override;
  void sample_traces(PetscInt cell, int facet, const SamplePoints& points,
                     std::span<FacetValues> values) const override;
  void trace_forces(std::span<const PetscInt> cells, std::span<double> forces) const override;
  [[nodiscard]] std::vector<Point> flux_jumps(std::span<const WallSide> sides) const override;
  [[nodiscard]] Point reaction(const std::vector<bool>& group_sets) const override;
  [[nodiscard]] double lumped(int number) const override { return state_.values[model_->layout.lumped(number)]; }
  [[nodiscard]] double energy() const override;

 private:
  /// The viscous stresses of a few fluid cells. The kernel is far quicker on several cells than on one.
  struct StressCache {
    std::vector<PetscInt> cells;
    std::vector<Tensor> stresses;
  };

  void load(PetscInt cell, NodalFields& fields) const;
  /// Replaces the cell's velocity, as `sample_side` gave it at one point, by the traces. On a slip wall the
  /// normal part stays the cell's: that is what the mass equation holds at 0, and the trace is tangential only at
  /// nodes.
  void set_traces(PetscInt cell, int facet, const double* basis, FacetValues& value) const;
  /// The viscous stress T at the nodes of the pressure's basis. It also caches that of the next few cells in
  /// `likely_next`, which must ascend.
  [[nodiscard]] const Tensor* viscous_stress(PetscInt cell, std::span<const PetscInt> likely_next) const;

  const Equations* equations_;
  const Model* model_;
  LocalState state_;
  std::vector<PetscInt> boundary_cells_;  ///< of the fluid
  mutable StressCache cache_;
};

}  // namespace piola
