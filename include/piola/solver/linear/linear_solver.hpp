#pragma once

#include <petscsnes.h>

#include <string>

#include "piola/petsc/option_database.hpp"
#include "piola/solver/linear/defaults.hpp"
#include "piola/solver/linear/pinned_matrix.hpp"
#include "piola/solver/linear/plan.hpp"
#include "piola/system/assembly/jacobian.hpp"

namespace piola {

/// Solves with the Jacobian for SNES. SNES's own KSP, under the prefix `condense_`, hands each solve over whole; the
/// KSP that the user's unprefixed options reach works on the condensed system. All calls are collective.
class LinearSolver {
 public:
  /// Without `exact`, Newton's method converges only linearly anyway, and the factors may have single precision.
  LinearSolver(Equations& equations, SNES snes, bool exact);
  LinearSolver(const LinearSolver&) = delete;
  LinearSolver& operator=(const LinearSolver&) = delete;

  /// Recomputes the Jacobian; see Jacobian::update.
  void update(Vec state, double lead);
  /// The whole Jacobian, as a shell.
  [[nodiscard]] Mat matrix() const { return shell_; }
  /// Lets an iterative solve stop at this residual, unless the user has set a tolerance.
  void aim_at(double residual) { good_enough_ = residual; }
  /// Why the last solve failed, with the way out; empty if it did not.
  [[nodiscard]] const std::string& failure() const { return failure_; }
  /// Whether the fault lay with an iterative solver that did not converge, rather than with a singular matrix.
  [[nodiscard]] bool preconditioner_failed() const { return preconditioner_failed_; }

 private:
  /// Plans the solver tree anew and creates it. Returns false if that needs a matrix that is not yet assembled.
  bool create_krylov();
  /// The rows in which the Krylov method itself may multiply in single precision.
  [[nodiscard]] std::vector<bool> rounded_rows() const;
  /// Gives the Krylov solver the present matrices.
  void set_operators();
  void take_over(KSP outer);
  /// Returns the number of iterations.
  PetscInt solve(Vec right_side, Vec solution);
  void pass_on_settings();
  /// Whether a new factor of the whole system has failed to solve it, which its pivoting cannot rule out.
  bool is_inaccurate();
  /// Changes the automatic smoother if a solve has been slow, and says so.
  void leave_slow_smoother(PetscInt iterations, double reduction);
  /// Sets `failure_`.
  void diagnose(KSPConvergedReason reason, PetscInt iterations, bool short_of_memory);
  /// Changes the solver after a failure, and says so. Returns false if nothing is left to try.
  bool fall_back(KSPConvergedReason reason, bool short_of_memory);

  const Equations& equations_;
  const Model& model_;
  PinnedMatrix pinned_;
  SNES snes_;
  SolverNeeds needs_;
  Jacobian jacobian_;
  Block root_;
  SolverPlan plan_;
  std::optional<ScopedDefaults> settings_;  ///< the plan's, where PETSc reads them
  PetscReal start_ = HUGE_VAL;              ///< the norm of the right side, in an iterative solve
  bool factor_is_new_ = false;
  bool has_solved_ = false, bddc_is_stale_ = false;
  bool own_tolerance_;
  double good_enough_ = 0;
  Owned<Mat> shell_;
  Owned<Mat> view_, pinned_view_;
  Mat solid_matrix_ = nullptr;
  Owned<Vec> right_side_, traces_;
  Owned<KSP> krylov_;
  std::string failure_;
  bool preconditioner_failed_ = false;
};

}  // namespace piola
