#include "piola/input/case/condition_type.hpp"

namespace piola {
namespace {

/// The "do-nothing" condition mu du/dn - p n = -p0 n, which developed flow meets. It is the traction
///
///     -p0 n + mu grad(u)^T n.
///
/// Since div u = 0, the second part times the area is minus mu times the rate at which u changes the area vector, and
/// needs only derivatives along the facet. In developed flow that rate over the area is the shear rate.
SurfaceLaw opening_law(const Formula& pressure, const LawContext& facet) {
  const SurfaceLaw load = pressure_law(pressure, facet);
  const auto area_rate = [](const SurfacePoint& at, const Tensor& velocity_tangents) {
    return area_product(at.initial_tangents + at.displacement_tangents, velocity_tangents);
  };
  const auto viscosity = [constant = facet.viscosity, law = facet.viscosity_law](const Point& rate, const Point& area) {
    return law != nullptr ? law->at(dot(rate, rate) / dot(area, area)) : ViscosityLaw::Value{constant, 0};
  };
  return {[=](const SurfacePoint& at) {
            const Point rate = area_rate(at, at.velocity_tangents);
            const Point force = load.flux ? load.flux(at).force : Point{};
            return SurfaceFlux{force + viscosity(rate, at.area).viscosity * rate};
          },
          [=](const SurfacePoint& at, const SurfaceState& change) {
            const Point rate = area_rate(at, at.velocity_tangents);
            const Point d_rate = area_rate(at, change.velocity_tangents) +
                                 area_product(change.displacement_tangents, at.velocity_tangents);
            const double squared_area = dot(at.area, at.area);
            const double d_shear_squared =
                2 * (dot(rate, d_rate) - dot(rate, rate) * dot(at.area, change.area) / squared_area) / squared_area;
            const auto [mu, mu_by_shear_squared] = viscosity(rate, at.area);
            const Point force = load.flux ? load.derivative(at, change).force : Point{};
            return SurfaceFlux{force + mu * d_rate + mu_by_shear_squared * d_shear_squared * rate};
          },
          load.reads};
}

}  // namespace

ConditionType opening_condition() {
  return {{{"bc_opening_<g>", "EXPR", "open boundary at that pressure, which developed flow passes undisturbed"}},
          [](const ConditionInput& input) {
            return Condition{.borders = {Border::fluid},
                             .law = std::bind_front(opening_law, input.with_circuit(Quantity::pressure))};
          }};
}

}  // namespace piola
