#include "piola/solver/linear/linear_solver.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/petsc/versions.hpp"
#include "piola/solver/blocked/block_view.hpp"

namespace piola {
namespace {

LinearSolver& solver_of(PC pc) {
  void* solver = nullptr;
  check(PCShellGetContext(pc, &solver));
  return *static_cast<LinearSolver*>(solver);
}

PetscErrorCode multiply_jacobian(Mat shell, Vec x, Vec y) {
  return guarded([&] {
    Jacobian* jacobian = nullptr;
    check(MatShellGetContext(shell, &jacobian));
    jacobian->multiply(x, y);
  });
}

/// PETSc does not count MUMPS's short message buffers, nor its cap on memory, as a want of memory.
bool lacks_memory(PC pc) {
  PCFailedReason cause = PC_NOERROR;
  check(PCGetFailedReason(pc, &cause));
  PetscInt code = 0;
#if defined(PETSC_HAVE_MUMPS)
  MatSolverType package = nullptr;
  check(PCFactorGetMatSolverType(pc, &package));
  if (cause == PC_FACTOR_OTHER && package != nullptr && std::string(package) == MATSOLVERMUMPS) {
    Mat factors = nullptr;
    check(PCFactorGetMatrix(pc, &factors));
    check(MatMumpsGetInfog(factors, 1, &code));
  }
#endif
  return cause == PC_FACTOR_OUTMEMORY || code == -17 || code == -19 || code == -20;
}

/// Resets each PCBDDC in a tree that has been set up. Given new entries, that of PETSc 3.18 drops most of its
/// constraints, and crashes if the size of its coarse problem changes too much.
void reset_bddc(PC pc) {
  PCType type = nullptr;
  check(PCGetType(pc, &type));
  if (std::string_view(type) == PCBDDC) {
    // After PCReset it crashes too.
    check(PCSetType(pc, PCNONE));
    check(PCSetFromOptions(pc));
  }
  if (std::string_view(type) != PCFIELDSPLIT) return;
  PetscInt count = 0;
  KSP* solvers = nullptr;
  check(PCFieldSplitGetSubKSP(pc, &count, &solvers));
  const std::vector<KSP> splits(solvers, solvers + count);
  check(PetscFree(solvers));
  for (KSP split : splits) {
    check(KSPGetPC(split, &pc));
    reset_bddc(pc);
  }
}

}  // namespace

LinearSolver::LinearSolver(Equations& equations, SNES snes, bool exact)
    : equations_(equations),
      model_(equations.model()),
      pinned_(equations),
      snes_(snes),
      needs_{.exact = exact, .automatic = iterates_by_default(model_)},
      jacobian_(equations, !exact && needs_.automatic),
      root_(Space(equations), false, [this] { return shared(view_ != nullptr ? view_.get() : jacobian_.condensed()); }),
      own_tolerance_(!find_option("ksp_rtol") && !find_option("ksp_atol")) {
  const PetscInt count = equations.model().layout.state_count();
  check(MatCreateShell(root_.space().comm(), count, count, PETSC_DETERMINE, PETSC_DETERMINE, &jacobian_, shell_.out()));
  check(MatShellSetOperation(shell_, MATOP_MULT, reinterpret_cast<ShellOperation>(multiply_jacobian)));
  check(DMCreateGlobalVector(model_.layout.dm(), traces_.out()));
  check(VecDuplicate(traces_, right_side_.out()));
  KSP outer = nullptr;
  check(SNESGetKSP(snes, &outer));
  take_over(outer);
}

bool LinearSolver::create_krylov() {
  krylov_.reset();
  has_solved_ = bddc_is_stale_ = false;
  settings_.reset();
  // Planning may ask for the matrices of blocks and levels, which a view gives without copies.
  if (!solves_directly(model_)) view_ = create_block_view(jacobian_.condensed(), false);
  plan_ = plan_solver(root_, needs_);
  view_.reset();
  pinned_view_.reset();
  settings_.emplace();
  for (const auto& [name, value] : plan_.settings) settings_->set(name, value);

  check(KSPCreate(root_.space().comm(), krylov_.out()));
  check(PetscObjectIncrementTabLevel(krylov_.object(), reinterpret_cast<PetscObject>(snes_), 1));
  set_passive_dm(krylov_, root_.dm());
  check(KSPSetFromOptions(krylov_));
  if (plan_.bddc == nullptr || solid_matrix_ != nullptr) return true;
  const Space& solid = plan_.bddc->space();
  solid_matrix_ = jacobian_.trace_matrix().assemble_solid(solid.rows_in_layout(), solid.size());
  check(MatSetNearNullSpace(solid_matrix_, solid.rigid_motions()));
  plan_.bddc->own_matrix = solid_matrix_;
  return false;
}

// A kept Jacobian is wrong by far more than single precision is. The solid's rows keep their digits all the same: in a
// stiff body, large entries cancel to leave its inertia.
std::vector<bool> LinearSolver::rounded_rows() const {
  std::vector<bool> rounded(model_.layout.trace_count());
  if (!needs_.automatic || needs_.exact || !plan_.single_products || !own_tolerance_) return rounded;
  for (PetscInt i = 0; i < std::ssize(rounded); ++i) rounded[i] = model_.layout.kind(i) != Unknown::solid_trace;
  return rounded;
}

void LinearSolver::set_operators() {
  const auto as_planned = [this](Mat matrix, Owned<Mat>& view) -> Mat {
    if (!plan_.reads_view) return matrix;
    if (view == nullptr) view = create_block_view(matrix, plan_.single_products, rounded_rows());
    refresh_block_view(view);
    return view;
  };
  Mat matrix = as_planned(jacobian_.condensed(), view_);
  Mat preconditioning = root_.own_matrix != nullptr ? root_.own_matrix : matrix;
  const std::string type = find_option("pc_type").value_or("");
  if (pinned_.is_needed() && !plan_.direct && type != "redundant" && type != "svd") {
    preconditioning = as_planned(pinned_.copy_of(jacobian_.condensed()), pinned_view_);
  }
  check(KSPSetOperators(krylov_, matrix, preconditioning));
  factor_is_new_ = true;
}

// Richardson is the one KSP that lets its preconditioner report a count of iterations.
void LinearSolver::take_over(KSP outer) {
  PC pc = nullptr;
  check(KSPSetOptionsPrefix(outer, "condense_"));
  check(KSPSetType(outer, KSPRICHARDSON));
  check(KSPGetPC(outer, &pc));
  check(PCSetType(pc, PCSHELL));
  check(PCShellSetName(pc, "static condensation"));
  check(PCShellSetContext(pc, this));
  check(PCShellSetApply(pc, [](PC shell, Vec b, Vec x) { return guarded([&] { solver_of(shell).solve(b, x); }); }));
  check(PCShellSetApplyRichardson(pc, [](PC shell, Vec b, Vec x, Vec, PetscReal, PetscReal, PetscReal, PetscInt,
                                         PetscBool, PetscInt* iterations, PCRichardsonConvergedReason* reason) {
    return guarded([&] {
      LinearSolver& self = solver_of(shell);
      *iterations = self.solve(b, x);
      *reason = self.failure_.empty() ? PCRICHARDSON_CONVERGED_RTOL : PCRICHARDSON_DIVERGED_DTOL;
    });
  }));
  check(PCShellSetView(pc, [](PC shell, PetscViewer viewer) {
    return guarded([&] {
      if (KSP krylov = solver_of(shell).krylov_) check(KSPView(krylov, viewer));
    });
  }));
}

void LinearSolver::update(Vec state, double lead) {
  jacobian_.update(state, lead);
  bddc_is_stale_ = plan_.bddc != nullptr && has_solved_;
  if (krylov_ == nullptr && !create_krylov()) jacobian_.update(state, lead);
  set_operators();
  assemble(shell_);
}

PetscInt LinearSolver::solve(Vec right_side, Vec solution) {
  constexpr int most_tries = 6;
  const SolverNeeds before = needs_;
  jacobian_.condense(right_side, right_side_, solution);
  PetscInt total = 0;
  for (int tries = 1;; ++tries) {
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    PetscInt iterations = 0;
    pass_on_settings();
    check(KSPSolve(krylov_, right_side_, traces_));
    has_solved_ = true;
    check(KSPGetConvergedReason(krylov_, &reason));
    check(KSPGetIterationNumber(krylov_, &iterations));
    total = plan_.direct ? iterations : total + iterations;
    if (reason > 0 && !is_inaccurate()) {
      PetscReal last = 0;
      check(KSPGetResidualNorm(krylov_, &last));
      leave_slow_smoother(iterations, start_ / last);
      break;
    }

    PC pc = nullptr;
    check(KSPGetPC(krylov_, &pc));
    const bool short_of_memory = on_any_rank(root_.space().comm(), lacks_memory(pc));
    diagnose(reason, iterations, short_of_memory);
    const bool retry = tries < most_tries && fall_back(reason, short_of_memory);
    // If no solver copes, the matrix is at fault, and the next one goes to the first solver again.
    if (!retry) needs_ = before;
    // A factorisation that has failed stays failed, at any depth of the tree, so the tree is built anew.
    create_krylov();
    set_operators();
    if (!retry) return total;
  }
  failure_.clear();
  preconditioner_failed_ = false;
  jacobian_.back_substitute(right_side, traces_, solution);
  return total;
}

void LinearSolver::pass_on_settings() {
  KSP outer = nullptr;
  PetscBool reuse = PETSC_FALSE;
  PetscBool eisenstat_walker = PETSC_FALSE;
  PetscReal outer_tolerance = 0;
  check(SNESGetKSP(snes_, &outer));
  check(KSPGetReusePreconditioner(outer, &reuse));
  check(SNESKSPGetUseEW(snes_, &eisenstat_walker));
  check(KSPGetTolerances(outer, &outer_tolerance, nullptr, nullptr, nullptr));
  if (!find_option("ksp_reuse_preconditioner")) check(KSPSetReusePreconditioner(krylov_, reuse));
  check(KSPGetReusePreconditioner(krylov_, &reuse));
  if (reuse == PETSC_FALSE && std::exchange(bddc_is_stale_, false)) {
    PC pc = nullptr;
    check(KSPGetPC(krylov_, &pc));
    reset_bddc(pc);
    set_operators();
  }

  PetscReal relative = 0;
  PetscReal absolute = 0;
  PetscReal divergence = 0;
  PetscInt most = 0;
  check(KSPGetTolerances(krylov_, &relative, &absolute, &divergence, &most));
  // Newton's method gains nothing from a solve that ends before its first iteration.
  if (!plan_.direct) check(VecNorm(right_side_, NORM_2, &start_));
  check(KSPSetTolerances(krylov_, eisenstat_walker == PETSC_TRUE ? outer_tolerance : relative,
                         own_tolerance_ ? std::min(good_enough_, 0.5 * start_) : absolute, divergence, most));
}

// Thin boundary layers take ILU ten iterations a digit, and the pieces three.
void LinearSolver::leave_slow_smoother(PetscInt iterations, double reduction) {
  const bool slow = iterations >= 12 && static_cast<double>(iterations) > 6 * std::log10(reduction);
  if (!slow || !needs_.automatic || find_option("fieldsplit_coupled_mg_levels_pc_type") != "blockilu") return;
  if (std::exchange(needs_.pieces, true)) return;
  create_krylov();
  set_operators();
  if (find_option("fieldsplit_coupled_mg_levels_pc_type") != "pieces") return;
  say(root_.space().comm(),
      fmt::format("Notice: a linear solve took {} iterations with ILU as its smoother. Going on with "
                  "direct pieces, which take more memory; -fieldsplit_coupled_mg_levels_pc_type blockilu keeps ILU.",
                  iterations));
}

bool LinearSolver::is_inaccurate() {
  if (!std::exchange(factor_is_new_, false) || !plan_.checks_factor) return false;
  Owned<Vec> residual;
  std::array<PetscReal, 2> norms{};
  check(VecDuplicate(traces_, residual.out()));
  check(MatResidual(jacobian_.condensed(), right_side_, traces_, residual));
  check(VecNorm(residual, NORM_2, &norms[0]));
  check(VecNorm(right_side_, NORM_2, &norms[1]));
  return !(norms[0] <= (needs_.exact ? 1e-5 : 1e-2) * norms[1]);
}

void LinearSolver::diagnose(KSPConvergedReason reason, PetscInt iterations, bool short_of_memory) {
  preconditioner_failed_ = !plan_.direct && reason != KSP_DIVERGED_PC_FAILED && reason != KSP_DIVERGED_NANORINF;
  if (short_of_memory) {
    failure_ = "MUMPS ran out of memory, also with more working space. Use more nodes, or -options_file coupled.opts";
  } else if (preconditioner_failed_) {
    failure_ = fmt::format(
        "the linear solver did not converge in {} iterations ({}), so its preconditioner does not suit this case. Try "
        "-options_file coupled.opts or mumps.opts, and watch -ksp_monitor",
        iterations, KSPConvergedReasons[reason]);
  } else if (reason > 0) {
    failure_ =
        "the factorisation is too inaccurate to solve the system, which is nearly singular. Check that every "
        "body is held, and try -options_file mumps.opts";
  } else {
    failure_ = fmt::format(
        "the linear solver broke down ({}), so the matrix or a block of it may be singular. Check "
        "that every body is held, and try -options_file mumps.opts",
        KSPConvergedReasons[reason]);
  }
}

bool LinearSolver::fall_back(KSPConvergedReason reason, bool short_of_memory) {
  const auto tell = [this](const std::string& text) {
    say(root_.space().comm(), "Notice: " + text);
    return true;
  };
  if (preconditioner_failed_) {
    if (!needs_.automatic) return false;
    if (!std::exchange(needs_.robust, true)) {
      needs_.pieces = true;
      return tell("the linear solver did not converge. Trying it with more smoothing, by direct pieces.");
    }
    if (!can_afford_direct_solve(model_)) return false;
    needs_.automatic = false;
    return tell("the linear solver still did not converge. Going on with a direct solve, which takes more memory.");
  }
  if (reason > 0 && find_option("pc_frontal_precision") == "single") {
    needs_.exact = true;
    settings_.reset();
    if (find_option("pc_frontal_precision")) set_option("pc_frontal_precision", "double");
    return tell("a factor in single precision is too inaccurate here. Going on with -pc_frontal_precision double.");
  }
  if (plan_.chose_frontal && !short_of_memory) {
    needs_.full_pivoting = true;
    return tell("the factorisation `frontal` met a bad pivot. Trying MUMPS, which is slower but pivots freely.");
  }
  // In a tree, MUMPS's want of working space only shows as a breakdown.
  if (plan_.mumps.empty() || (plan_.direct && !short_of_memory)) return false;
  std::vector<long> margins;
  for (const std::string& prefix : plan_.mumps) {
    margins.push_back(std::clamp(3 * std::lround(real_option(prefix + "mat_mumps_icntl_14", 0)), 40L, 1000L));
  }
  settings_.reset();
  for (std::size_t i = 0; i < margins.size(); ++i)
    set_option(plan_.mumps[i] + "mat_mumps_icntl_14", std::to_string(margins[i]));
  return tell(fmt::format("MUMPS has failed. Trying it with {} % more working space than its estimate.", margins[0]));
}

}  // namespace piola
