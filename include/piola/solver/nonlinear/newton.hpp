#pragma once

#include <petscsnes.h>

#include <cstdint>
#include <functional>
#include <optional>

#include "piola/solver/linear/linear_solver.hpp"
#include "piola/solver/nonlinear/diagnosis.hpp"
#include "piola/solver/nonlinear/field_convergence.hpp"
#include "piola/solver/nonlinear/jacobian_reuse.hpp"
#include "piola/solver/nonlinear/recycled_directions.hpp"

namespace piola {

/// Sets a SNES up for some Equations, and stands behind its callbacks. All calls are collective.
class Newton {
 public:
  /// Called at the first guess and after each iteration, with the residual over the first one. It may throw.
  using Monitor = std::function<void(PetscInt iteration, double reduction)>;

  /// Sets defaults only: call SNESSetFromOptions or TSSetFromOptions afterwards.
  Newton(Equations& equations, SNES snes, Monitor monitor = {});
  Newton(const Newton&) = delete;
  Newton& operator=(const Newton&) = delete;

  [[nodiscard]] Mat matrix() const { return linear_.matrix(); }
  /// Before each solve, once Equations::begin has set its stage.
  void begin();
  void residual(Vec state, Vec result);
  void update_jacobian(Vec state);
  /// After each solve. Counts its iterations, and says why if it failed.
  std::optional<SolveFailure> end();

  /// Since the last call.
  std::int64_t take_newton_iterations() { return std::exchange(newton_iterations_, 0); }
  std::int64_t take_linear_iterations() { return std::exchange(linear_iterations_, 0); }

 private:
  void recycle_around_linear_solves();
  SNESConvergedReason judge(PetscInt iteration, double state_norm, double step_norm, double norm);
  /// Once the residual as a whole is small enough.
  SNESConvergedReason judge_fields(double norm);
  /// Tells the linear solver how far to go, given the residual at which Newton's method will stop.
  void set_forcing_term(double norm, double target);

  Equations& equations_;
  SNES snes_;
  Monitor monitor_;
  JacobianReuse reuse_;
  LinearSolver linear_;
  FieldConvergence fields_;
  RecycledDirections directions_;

  bool exact_ = true;       ///< the present iteration uses the Jacobian of its own state, and nothing else
  bool recycling_ = false;  ///< it uses `directions_`
  Owned<Vec> state_before_, residual_before_;
  double shift_ = 0;
  double first_norm_ = 0, last_norm_ = 0, target_ = 0;
  double contraction_ = 0;  ///< the factor by which the last iteration reduced the residual
  int stalls_ = 0;
  bool was_at_round_off_ = false;        ///< the residual has been as small as the state allows
  std::optional<SolveFailure> failure_;  ///< a fold at the last iterate, or what round-off has done
  std::int64_t newton_iterations_ = 0, linear_iterations_ = 0;
};

}  // namespace piola
