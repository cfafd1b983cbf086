#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <string>
#include <vector>

namespace piola {

/// The arguments of a lumped unknown's equation, with one entry for each name in LumpedUnknown::reads.
struct LumpedState {
  std::span<const double> values, history;
  double time = 0;
  double shift = 0;  ///< a time derivative is shift * value + history
  double load = 1;   ///< the load factor, below 1 during load stepping
};

/// The physical quantity of a lumped unknown, which sets its scale. The scale of `other` follows from its couplings.
enum class Quantity : std::uint8_t { pressure, flow_rate, volume, other };

/// An unknown of a lumped-parameter (0D) model, such as the pressure of an outlet, with its equation
///
///     residual(the unknowns in `reads`) + the sum of <integrand, 1> over the SurfaceLaws that name it in `feeds` = 0.
///
/// Unless its quantity is `other`, the equation has the unit of the unknown.
struct LumpedUnknown {
  /// Writes the derivatives with respect to the values into `gradient`.
  using Residual = std::function<double(const LumpedState& state, std::span<double> gradient)>;

  std::string name;  ///< by which laws, equations and checkpoints know it
  Quantity quantity = Quantity::other;
  double initial = 0;                    ///< its value at the start of a run
  bool differential = false;             ///< its equation holds its time derivative
  std::string column{};                  ///< in history.csv; empty for none
  std::vector<std::string> reads{name};  ///< the unknowns that `residual` depends on, itself first
  /// By default the unknown itself, which then equals minus its integrals.
  Residual residual = [](const LumpedState& state, std::span<double> gradient) {
    gradient[0] = 1;
    return state.values[0];
  };
};

}  // namespace piola
