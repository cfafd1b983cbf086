#include "piola/physics/surface.hpp"

#include <algorithm>

#include "piola/element/nodal.hpp"

namespace piola {

SurfaceFlux SurfaceKernel::flux_at(const std::vector<SurfaceLaw>& laws, const SurfaceFacet& facet, int q,
                                   SurfacePoint& point) const {
  const Tensor along = tangents(points_, q, facet.nodes, dim_);
  point.initial_position = interpolate(points_, q, facet.nodes, dim_);
  point.initial_area = facet.orientation * area_vector(along, dim_);
  point.velocity = interpolate(points_, q, facet.state, dim_);
  point.displacement = interpolate(points_, q, facet.state + width_, dim_);
  point.area = facet.orientation * area_vector(along + tangents(points_, q, facet.state + width_, dim_), dim_);
  point.surface_velocity = point.shift * point.displacement + interpolate(points_, q, facet.history + width_, dim_);
  if (facet.prestrain != nullptr) point.prestrain = interpolate(points_, q, facet.prestrain, dim_);
  point.lumped = facet.state[2 * width_];
  SurfaceFlux flux;
  for (const SurfaceLaw& law : laws) law(point, flux);
  return flux;
}

void SurfaceKernel::spread(int q, const Point& force, double gauge, double* rows, int stride) const {
  for (int n = 0; n < points_.node_count; ++n) {
    const double weight = points_.weights[q] * points_.values[q * points_.node_count + n];
    for (int i = 0; i < dim_; ++i) rows[(n * dim_ + i) * stride] += weight * force[i];
  }
  rows[width_ * stride] += points_.weights[q] * gauge;
}

void SurfaceKernel::residual(const std::vector<SurfaceLaw>& laws, const SurfaceFacet& facet, SurfacePoint moment,
                             double* rows) const {
  moment.with_slopes = false;
  std::fill_n(rows, width_ + 1, 0.0);
  for (int q = 0; q < points_.size(); ++q) {
    const SurfaceFlux flux = flux_at(laws, facet, q, moment);
    spread(q, flux.force, flux.gauge, rows, 1);
  }
}

void SurfaceKernel::jacobian(const std::vector<SurfaceLaw>& laws, const SurfaceFacet& facet, SurfacePoint moment,
                             Matrix result) const {
  set_zero(result);
  for (int q = 0; q < points_.size(); ++q) {
    const SurfaceFlux flux = flux_at(laws, facet, q, moment);
    const Tensor along = tangents(points_, q, facet.nodes, dim_) + tangents(points_, q, facet.state + width_, dim_);
    const Tensor by_motion = flux.by_displacement + moment.shift * flux.by_surface_velocity;
    for (int a = 0; a < width_; ++a) {
      const int at = q * points_.node_count + a / dim_;
      const Point change = points_.values[at] * identity_tensor[a % dim_];
      const Tensor turn = outer(points_.gradients[at], identity_tensor[a % dim_]);
      const Point area = facet.orientation * (area_vector({turn[0], along[1], {}}, dim_) + cross(along[0], turn[1]));
      spread(q, flux.by_velocity * change, dot(flux.gauge_by_velocity, change), &result(0, a), result.stride);
      spread(q, by_motion * change + flux.by_area * area,
             dot(flux.gauge_by_displacement, change) + dot(flux.gauge_by_area, area), &result(0, width_ + a),
             result.stride);
    }
    spread(q, flux.by_lumped, 0, &result(0, 2 * width_), result.stride);
  }
}

}  // namespace piola
