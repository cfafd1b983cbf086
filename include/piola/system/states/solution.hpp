#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "piola/mesh/mesh.hpp"
#include "piola/physics/samples.hpp"

namespace piola {

/// A facet of one of this rank's fluid cells.
struct WallSide {
  PetscInt cell;
  int facet;
};

/// A read-only view of the discrete state at one time. Cells are this rank's.
class Solution {
 public:
  virtual ~Solution() = default;

  [[nodiscard]] virtual const Mesh& mesh() const = 0;
  [[nodiscard]] virtual double time() const = 0;

  /// The fields of a cell at points of its unit simplex; `values` has an entry for each.
  virtual void sample(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const = 0;
  /// The same, but quicker: it may leave out the stress, what the solid alone has, and the gradient of the velocity.
  virtual void sample_motion(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const {
    sample(cell, points, values);
  }
  /// The displacement of a cell's nodes, laid out like Mesh::cell_nodes: the mesh's in the fluid, the body's in the
  /// solid.
  virtual void node_displacements(PetscInt cell, std::span<double> displacements) const = 0;
  /// The largest distance between a solid cell and its traces, over the facet's longest edge. It is an error of strain.
  [[nodiscard]] virtual double trace_gap(PetscInt /*cell*/) const { return 0; }
  /// The traces and the numerical flux on one facet of a fluid cell. `points` lie on that facet of the unit simplex.
  virtual void sample_facet(PetscInt cell, int facet, const SamplePoints& points,
                            std::span<FacetValues> values) const = 0;
  /// The same, but quicker: it may leave out the viscous traction.
  virtual void sample_traces(PetscInt cell, int facet, const SamplePoints& points,
                             std::span<FacetValues> values) const {
    sample_facet(cell, facet, points, values);
  }

  /// Minus the residual of each of these fluid cells at its velocity traces: the force that it exerts on each node of
  /// each of its facets, `dim` numbers a node.
  virtual void trace_forces(std::span<const PetscInt> cells, std::span<double> forces) const = 0;
  /// Collective. With continuous traces, the inner facets that touch the boundary also exert a force on its nodes: the
  /// jump of the numerical flux across them. This gives it for each node of each side, over the area of the boundary's
  /// facets around the node. It is empty with facet traces, whose flux does not jump.
  [[nodiscard]] virtual std::vector<Point> flux_jumps(std::span<const WallSide> /*sides*/) const { return {}; }
  /// Collective. The force that the constraints and supports on the facets of these group sets exert on the solid.
  [[nodiscard]] virtual Point reaction(const std::vector<bool>& group_sets) const = 0;
  /// The value of Model::lumped[number], the same on all ranks.
  [[nodiscard]] virtual double lumped(int number) const = 0;
  /// Collective. Kinetic, stored and stabilisation energy.
  [[nodiscard]] virtual double energy() const = 0;
};

/// What the step to a state cost. All 0 for the initial state.
struct StepReport {
  std::int64_t step = 0;
  double dt = 0;  ///< 0 also in a steady run
  std::int64_t newton_iterations = 0;
  std::int64_t linear_iterations = 0;
  double wall_seconds = 0;
};

}  // namespace piola
