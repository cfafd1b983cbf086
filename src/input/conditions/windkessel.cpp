#include "piola/input/case/condition_type.hpp"

namespace piola {
namespace {

/// A resistance before a capacitor that drains through a second resistance:
///
///     p = proximal Q + pc,    capacitance dpc/dt = Q - pc / distal.
///
/// Over one implicit step that is pc = memory history(pc) + behind Q and p = memory history(pc) + resistance Q. The
/// capacitor's equation takes Q from the second, so that only the equation of p couples to the facets.
struct Windkessel {
  double proximal, capacitance, distal;

  [[nodiscard]] double behind(double shift) const { return distal / (1 + distal * capacitance * shift); }
  [[nodiscard]] double resistance(double shift) const { return proximal + behind(shift); }
  [[nodiscard]] double memory(double shift) const { return -behind(shift) * capacitance; }

  /// It reads p and pc. The facets add -resistance Q.
  [[nodiscard]] double pressure_residual(const LumpedState& state, std::span<double> gradient) const {
    gradient[0] = 1;
    gradient[1] = 0;
    return state.values[0] - memory(state.shift) * state.history[1];
  }

  /// It reads pc and p.
  [[nodiscard]] double capacitor_residual(const LumpedState& state, std::span<double> gradient) const {
    const double share = behind(state.shift) / resistance(state.shift);
    gradient[0] = 1;
    gradient[1] = -share;
    return state.values[0] - share * state.values[1] - (1 - share) * memory(state.shift) * state.history[0];
  }

  [[nodiscard]] SurfaceLaw law(const std::string& pressure, const LawContext& /*facet*/) const {
    return {[*this](const SurfacePoint& at) {
              return SurfaceFlux{at.lumped[0] * at.area, -resistance(at.shift) * dot(at.velocity, at.area)};
            },
            [*this](const SurfacePoint& at, const SurfaceState& change) {
              return SurfaceFlux{
                  change.lumped[0] * at.area + at.lumped[0] * change.area,
                  -resistance(at.shift) * (dot(change.velocity, at.area) + dot(at.velocity, change.area))};
            },
            {pressure},
            pressure};
  }
};

Condition read_windkessel(const ConditionInput& input) {
  const std::vector<double> numbers = numbers_of(input.option, 3, 4);
  const Windkessel outlet{numbers[0], numbers[1], numbers[2]};
  const double start = numbers.size() == 4 ? numbers[3] : 0;
  if (outlet.proximal < 0 || outlet.capacitance < 0 || outlet.distal <= 0) {
    throw option_error(input.option,
                       "RP and C must be at least 0, and RD above 0. For a plain resistance R, write 0,0,R.");
  }
  const std::string p = lumped_name(groups_of(input.option), "pressure");
  const std::string pc = lumped_name(groups_of(input.option), "capacitor");
  return {
      .borders = {Border::fluid},
      .law = std::bind_front(&Windkessel::law, outlet, p),
      .lumped = {
          {p, Quantity::pressure, start, false, "", {p, pc}, std::bind_front(&Windkessel::pressure_residual, outlet)},
          {pc,
           Quantity::pressure,
           start,
           outlet.capacitance > 0,
           "",
           {pc, p},
           std::bind_front(&Windkessel::capacitor_residual, outlet)}}};
}

}  // namespace

ConditionType windkessel_condition() {
  return {{{"bc_windkessel_<g>", "RP,C,RD[,P]", "three-element outlet; the capacitor starts at pressure P", "P = 0"}},
          read_windkessel};
}

}  // namespace piola
