#include "piola/solver/newton.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/arrays.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/petsc/versions.hpp"

namespace piola {
namespace {

/// Relative to the scaled state: a residual that is round-off, and one that may be if it no longer falls.
constexpr double round_off = 2e-15, near_round_off = 1e-10;

double reuse_cost(const Equations& equations, bool direct) {
  bool allowed = equations.regime() == Regime::transient;
  for (const char* name : {"snes_lag_jacobian", "snes_lag_preconditioner", "snes_test_jacobian", "snes_type",
                           "snes_linesearch_type", "snes_mf_operator"}) {
    allowed = allowed && !find_option(name);
  }
  const double usual = !direct ? 4 : equations.model().size.dim == 2 ? 15 : 60;
  return real_option("snes_jacobian_cost", allowed ? usual : 0);
}

}  // namespace

Newton::Newton(Equations& equations, SNES snes)
    : equations_(equations),
      snes_(snes),
      reuse_(reuse_cost(equations, solves_directly())),
      linear_(equations, snes, !reuse_.keeps()),
      state_before_(equations.create_state()),
      rows_before_(equations.create_state()) {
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
}

void Newton::begin(const Stage& stage, Vec history, Vec guess) {
  equations_.begin(stage, history, guess);
  reuse_.begin_solve(stage.shift);
  kept_ = false;
}

void Newton::residual(Vec state, Vec rows) {
  fold_ = equations_.residual(state, rows);
  double norm = 0;
  if (kept_ && !fold_) check(VecNorm(rows, NORM_2, &norm));
  if (kept_ && (fold_ || !std::isfinite(norm))) {
    // SNES would give up, where `judge` can take the update back.
    check(VecSet(rows, 1e30));
  } else if (fold_) {
    check(VecSet(rows, skipping_ ? 0 : HUGE_VAL));
    if (!skipping_) check(SNESSetFunctionDomainError(snes_));
  }
}

void Newton::update_jacobian(Vec state) {
  kept_ = !reuse_.wants_new();
  if (kept_) return;
  linear_.update(state, reuse_.lead());
  kept_ = reuse_.lead() > 0;
  reuse_.renewed();
}

SNESConvergedReason Newton::judge(PetscInt iteration, double state_norm, double step_norm, double norm) {
  if (skipping_) return SNES_CONVERGED_ITS;
  Vec state = nullptr;
  Vec rows = nullptr;
  check(SNESGetSolution(snes_, &state));
  check(SNESGetFunction(snes_, &rows, nullptr, nullptr));
  const double contraction = iteration > 0 ? norm / last_norm_ : 0;
  reuse_.observe(contraction);
  if (kept_ && contraction > 1) {
    check(VecCopy(state_before_, state));
    check(VecCopy(rows_before_, rows));
    fold_.reset();
    return SNES_CONVERGED_ITERATING;
  }
  check(VecCopy(state, state_before_));
  check(VecCopy(rows, rows_before_));
  last_norm_ = norm;
  if (iteration == 0) {
    first_norm_ = norm;
    check(VecNorm(state, NORM_2, &state_norm));
  }

  PetscReal absolute = 0;
  PetscReal relative = 0;
  check(SNESGetTolerances(snes_, &absolute, &relative, nullptr, nullptr, nullptr));
  linear_.aim_at(0.2 * std::max({absolute, relative * first_norm_, round_off * state_norm}));
  const bool stalled = !kept_ && contraction > 0.5 && norm <= near_round_off * state_norm;
  if (norm <= round_off * state_norm || stalled) return SNES_CONVERGED_FNORM_ABS;
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  check(SNESConvergedDefault(snes_, iteration, state_norm, step_norm, norm, &reason, nullptr));
  return reason;
}

std::string Newton::worst_field() const {
  const std::array<const char*, 9> names{"fluid's momentum", "fluid's mass",     "solid's momentum",
                                         "mesh's motion",    "outlets",          "fluid's momentum",
                                         "fluid's mass",     "solid's momentum", "solid's displacement"};
  std::array<double, names.size()> squares{};
  const ReadEntries rows(rows_before_);
  for (PetscInt i = 0; i < std::ssize(rows); ++i)
    squares[static_cast<int>(equations_.model().layout.kind(i))] += rows[i] * rows[i];
  reduce_in_place(equations_.model().mesh.comm, squares, MPI_SUM);
  return names[std::ranges::max_element(squares) - squares.begin()];
}

std::optional<std::string> Newton::end() {
  SNESConvergedReason reason = SNES_CONVERGED_ITERATING;
  PetscInt iterations = 0;
  PetscInt linear_iterations = 0;
  check(SNESGetConvergedReason(snes_, &reason));
  check(SNESGetIterationNumber(snes_, &iterations));
  check(SNESGetLinearSolveIterations(snes_, &linear_iterations));
  newton_iterations_ += iterations;
  linear_iterations_ += linear_iterations;
  reuse_.end_solve(static_cast<double>(iterations));
  if (reason > 0) return std::nullopt;

  reuse_.discard();
  if (reason == SNES_DIVERGED_LINEAR_SOLVE && !linear_.failure().empty()) return linear_.failure();
  if (fold_) {
    return fmt::format(
        "the fluid cell that began at {} folds. Refine the mesh there, change -ale_weight, or check the loads",
        position_text(equations_.model().size.dim, *fold_));
  }
  return fmt::format(
      "Newton's method did not converge ({} after {} iterations); most of the residual is in the {}. "
      "Check the loads and the materials, and watch -snes_monitor",
      SNESConvergedReasons[reason], iterations, worst_field());
}

}  // namespace piola
