#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace piola {

/// What the equation of a lumped unknown sees: one entry for each unknown that it reads.
struct LumpedState {
  std::span<const double> values, history;
  double time = 0;
  double shift = 0;  ///< a time derivative is shift * value + history
  double load = 1;   ///< the share of the given loads that acts
};

/// What a lumped unknown measures, which sets its scale. One of another kind is scaled by its couplings.
enum class Quantity : std::uint8_t { pressure, flow_rate, volume, other };

/// An unknown that belongs to no point of the mesh, such as the pressure of an outlet, with its equation
///
///     residual(the unknowns that it reads) + the integrals of the surface laws that feed it = 0.
///
/// Unless its quantity is `other`, the equation has the unit of the unknown.
struct LumpedUnknown {
  /// Writes the derivatives with respect to the values into `gradient`.
  using Residual = std::function<double(const LumpedState& state, std::span<double> gradient)>;

  std::string name;  ///< by which laws, equations and checkpoints know it
  Quantity quantity = Quantity::other;
  double initial = 0;                    ///< its value at the start of a run
  bool differential = false;             ///< its equation holds its time derivative
  std::string column{};                  ///< of the history; empty for none
  std::vector<std::string> reads{name};  ///< itself first
  /// By default the unknown itself, which then equals minus its integrals.
  Residual residual = [](const LumpedState& state, std::span<double> gradient) {
    gradient[0] = 1;
    return state.values[0];
  };
};

}  // namespace piola
