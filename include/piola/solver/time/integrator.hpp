#pragma once

#include <petscts.h>

#include <deque>
#include <functional>
#include <vector>

#include "piola/input/case/time.hpp"
#include "piola/petsc/owned.hpp"
#include "piola/system/stage.hpp"

namespace piola {

/// The equations F(t, u, du/dt) = 0, as an Integrator calls them. A Stage holds t and the shift, which is the
/// derivative of du/dt with respect to u under the integrator's formula.
class ImplicitProblem {
 public:
  virtual ~ImplicitProblem() = default;

  /// Before each nonlinear solve, at its first guess. It may change `state` to meet the Dirichlet conditions.
  virtual void begin_solve(const Stage& stage, Vec state, Vec rate) = 0;
  virtual void residual(const Stage& stage, Vec state, Vec rate, Vec result) = 0;
  /// dF/du + shift dF/d(du/dt), at the state of the last residual.
  virtual void update_jacobian(Vec state) = 0;
  /// After each nonlinear solve, also one that failed.
  virtual void end_solve(double time, Vec solution) = 0;
  /// After each accepted step.
  virtual void end_step() = 0;
};

/// PETSc's TS, with all that Piola must know of its types. Backward Euler is TSBDF of order 1, since TSBEULER ignores
/// the conserved form. All calls are collective.
class Integrator {
 public:
  struct Level {
    double time;
    Owned<Vec> state;
  };

  /// `state` is the vector that TS advances.
  Integrator(const TimeSettings& settings, Vec state);
  Integrator(const Integrator&) = delete;
  Integrator& operator=(const Integrator&) = delete;

  [[nodiscard]] TS ts() const { return ts_; }
  [[nodiscard]] SNES snes() const;
  /// As -ts_type has it.
  [[nodiscard]] const char* name() const { return is_alpha_ ? "alpha" : order_ == 1 ? "beuler" : "bdf"; }

  /// Sets the callbacks and reads PETSc's options. `multipliers` are the local indices of the unknowns, such as the
  /// pressure, whose earlier values no equation holds.
  void connect(ImplicitProblem& problem, Mat jacobian, std::vector<PetscInt> multipliers);
  /// Makes BDF difference form(u, result) in place of u. F then gets a rate that is shift * u plus the earlier levels'
  /// share, and exchanges that u for its own form of it.
  void difference_conserved_form(std::function<void(Vec, Vec)> form);

  /// Appends the present state to the levels. A run starts from the newest.
  void add_level(double time);
  /// Goes on after `step` steps as if it had just taken them through the levels. `rate` is what `carried_rate` gave,
  /// or null.
  void resume(std::int64_t step, Vec rate);
  /// Steps until TS has a reason to stop.
  TSConvergedReason run();

  /// Up to three, in the order in which they leave BDF's formula. So the newest is last, and after the first step the
  /// state half way through it is first.
  [[nodiscard]] const std::deque<Level>& levels() const { return levels_; }
  /// The rate that generalised alpha carries from step to step; null for BDF.
  [[nodiscard]] Vec carried_rate() const { return carried_rate_; }
  /// The time derivative at the newest level by backward differences, to the integrator's order. Returns its shift.
  double rate_at_newest(Vec rate) const;
  /// Whether a step's equations hold at its end. Those of generalised alpha hold part of the way through it.
  [[nodiscard]] bool solves_at_step_end() const { return !is_alpha_; }

 private:
  enum class Phase : std::uint8_t { between_solves, reading_stage, solving, feeding };
  struct AlphaParameters {
    PetscReal alpha_m = 1, alpha_f = 1, gamma = 1;
  };

  static Integrator& of(TS ts);
  [[nodiscard]] AlphaParameters alpha_parameters() const;
  void set_alpha_parameters(const AlphaParameters& parameters);
  /// The polynomial through the levels.
  void interpolate(double time, Vec state) const;
  /// Takes a step in which `states` gives the result of each solve.
  void feed_step(double from, double length, const std::function<void(double time, Vec state)>& states);
  void feed_bdf();
  void feed_alpha();
  void begin_solve(Vec guess);
  void end_solve(double time);
  void end_step();

  bool is_alpha_;
  int order_;
  Vec state_;
  Owned<TS> ts_;
  ImplicitProblem* problem_ = nullptr;
  Mat jacobian_ = nullptr;
  std::vector<PetscInt> multipliers_;
  std::function<void(Vec, Vec)> conserved_form_;

  Phase phase_ = Phase::between_solves;
  Stage stage_;
  Owned<Vec> stage_state_;
  std::deque<Level> levels_;
  bool is_first_step_ = true;
  Level half_way_{};       ///< TSBDF's starting solve, until the first step is accepted
  AlphaParameters alpha_;  ///< of all steps but the first
  Owned<Vec> carried_rate_;
  std::function<void(double, Vec)> fed_states_;
};

}  // namespace piola
