#include "piola/input/case/condition_type.hpp"

namespace piola {
namespace {

/// The three-element (RCR) Windkessel. With the outflow Q = <ub.n, 1> and the capacitor's pressure pc, the outlet has
/// the traction -p n, where
///
///     p = proximal Q + pc,    capacitance dpc/dt = Q - pc / distal.
///
/// With dpc/dt = shift pc + history, that is
///
///     pc = history_factor history + distal_impedance Q,    p = history_factor history + impedance Q.
///
/// The equation of pc takes Q from that of p, so that only the latter couples to the facets.
struct Windkessel {
  double proximal, capacitance, distal;

  [[nodiscard]] double distal_impedance(double shift) const { return distal / (1 + distal * capacitance * shift); }
  [[nodiscard]] double impedance(double shift) const { return proximal + distal_impedance(shift); }
  [[nodiscard]] double history_factor(double shift) const { return -distal_impedance(shift) * capacitance; }

  /// The equation of p, in the unknowns (p, pc). `law` adds -impedance Q.
  [[nodiscard]] double pressure_residual(const LumpedState& state, std::span<double> gradient) const {
    gradient[0] = 1;
    gradient[1] = 0;
    return state.values[0] - history_factor(state.shift) * state.history[1];
  }

  /// The equation of pc, in the unknowns (pc, p).
  [[nodiscard]] double capacitor_residual(const LumpedState& state, std::span<double> gradient) const {
    const double fraction = distal_impedance(state.shift) / impedance(state.shift);
    gradient[0] = 1;
    gradient[1] = -fraction;
    return state.values[0] - fraction * state.values[1] -
           (1 - fraction) * history_factor(state.shift) * state.history[0];
  }

  /// <p n, zb>, and -impedance Q in the equation of p.
  [[nodiscard]] SurfaceLaw law(const std::string& pressure, const LawContext& /*facet*/) const {
    return {[*this](const SurfacePoint& at) {
              return SurfaceFlux{at.lumped[0] * at.area, -impedance(at.shift) * dot(at.velocity, at.area)};
            },
            [*this](const SurfacePoint& at, const SurfaceState& change) {
              return SurfaceFlux{
                  change.lumped[0] * at.area + at.lumped[0] * change.area,
                  -impedance(at.shift) * (dot(change.velocity, at.area) + dot(at.velocity, change.area))};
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
