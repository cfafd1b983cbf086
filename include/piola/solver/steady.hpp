#pragma once

#include <optional>

#include "piola/solver/nonlinear/newton.hpp"
#include "piola/solver/simulation.hpp"
#include "piola/system/states/discrete_solution.hpp"

namespace piola {

/// Collective. Whether a projection would change a state, given as a local array in physical units.
bool needs_projection(const Model& model, std::span<const double> values);

/// One nonlinear problem at t = 0, in any regime but the transient. Where Newton's method fails, it raises the loads
/// in steps.
class Steady final : public Simulation {
 public:
  /// `guess` is a local array in physical units. A projection takes the fluid's velocity in it as the one to project,
  /// besides that of the case.
  Steady(const Model& model, Regime regime, std::span<const double> guess, StopRequested stop_requested);

  void advance(const Observer& observe) override;
  [[nodiscard]] const Solution* solution() const override { return solution_ ? &*solution_ : nullptr; }
  [[nodiscard]] Snapshot snapshot() const override;
  /// The last good state as a local array.
  [[nodiscard]] std::vector<double> values() const { return equations_.physical(state_); }

 private:
  /// If it fails, it leaves the state as it was.
  std::optional<SolveFailure> solve(double load);
  /// Solves for `trial_`, from a guess made of `state_`.
  std::optional<SolveFailure> attempt(double load, bool plain_penalty_first);
  std::optional<SolveFailure> iterate();
  void monitor(PetscInt iteration, double reduction) const;

  Equations equations_;
  StopRequested stop_requested_;
  double load_ = 0;  ///< the share of the loads that `state_` balances
  Owned<Vec> state_, trial_;
  Owned<Vec> slope_;  ///< the state's last change over that of the load; null unless guesses are extrapolated
  Owned<SNES> snes_;
  Newton newton_;
  std::optional<DiscreteSolution> solution_;
};

}  // namespace piola
