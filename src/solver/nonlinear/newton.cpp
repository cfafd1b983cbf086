#include "piola/solver/nonlinear/newton.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/petsc/option_database.hpp"
#include "piola/petsc/versions.hpp"

namespace piola {
namespace {

/// Relative to the scaled state: a residual that is round-off, and one that may be if it no longer falls.
constexpr double round_off = 2e-15, near_round_off = 1e-10;
/// A field's tolerance over that of the whole residual. The test is for fields that the whole hides; with a factor of
/// 1 it would also tighten the tolerance for all others.
constexpr double field_allowance = 50;
/// An update with a kept Jacobian is taken back if it multiplies the residual by more than this.
constexpr double most_growth = 4;
/// Every entry of the residual of a state with a folded cell, after an update that can be taken back. On an infinite
/// residual SNES gives up before it calls the convergence test, which is where the update is undone. This one is
/// larger than any true scaled residual, and the sum of its squares is still finite.
constexpr double huge_residual = 1e30;

double reuse_cost(const Equations& equations, bool direct) {
  bool allowed = equations.regime() == Regime::transient;
  for (const char* name : {"snes_lag_jacobian", "snes_lag_preconditioner", "snes_test_jacobian", "snes_type",
                           "snes_linesearch_type", "snes_mf_operator"}) {
    allowed = allowed && !find_option(name);
  }
  const double iterative = solves_solid_by_bddc() ? 30 : 10;
  const double usual = !direct ? iterative : equations.model().size.dim == 2 ? 15 : 60;
  return real_option("snes_jacobian_cost", allowed ? usual : 0);
}

}  // namespace

Newton::Newton(Equations& equations, SNES snes, Monitor monitor)
    : equations_(equations),
      snes_(snes),
      monitor_(std::move(monitor)),
      reuse_(reuse_cost(equations, solves_directly(equations.model()))),
      linear_(equations, snes, !reuse_.keeps()),
      fields_(equations.model()),
      state_before_(equations.create_state()),
      residual_before_(equations.create_state()) {
  SNESLineSearch search = nullptr;
  check(SNESSetType(snes, SNESNEWTONLS));
  check(SNESGetLineSearch(snes, &search));
  check(SNESLineSearchSetType(search, whole_step_search));
  check(SNESSetTolerances(snes, 0, equations.regime() == Regime::transient ? 1e-6 : 1e-10, 0, 30, 100000));
  check(SNESSetConvergenceTest(
      snes,
      [](SNES, PetscInt iteration, PetscReal state, PetscReal step, PetscReal norm, SNESConvergedReason* reason,
         void* self) {
        return guarded([&] { *reason = static_cast<Newton*>(self)->judge(iteration, state, step, norm); });
      },
      this, nullptr));
  if (reuse_.keeps()) recycle_around_linear_solves();
}

void Newton::recycle_around_linear_solves() {
  const auto before = [](KSP, Vec right_side, Vec, void* newton) {
    return guarded([&] {
      Newton& self = *static_cast<Newton*>(newton);
      if (self.recycling_) self.directions_.reduce(right_side);
    });
  };
  const auto after = [](KSP, Vec right_side, Vec solution, void* newton) {
    return guarded([&] {
      const Newton& self = *static_cast<Newton*>(newton);
      if (!self.recycling_) return;
      self.directions_.complete(solution);
      check(VecCopy(self.residual_before_, right_side));
    });
  };
  KSP outer = nullptr;
  check(SNESGetKSP(snes_, &outer));
  check(KSPSetPreSolve(outer, before, this));
  check(KSPSetPostSolve(outer, after, this));
}

void Newton::begin() {
  const double shift = equations_.current().stage.shift;
  reuse_.begin_solve(shift);
  if (std::abs(shift - std::exchange(shift_, shift)) > 0.01 * shift) directions_.clear();
  exact_ = true;
  stalls_ = 0;
  was_at_round_off_ = false;
}

void Newton::residual(Vec state, Vec result) {
  const std::optional<Point> fold = equations_.residual(state, result);
  failure_.reset();
  if (fold) failure_ = fold_failure(equations_.model(), *fold, equations_.folded_region());
  double norm = 0;
  if (!exact_ && !fold) check(VecNorm(result, NORM_2, &norm));
  if (!exact_ && (fold || !std::isfinite(norm))) {
    check(VecSet(result, huge_residual));
  } else if (fold) {
    check(VecSet(result, HUGE_VAL));
    check(SNESSetFunctionDomainError(snes_));
  }
}

void Newton::update_jacobian(Vec state) {
  exact_ = false;
  if (reuse_.wants_new()) {
    if (reuse_.lead() == 0) directions_.clear();
    linear_.update(state, reuse_.lead());
    exact_ = reuse_.lead() == 0;
    reuse_.renewed();
  }
  // Once the whole residual has converged, its norm says nothing about the fields that have not.
  recycling_ = !directions_.empty() && last_norm_ > target_;
  exact_ = exact_ && !recycling_;
}

SNESConvergedReason Newton::judge(PetscInt iteration, double state_norm, double step_norm, double norm) {
  if (iteration == 0 && norm == 0) return SNES_CONVERGED_FNORM_ABS;
  if (iteration == 0) first_norm_ = norm;
  if (monitor_) monitor_(iteration, norm / first_norm_);
  Vec state = nullptr;
  Vec residual = nullptr;
  check(SNESGetSolution(snes_, &state));
  check(SNESGetFunction(snes_, &residual, nullptr, nullptr));
  const double contraction = iteration > 0 ? norm / last_norm_ : 0;
  if (iteration > 0 && !exact_ && norm > std::max(target_, std::min(first_norm_, most_growth * last_norm_))) {
    // The update did harm, so it is taken back.
    reuse_.discard();
    check(VecCopy(state_before_, state));
    check(VecCopy(residual_before_, residual));
    failure_.reset();
    return SNES_CONVERGED_ITERATING;
  }

  if (iteration == 0) {
    check(VecNorm(state, NORM_2, &state_norm));
    fields_.begin(residual);
  } else {
    fields_.observe(state, state_before_, residual);
    // Differences of residuals near round-off are mostly noise.
    if (reuse_.keeps() && last_norm_ > 100 * round_off * state_norm) {
      directions_.add(state, state_before_, residual, residual_before_);
    }
  }
  check(VecCopy(state, state_before_));
  check(VecCopy(residual, residual_before_));
  last_norm_ = norm;
  if (iteration > 0) contraction_ = contraction;

  PetscReal absolute = 0;
  PetscReal relative = 0;
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  check(SNESGetTolerances(snes_, &absolute, &relative, nullptr, nullptr, nullptr));
  check(SNESConvergedDefault(snes_, iteration, state_norm, step_norm, norm, &reason, nullptr));
  // The user's -snes_atol and -snes_stol are taken at their word.
  if (reason > 0 && reason != SNES_CONVERGED_FNORM_RELATIVE) return reason;
  if (iteration == 0) target_ = 0;
  was_at_round_off_ = was_at_round_off_ || (iteration > 0 && norm <= 10 * round_off * state_norm);
  target_ = std::max({target_, absolute, relative * first_norm_, round_off * state_norm});
  if (exact_ && contraction > 0.5 && norm <= near_round_off * state_norm) target_ = std::max(target_, 2 * norm);
  if (iteration > 0 && norm <= target_) {
    const SNESConvergedReason by_fields = judge_fields(norm);
    return by_fields > 0 && reason > 0 ? reason : by_fields;
  }
  reuse_.observe(contraction, exact_);
  set_forcing_term(norm, target_);
  return reason;
}

SNESConvergedReason Newton::judge_fields(double norm) {
  constexpr int most_stalls = 3;
  PetscReal relative = 0;
  check(SNESGetTolerances(snes_, nullptr, &relative, nullptr, nullptr, nullptr));
  const FieldConvergence::Verdict verdict =
      fields_.judge(std::min(field_allowance * relative, 0.05 + relative), exact_);
  if (verdict.converged) return SNES_CONVERGED_FNORM_ABS;
  if (verdict.stalled_field >= 0 && ++stalls_ == most_stalls) {
    failure_ = round_off_failure(fmt::format("round-off leaves {} uncertain by {:.2g} % of its size",
                                             fields_.name(verdict.stalled_field), 100 * verdict.stalled_update));
    return SNES_DIVERGED_LOCAL_MIN;
  }
  reuse_.observe(verdict.contraction, exact_);
  linear_.aim_at(0.2 * std::min(norm, verdict.target));
  return SNES_CONVERGED_ITERATING;
}

// An older Jacobian limits what an iteration gains, however well its system is solved. So, as with Eisenstat and
// Walker's forcing terms, a solve aims a little below what the last iteration gained. If that nearly reaches the
// target, it goes all the way.
void Newton::set_forcing_term(double norm, double target) {
  const double enough = 0.4 * std::min(norm, target);
  const double useful = reuse_.keeps() ? std::clamp(0.5 * contraction_, 0.02, 0.2) * norm : 0;
  linear_.aim_at(useful > 2 * enough ? useful : enough);
}

std::optional<SolveFailure> Newton::end() {
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  PetscInt iterations = 0;
  PetscInt linear_iterations = 0;
  check(SNESGetConvergedReason(snes_, &reason));
  check(SNESGetIterationNumber(snes_, &iterations));
  check(SNESGetLinearSolveIterations(snes_, &linear_iterations));
  newton_iterations_ += iterations;
  linear_iterations_ += linear_iterations;
  reuse_.end_solve(static_cast<double>(iterations + linear_iterations) / 2);
  directions_.end_solve();
  if (reason > 0) failure_ = fold_at_nodes(equations_);
  if (reason > 0 && !failure_) return std::nullopt;

  reuse_.discard();
  if (reason == SNES_DIVERGED_LINEAR_SOLVE && !linear_.failure().empty()) {
    // An iterate that has run away can spoil any solver. Otherwise the fault is the solver's own.
    const bool is_own_fault = last_norm_ <= first_norm_ && linear_.preconditioner_failed();
    return linear_failure(linear_.failure(), is_own_fault);
  }
  if (failure_) return failure_;
  if (was_at_round_off_) return round_off_failure("round-off keeps Newton's method from converging");
  return divergence_failure(equations_.model(), SNESConvergedReasons[reason], iterations, residual_before_);
}

}  // namespace piola
