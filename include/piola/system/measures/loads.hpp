#pragma once

#include <vector>

#include "piola/system/model.hpp"
#include "piola/system/states/solution.hpp"

namespace piola {

/// The fluid's force on a surface and its moment, from the residual of the fluid's cells at the surface's velocity
/// traces. That balances the momentum exactly, and converges faster than an integral of the stress.
///
/// A continuous trace also belongs to facets that only touch the surface. Those inside the fluid add their residual,
/// the jump of the flux across them. Those on another boundary carry the traction there, and add nothing. Where two
/// boundaries meet, they share the jumps by their numbers of facets at the node, so that forces add up over surfaces.
///
/// Where fluid crosses the surface, that residual also holds the convective term rho/2 <(u - w).n, u>, which is no
/// force on the surface and is taken off.
class FluidLoad {
 public:
  struct Resultant {
    Point force{}, torque{};
  };

  /// Collective. Throws an input error for groups that are unknown or do not touch the fluid.
  FluidLoad(const Model& model, const SurfaceRequest& request);

  /// Collective.
  [[nodiscard]] Resultant on(const Solution& solution) const;

 private:
  /// Adds -rho/2 <(ub - w).n, ub> over `crossed_`, and its moment.
  void remove_convection(const Solution& solution, Resultant& sum) const;

  /// A node of a facet of one of `cells_`.
  struct TraceNode {
    std::size_t number;  ///< as Solution::trace_forces counts the nodes
    PetscInt index;      ///< of its velocity's first component in a local array
    double share = 0;    ///< on the surface: one over the number of boundary facets at the node
  };

  /// Collective. A local array with the sum of the inner facets' forces at each node of the surface.
  [[nodiscard]] std::vector<double> sum_jumps(std::span<const double> forces) const;

  const Model* model_;
  Point about_{};
  std::vector<PetscInt> cells_;  ///< those with a trace node on the surface
  std::vector<TraceNode> on_surface_, inside_;
  std::vector<const Side*> crossed_;        ///< the surface's facets on inlets and outlets
  std::vector<SamplePoints> facet_points_;  ///< a quadrature rule on each facet of a cell
};

}  // namespace piola
