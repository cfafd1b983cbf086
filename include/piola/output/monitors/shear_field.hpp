#pragma once

#include <petscvec.h>

#include <vector>

#include "piola/element/tables.hpp"
#include "piola/system/states/solution.hpp"

namespace piola {

/// The shear stress on a wall as a continuous field, from the numerical flux.
///
/// tau = t - (t.n) n, where t is the viscous numerical flux. Its moments are far more accurate than its point values,
/// in which the penalty term oscillates. So on each facet tau is L2-projected on the polynomials of degree k - 1, and
/// each node takes the mean over the facets around it. With continuous traces each facet adds its
/// share of Solution::flux_jumps as a constant. Without it the shear in an unresolved boundary layer is a quarter too
/// low, and its higher moments are mostly noise.
class ShearField {
 public:
  /// Collective. `points` lie in the unit simplex of a facet.
  ShearField(const Mesh& mesh, std::vector<WallSide> sides, std::vector<Point> points);

  /// Collective. The shear stress at the points of each side in turn.
  [[nodiscard]] std::vector<Point> sample(const Solution& solution) const;

 private:
  void prepare_projection(const Mesh& mesh);
  void connect_nodes(const Mesh& mesh);
  /// Collective. Replaces each side's nodal vectors by their sums over all sides.
  void sum_at_nodes(std::vector<double>& nodal) const;

  std::vector<WallSide> sides_;
  SamplePoints points_;
  std::vector<SamplePoints> rules_;  ///< the points of a quadrature rule on each facet of a cell
  std::vector<double> projection_;   ///< from values at those points to values at a facet's nodes
  std::vector<double> counts_;       ///< of the facets around each node, laid out like nodal vectors
  /// For the nodal vectors on the seam of a periodic sector: where each starts, and the map to the frame in which they
  /// are summed.
  std::vector<std::pair<std::size_t, Tensor>> seam_maps_;
  Owned<Vec> on_sides_, on_nodes_;
  Owned<VecScatter> to_sides_;
};

}  // namespace piola
