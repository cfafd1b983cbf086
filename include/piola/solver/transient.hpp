#pragma once

#include <optional>

#include "piola/solver/nonlinear/diagnosis.hpp"
#include "piola/solver/nonlinear/newton.hpp"
#include "piola/solver/simulation.hpp"
#include "piola/solver/time/integrator.hpp"
#include "piola/solver/time/step_control.hpp"
#include "piola/system/states/discrete_solution.hpp"

namespace piola {

/// A run in time: the model's Equations as F(t, u, du/dt) for the Integrator.
class Transient final : public Simulation, ImplicitProblem {
 public:
  /// From a local array in physical units, at t = 0.
  Transient(const Model& model, std::span<const double> initial);
  /// Goes on from a checkpoint.
  Transient(const Model& model, const Snapshot& start);

  void advance(const Observer& observe) override;
  [[nodiscard]] const Solution* solution() const override { return solution_ ? &*solution_ : nullptr; }
  [[nodiscard]] Snapshot snapshot() const override;

 private:
  /// A solve that failed.
  struct Setback {
    double time, step;
    SolveFailure failure;
  };

  explicit Transient(const Model& model);

  void begin_solve(const Stage& stage, Vec state, Vec rate) override;
  void residual(const Stage& stage, Vec state, Vec rate, Vec result) override;
  void update_jacobian(Vec state) override { newton_.update_jacobian(state); }
  void end_solve(double time, Vec solution) override;
  void end_step() override;

  /// The terms take du/dt as shift * u + history. Hands them that history and the stage's Dirichlet values, which it
  /// also writes into `state`.
  void set_stage(const Stage& stage, Vec state, Vec rate);
  /// Whether the terms already have this stage and history, as they do all through a solve.
  [[nodiscard]] bool has_stage(const Stage& stage, Vec state, Vec rate) const;
  /// Gives the terms the time and the rates of the newest state.
  void set_stage_to_newest();
  [[nodiscard]] std::string failure_text() const;

  Equations equations_;
  Owned<Vec> state_, history_;
  Integrator integrator_;
  Newton newton_;
  StepControl control_;
  PressureJumps jumps_;

  bool resumed_ = false;
  std::int64_t step_ = 0;
  std::optional<DiscreteSolution> solution_;
  const Observer* observe_ = nullptr;
  double step_started_ = 0;
  std::optional<Setback> setback_;  ///< of the last solve
  std::optional<Setback> fold_;     ///< the last one in which a cell folded
};

}  // namespace piola
