#include "piola/physics/boundary_laws.hpp"

namespace piola {
namespace {

double flow_change(const SurfacePoint& at, const SurfaceState& change) {
  return dot(change.velocity, at.area) + dot(at.velocity, change.area);
}

}  // namespace

SurfaceLaw open_boundary(double density, double backflow) {
  const auto factor = [=](double outflow) { return density * (outflow < 0 ? 0.5 - backflow : 0.5); };
  return {[=](const SurfacePoint& at) {
            const double outflow = dot(at.velocity - at.surface_velocity, at.area);
            return SurfaceFlux{factor(outflow) * outflow * at.velocity};
          },
          [=](const SurfacePoint& at, const SurfaceState& change) {
            const Point b = at.velocity - at.surface_velocity;
            const double outflow = dot(b, at.area);
            const double d_outflow = dot(change.velocity - change.surface_velocity, at.area) + dot(b, change.area);
            return SurfaceFlux{factor(outflow) * (d_outflow * at.velocity + outflow * change.velocity)};
          }};
}

SurfaceLaw slip_wall() {
  return {.flux =
              [](const SurfacePoint& at) {
                return SurfaceFlux{.force = at.pressure * at.area, .mass = dot(at.velocity, at.area)};
              },
          .derivative =
              [](const SurfacePoint& at, const SurfaceState& change) {
                return SurfaceFlux{.force = change.pressure * at.area + at.pressure * change.area,
                                   .mass = flow_change(at, change)};
              },
          .has_mass = true};
}

SurfaceLaw swept_volume(const std::string& unknown) {
  // The mean of the area vector along the straight path from the initial surface to the moved one.
  const auto mean_area = [](const SurfacePoint& at) {
    const Tensor& D = at.displacement_tangents;
    return at.initial_area + area_product(0.5 * at.initial_tangents + (1.0 / 6) * D, D);
  };
  return {.flux = [=](const SurfacePoint& at) { return SurfaceFlux{.integrand = dot(at.displacement, mean_area(at))}; },
          .derivative =
              [=](const SurfacePoint& at, const SurfaceState& change) {
                const Point d_mean_area = area_product(0.5 * at.initial_tangents + (1.0 / 3) * at.displacement_tangents,
                                                       change.displacement_tangents);
                return SurfaceFlux{.integrand =
                                       dot(change.displacement, mean_area(at)) + dot(at.displacement, d_mean_area)};
              },
          .feeds = unknown};
}

SurfaceLaw flow_rate(const std::string& unknown, double factor) {
  return {.flux = [=](const SurfacePoint& at) { return SurfaceFlux{.integrand = factor * dot(at.velocity, at.area)}; },
          .derivative =
              [=](const SurfacePoint& at, const SurfaceState& change) {
                return SurfaceFlux{.integrand = factor * flow_change(at, change)};
              },
          .feeds = unknown};
}

SurfaceLaw mean_pressure(const std::string& unknown, double factor) {
  return {[=](const SurfacePoint& at) {
            return SurfaceFlux{.integrand = factor * (at.lumped[0] - at.pressure) * norm(at.area)};
          },
          [=](const SurfacePoint& at, const SurfaceState& change) {
            const double area = norm(at.area);
            return SurfaceFlux{.integrand = factor * ((change.lumped[0] - change.pressure) * area +
                                                      (at.lumped[0] - at.pressure) * dot(at.area, change.area) / area)};
          },
          {unknown},
          unknown};
}

}  // namespace piola
