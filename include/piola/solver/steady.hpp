#pragma once

#include <optional>

#include "piola/solver/newton.hpp"
#include "piola/solver/simulation.hpp"
#include "piola/system/discrete_solution.hpp"

namespace piola {

/// One nonlinear problem at t = 0, in any regime but the transient. Where Newton's method fails, it raises the loads
/// in steps.
class Steady final : public Simulation {
 public:
  /// `guess` is a local array in physical units.
  Steady(const Model& model, Regime regime, std::span<const double> guess);

  void advance(const Observer& observe) override;
  [[nodiscard]] const Solution* solution() const override { return solution_ ? &*solution_ : nullptr; }
  [[nodiscard]] Snapshot snapshot() const override;
  /// The last good state as a local array.
  [[nodiscard]] std::vector<double> values() const { return equations_.physical(state_); }

 private:
  /// Returns the cause if it fails, and then leaves the state as it was.
  std::optional<std::string> solve(double load);

  Equations equations_;
  Owned<Vec> state_, trial_;
  Owned<SNES> snes_;
  Newton newton_;
  std::optional<DiscreteSolution> solution_;
};

}  // namespace piola
