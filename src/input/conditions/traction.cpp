#include "piola/input/case/condition_type.hpp"

namespace piola {
namespace {

/// -<traction, zb>, per current area on a fluid, and per initial area on a solid.
SurfaceLaw traction_law(const VectorFormula& traction, const LawContext& facet) {
  if (traction.is_zero()) return {};
  const bool follows = facet.frame == Frame::current;
  return {[=](const SurfacePoint& at) {
            return SurfaceFlux{-at.load * norm(follows ? at.area : at.initial_area) *
                               traction(facet.position(at), at.time)};
          },
          [=](const SurfacePoint& at, const SurfaceState& change) {
            if (!follows) return SurfaceFlux{};
            const auto value = [&](const Point& x) { return -at.load * traction(x, at.time); };
            const double area = norm(at.area);
            return SurfaceFlux{area * facet.change_of(value, at, change) +
                               (dot(at.area, change.area) / area) * value(facet.position(at))};
          }};
}

}  // namespace

ConditionType traction_condition() {
  return {{{"bc_traction_<g>", "VECTOR", "traction as given; solid facets without a condition are free"}},
          [](const ConditionInput& input) {
            return Condition{
                .borders = {Border::fluid, Border::solid, Border::interface},
                .law = std::bind_front(traction_law, input.formulas.vector(input.option, input.formulas.end()))};
          }};
}

}  // namespace piola
