#include "piola/input/case/condition_type.hpp"

namespace piola {

// <p n, zb>: on the moved facet, unless the body is taken not to move.
SurfaceLaw pressure_law(const Formula& pressure, const LawContext& facet) {
  if (pressure.is_zero()) return {};
  const bool follows = facet.frame != Frame::initial;
  const auto value = [=](const SurfacePoint& at, const Point& x) { return at.load * pressure(x, at.time, at.lumped); };
  return {[=](const SurfacePoint& at) {
            return SurfaceFlux{value(at, facet.position(at)) * (follows ? at.area : at.initial_area)};
          },
          [=](const SurfacePoint& at, const SurfaceState& change) {
            const Point x = facet.position(at);
            double d_pressure = 0;
            if (pressure.varies_in_space())
              d_pressure = facet.change_of([&](const Point& y) { return value(at, y); }, at, change);
            for (std::size_t j = 0; j < at.lumped.size(); ++j) {
              if (change.lumped[j] != 0)
                d_pressure += at.load * pressure.derivative(x, at.time, at.lumped, j) * change.lumped[j];
            }
            if (!follows) return SurfaceFlux{d_pressure * at.initial_area};
            return SurfaceFlux{d_pressure * at.area + (change.area == Point{} ? 0 : value(at, x)) * change.area};
          },
          pressure.variables()};
}

ConditionType pressure_condition() {
  return {{{"bc_pressure_<g>", "EXPR", "traction -p n that follows the surface; fluid or solid"}},
          [](const ConditionInput& input) {
            return Condition{.borders = {Border::fluid, Border::solid, Border::interface},
                             .law = std::bind_front(pressure_law, input.with_circuit(Quantity::pressure))};
          }};
}

}  // namespace piola
