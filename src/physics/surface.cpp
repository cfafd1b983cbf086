#include "piola/physics/surface.hpp"

#include <algorithm>
#include <cassert>

#include "piola/element/nodal.hpp"

namespace piola {
namespace {

Tensor oriented(const Tensor& tangents, double orientation) { return {orientation * tangents[0], tangents[1], {}}; }

}  // namespace

void SurfaceKernel::evaluate(const SurfaceLaw& law, const SurfaceFacet& facet, int q, SurfacePoint& point) const {
  const auto value = [&](const double* nodal) { return interpolate(points_, q, nodal, dim_); };
  const auto along = [&](const double* nodal) {
    return oriented(tangents(points_, q, nodal, dim_), facet.orientation);
  };
  point.number = q;
  point.initial_position = value(facet.nodes);
  point.initial_tangents = along(facet.nodes);
  if (dim_ == 2) point.initial_tangents[1] = {0, 0, 1};
  point.initial_area = cross(point.initial_tangents[0], point.initial_tangents[1]);
  if (facet.prestrain != nullptr) point.prestrain = value(facet.prestrain);

  point.velocity = value(facet.state);
  point.velocity_tangents = along(facet.state);
  point.displacement = value(facet.state + width_);
  point.displacement_tangents = along(facet.state + width_);
  const Tensor moved = point.initial_tangents + point.displacement_tangents;
  point.area = cross(moved[0], moved[1]);
  point.surface_velocity = point.shift * point.displacement + value(facet.history);
  point.pressure = 0;
  for (int n = 0; n < nodes_; ++n) point.pressure += points_.values[q * nodes_ + n] * facet.state[2 * width_ + n];
  point.lumped = {facet.state + 2 * width_ + nodes_, law.reads.size()};
}

void SurfaceKernel::add_tested(int q, const SurfaceFlux& flux, double* result, int stride) const {
  for (int n = 0; n < nodes_; ++n) {
    const double weight = points_.weights[q] * points_.values[q * nodes_ + n];
    for (int i = 0; i < dim_; ++i) result[(n * dim_ + i) * stride] += weight * flux.force[i];
    result[(width_ + n) * stride] += weight * flux.mass;
  }
  result[(width_ + nodes_) * stride] += points_.weights[q] * flux.integrand;
}

void SurfaceKernel::residual(const SurfaceLaw& law, const SurfaceFacet& facet, SurfacePoint stage,
                             double* result) const {
  std::fill_n(result, width_ + nodes_ + 1, 0.0);
  for (int q = 0; q < points_.size(); ++q) {
    evaluate(law, facet, q, stage);
    const SurfaceFlux flux = law.flux(stage);
    assert(law.has_mass || flux.mass == 0);
    add_tested(q, flux, result, 1);
  }
}

void SurfaceKernel::jacobian(const SurfaceLaw& law, const SurfaceFacet& facet, SurfacePoint stage,
                             Matrix result) const {
  set_zero(result);
  std::vector<double> lumped(law.reads.size());
  for (int q = 0; q < points_.size(); ++q) {
    evaluate(law, facet, q, stage);
    const auto add_column = [&](int column, SurfaceState change) {
      change.lumped = lumped;
      add_tested(q, law.derivative(stage, change), &result(0, column), result.stride);
    };
    // Along the velocity and the displacement.
    for (int a = 0; a < width_; ++a) {
      const int at = q * nodes_ + a / dim_;
      const Point value = points_.values[at] * identity_tensor[a % dim_];
      const Tensor along = oriented(outer(points_.gradients[at], identity_tensor[a % dim_]), facet.orientation);
      add_column(a, {.velocity = value, .velocity_tangents = along});
      add_column(width_ + a, {.displacement = value,
                              .area = area_product(stage.initial_tangents + stage.displacement_tangents, along),
                              .surface_velocity = stage.shift * value,
                              .displacement_tangents = along});
    }
    // Along the pressure trace and the lumped unknowns.
    for (int n = 0; n < nodes_; ++n) add_column(2 * width_ + n, {.pressure = points_.values[q * nodes_ + n]});
    for (int j = 0; j < std::ssize(lumped); ++j) {
      lumped[j] = 1;
      add_column(2 * width_ + nodes_ + j, {});
      lumped[j] = 0;
    }
  }
}

}  // namespace piola
