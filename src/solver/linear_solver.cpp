#include "piola/solver/linear_solver.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/petsc/versions.hpp"
#include "piola/solver/blocked/row_groups.hpp"

namespace piola {
namespace {

LinearSolver& solver_of(PC pc) {
  void* solver = nullptr;
  check(PCShellGetContext(pc, &solver));
  return *static_cast<LinearSolver*>(solver);
}

PetscErrorCode multiply(Mat shell, Vec x, Vec y) {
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

}  // namespace

LinearSolver::LinearSolver(Equations& equations, SNES snes, bool exact)
    : pinned_(equations),
      snes_(snes),
      jacobian_(equations),
      root_(Space(equations), false, [this] { return shared(jacobian_.condensed()); }),
      exact_(exact),
      own_tolerance_(!find_option("ksp_rtol") && !find_option("ksp_atol")) {
  const PetscInt count = equations.model().layout.state_count();
  check(MatCreateShell(root_.space().comm(), count, count, PETSC_DETERMINE, PETSC_DETERMINE, &jacobian_, shell_.out()));
  check(MatShellSetOperation(shell_, MATOP_MULT, reinterpret_cast<ShellOperation>(multiply)));
  check(MatCreateVecs(jacobian_.condensed(), traces_.out(), right_side_.out()));
  KSP outer = nullptr;
  check(SNESGetKSP(snes, &outer));
  take_over(outer);
}

void LinearSolver::create_krylov() {
  DirectSolvers found = set_solver_defaults(root_, exact_, defaults_);
  // A default from an earlier call now passes for the user's choice.
  direct_.frontal.insert(direct_.frontal.end(), found.frontal.begin(), found.frontal.end());
  direct_.mumps = std::move(found.mumps);
  check(KSPCreate(root_.space().comm(), krylov_.out()));
  check(PetscObjectIncrementTabLevel(krylov_.object(), reinterpret_cast<PetscObject>(snes_), 1));
  set_passive_dm(krylov_, root_.dm());
  check(KSPSetOperators(krylov_, jacobian_.condensed(), jacobian_.condensed()));
  check(KSPSetFromOptions(krylov_));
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
  pinned_.expire();
  jacobian_.update(state, lead);
  if (!solves_directly()) multiply_by_groups(jacobian_.condensed());
  factor_is_new_ = true;
  if (krylov_ == nullptr) create_krylov();
  assemble(shell_);
}

PetscInt LinearSolver::solve(Vec right_side, Vec solution) {
  constexpr int most_tries = 6;
  jacobian_.condense(right_side, right_side_, solution);
  PetscInt iterations = 0;
  for (int tries = 0; tries < most_tries; ++tries) {
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    pass_on_settings();
    check(KSPSolve(krylov_, right_side_, traces_));
    check(KSPGetConvergedReason(krylov_, &reason));
    check(KSPGetIterationNumber(krylov_, &iterations));
    if (reason > 0 && !is_inaccurate()) {
      failure_.clear();
      jacobian_.back_substitute(traces_, solution);
      break;
    }
    const bool retry = diagnose(reason, iterations);
    // A factorisation that has failed stays failed, at any depth of the tree, so the tree is built anew.
    krylov_.reset();
    create_krylov();
    factor_is_new_ = true;
    if (!retry) break;
  }
  return iterations;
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

  PetscReal relative = 0;
  PetscReal absolute = 0;
  PetscReal divergence = 0;
  PetscInt most = 0;
  check(KSPGetTolerances(krylov_, &relative, &absolute, &divergence, &most));
  check(KSPSetTolerances(krylov_, eisenstat_walker == PETSC_TRUE ? outer_tolerance : relative,
                         own_tolerance_ ? good_enough_ : absolute, divergence, most));
  pinned_.offer_to(krylov_);
}

bool LinearSolver::is_inaccurate() {
  if (!std::exchange(factor_is_new_, false) || std::ranges::count(direct_.frontal, "") == 0) return false;
  if (find_option("ksp_type") != "preonly" || find_option("ksp_reuse_preconditioner")) return false;
  Owned<Vec> residual;
  std::array<PetscReal, 2> norms{};
  check(VecDuplicate(traces_, residual.out()));
  check(MatResidual(jacobian_.condensed(), right_side_, traces_, residual));
  check(VecNorm(residual, NORM_2, &norms[0]));
  check(VecNorm(right_side_, NORM_2, &norms[1]));
  return !(norms[0] <= (exact_ ? 1e-5 : 1e-2) * norms[1]);
}

bool LinearSolver::diagnose(KSPConvergedReason reason, PetscInt iterations) {
  PC pc = nullptr;
  check(KSPGetPC(krylov_, &pc));
  const bool short_of_memory = on_any_rank(root_.space().comm(), lacks_memory(pc));
  if (short_of_memory) {
    failure_ = "MUMPS ran out of memory, also with more working space. Use more nodes, or -options_file coupled.opts";
  } else if (reason == KSP_DIVERGED_ITS) {
    failure_ = fmt::format(
        "the linear solver did not converge in {} iterations. Try -options_file coupled.opts or "
        "mumps.opts, and watch -ksp_monitor",
        iterations);
  } else {
    failure_ = fmt::format(
        "the linear solver broke down ({}), so the matrix or a block of it may be singular. Check "
        "that every body is held, and try -options_file mumps.opts",
        KSPConvergedReasons[reason]);
  }
  if (reason == KSP_DIVERGED_ITS) return false;

  if (reason > 0 && !std::exchange(exact_, true)) {
    set_option("pc_frontal_precision", "double");
    return true;
  }
  if (!direct_.frontal.empty()) {
    for (const std::string& prefix : std::exchange(direct_.frontal, {})) set_option(prefix + "pc_type", "lu");
    return true;
  }
  // In a tree, MUMPS's want of working space only shows as a breakdown.
  if (direct_.mumps.empty() || (solves_directly() && !short_of_memory)) return false;
  for (const std::string& prefix : direct_.mumps) {
    const std::string margin = prefix + "mat_mumps_icntl_14";
    set_option(margin, std::to_string(std::clamp(3 * std::lround(real_option(margin, 0)), 40L, 1000L)));
  }
  return true;
}

}  // namespace piola
