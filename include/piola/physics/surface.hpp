#pragma once

#include <functional>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/element/tables.hpp"

namespace piola {

/// What a boundary law sees at a point of a facet. Areas are outward normals, per unit of the facet's unit simplex.
struct SurfacePoint {
  Point initial_position{}, initial_area{};
  Point displacement{}, area{};
  Point prestrain{};  ///< the displacement that brought a prestressed solid to its initial position
  Point velocity{};
  Point surface_velocity{};  ///< the rate of `displacement`
  double lumped = 0;         ///< the one unknown that the whole surface shares, such as an outlet's pressure
  double time = 0;
  double shift = 0;         ///< a time derivative is shift * value + history
  double load = 1;          ///< the share of the given loads that acts
  bool with_slopes = true;  ///< off, only the values are read
};

/// A law's share of the equations at a point, with its derivatives along the fields of the SurfacePoint.
struct SurfaceFlux {
  Point force{};  ///< for the trace's rows: minus the traction on the body, times the area
  Tensor by_displacement{}, by_area{}, by_velocity{}, by_surface_velocity{};
  Point by_lumped{};

  double gauge = 0;  ///< for the row of the lumped unknown
  Point gauge_by_displacement{}, gauge_by_area{}, gauge_by_velocity{};
};

/// Adds to the flux.
using SurfaceLaw = std::function<void(const SurfacePoint&, SurfaceFlux&)>;

/// Loans of one facet's data, with `dim` numbers a node.
struct SurfaceFacet {
  const double* nodes;
  double orientation;     ///< 1 or -1, which turns `area_vector` outwards
  const double* state;    ///< velocity | displacement | the lumped unknown
  const double* history;  ///< laid out alike
  const double* prestrain = nullptr;
};

/// Integrates boundary laws over one facet. Its rows are those of the velocity, then that of the lumped unknown.
class SurfaceKernel {
 public:
  /// `points` must outlive it.
  SurfaceKernel(int dim, const WeightedPoints& points) : dim_(dim), points_(points) {}

  /// `moment` has the time, the shift and the load.
  void residual(const std::vector<SurfaceLaw>& laws, const SurfaceFacet& facet, SurfacePoint moment,
                double* rows) const;
  /// Writes the derivative along SurfaceFacet::state.
  void jacobian(const std::vector<SurfaceLaw>& laws, const SurfaceFacet& facet, SurfacePoint moment,
                Matrix result) const;

 private:
  SurfaceFlux flux_at(const std::vector<SurfaceLaw>& laws, const SurfaceFacet& facet, int q, SurfacePoint& point) const;
  /// Adds a force and a gauge at a point to the rows, which lie `stride` apart.
  void spread(int q, const Point& force, double gauge, double* rows, int stride) const;

  int dim_;
  const WeightedPoints& points_;
  int width_ = points_.node_count * dim_;
};

}  // namespace piola
