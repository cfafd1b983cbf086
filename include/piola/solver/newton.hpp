#pragma once

#include <petscsnes.h>

#include <cstdint>
#include <optional>
#include <string>

#include "piola/solver/jacobian_reuse.hpp"
#include "piola/solver/linear_solver.hpp"

namespace piola {

/// Sets a SNES up for some Equations, and stands behind its callbacks. All calls are collective.
class Newton {
 public:
  /// Sets defaults only: call SNESSetFromOptions or TSSetFromOptions afterwards.
  Newton(Equations& equations, SNES snes);
  Newton(const Newton&) = delete;
  Newton& operator=(const Newton&) = delete;

  [[nodiscard]] Mat matrix() const { return linear_.matrix(); }
  /// Before each solve; see Equations::begin.
  void begin(const Stage& stage, Vec history, Vec guess);
  void residual(Vec state, Vec rows);
  void update_jacobian(Vec state);
  /// After each solve. Counts its iterations, and returns the cause if it failed.
  std::optional<std::string> end();
  /// Whether that cause was a folded cell.
  [[nodiscard]] bool has_folded() const { return fold_.has_value(); }

  /// While set, every solve ends at once with its first guess.
  void skip_solves(bool skip) { skipping_ = skip; }
  /// Since the last call.
  std::int64_t take_newton_iterations() { return std::exchange(newton_iterations_, 0); }
  std::int64_t take_linear_iterations() { return std::exchange(linear_iterations_, 0); }

 private:
  SNESConvergedReason judge(PetscInt iteration, double state_norm, double step_norm, double norm);
  [[nodiscard]] std::string worst_field() const;

  Equations& equations_;
  SNES snes_;
  JacobianReuse reuse_;
  LinearSolver linear_;
  bool skipping_ = false;
  bool kept_ = false;  ///< the present iteration uses the Jacobian of another state
  Owned<Vec> state_before_, rows_before_;
  double first_norm_ = 0, last_norm_ = 0;
  std::optional<Point> fold_;
  std::int64_t newton_iterations_ = 0, linear_iterations_ = 0;
};

}  // namespace piola
