#include "piola/solver/steady.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "piola/input/case/solid_formulas.hpp"
#include "piola/petsc/arrays.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"

namespace piola {
namespace {

Owned<SNES> create_snes(MPI_Comm comm) {
  Owned<SNES> snes;
  check(SNESCreate(comm, snes.out()));
  return snes;
}

PetscErrorCode residual(SNES /*snes*/, Vec state, Vec result, void* newton) {
  return guarded([&] { static_cast<Newton*>(newton)->residual(state, result); });
}

PetscErrorCode jacobian(SNES /*snes*/, Vec state, Mat matrix, Mat shell, void* newton) {
  return guarded([&] {
    static_cast<Newton*>(newton)->update_jacobian(state);
    if (matrix != shell) assemble(matrix);
  });
}

std::string task_of(const Equations& equations) {
  if (equations.regime() == Regime::projection) return "projection of the initial fields";
  return equations.regime() == Regime::prestress ? "solve for the prestress" : "steady solve";
}

/// A projection is a step of backward Euler from the velocity in `state`, with inertia and pressure alone.
void begin_stage(Equations& equations, double load, Vec state) {
  if (equations.regime() != Regime::projection) return equations.begin({0, 0, load}, nullptr, state);
  const double shift = 1 / equations.units().time;
  const Owned<Vec> history = equations.create_state();
  check(VecAXPBY(history, -shift, 0, state));
  equations.begin({0, shift, load}, history, state);
}

/// Whether a boundary is displaced from a state at rest, in a problem that is nonlinear in that displacement.
bool displaces_from_rest(Equations& equations, Vec state, Vec scratch) {
  const Model& model = equations.model();
  PetscReal size = 0;
  check(VecNorm(state, NORM_INFINITY, &size));
  const auto is_linear = [](const SolidSettings& solid) { return solid.formulas->law->traits.is_linear; };
  if (equations.regime() != Regime::steady || size > 0) return false;
  if (!model.has_fluid() && std::ranges::all_of(model.setup.solids, is_linear)) return false;
  check(VecCopy(state, scratch));
  begin_stage(equations, 1, scratch);
  const ReadEntries given(scratch);
  bool displaces = false;
  for (PetscInt i = 0; i < std::ssize(given); ++i) {
    const Unknown kind = model.layout.kind(i);
    displaces = displaces || (given[i] != 0 && (kind == Unknown::displacement || kind == Unknown::mesh));
  }
  return on_any_rank(model.mesh.comm, displaces);
}

}  // namespace

bool needs_projection(const Model& model, std::span<const double> values) {
  if (!model.has_fluid()) return false;
  Equations equations(model, Regime::projection);
  const Owned<Vec> state = equations.create_state();
  const Owned<Vec> constrained = equations.create_state();
  equations.store(values, state);
  check(VecCopy(state, constrained));
  begin_stage(equations, 1, constrained);
  const bool folds = equations.residual(constrained, state).has_value();
  // The unknowns that the projection holds have a residual of round-off.
  const ReadEntries residual(state);
  bool moves = folds;
  for (PetscInt i = 0; i < std::ssize(residual); ++i) {
    moves = moves ||
            (residual[i] != 0 && !equations.constraints().is_fixed(i) && model.layout.kind(i) != Unknown::displacement);
  }
  return on_any_rank(model.mesh.comm, moves);
}

Steady::Steady(const Model& model, Regime regime, std::span<const double> guess, StopRequested stop_requested)
    : equations_(model, regime),
      stop_requested_(std::move(stop_requested)),
      state_(equations_.create_state()),
      trial_(equations_.create_state()),
      snes_(create_snes(model.mesh.comm)),
      newton_(equations_, snes_, [this](PetscInt iteration, double reduction) { monitor(iteration, reduction); }) {
  equations_.store(guess, state_);
  check(SNESSetFunction(snes_, nullptr, residual, &newton_));
  check(SNESSetJacobian(snes_, newton_.matrix(), newton_.matrix(), jacobian, &newton_));
  check(SNESSetFromOptions(snes_));
}

void Steady::monitor(PetscInt iteration, double reduction) const {
  if (iteration > 0 && equations_.regime() != Regime::projection) {
    say(equations_.model().mesh.comm,
        fmt::format("Newton iteration {}: the residual is {:.2e} of the first", iteration, reduction));
  }
  if (!stop_requested_ || !stop_requested_()) return;
  throw Interrupted(fmt::format("the {} had not converged after {} iterations", task_of(equations_), iteration));
}

std::optional<SolveFailure> Steady::iterate() {
  newton_.begin();
  check(SNESSolve(snes_, nullptr, trial_));
  return newton_.end();
}

std::optional<SolveFailure> Steady::attempt(double load, bool plain_penalty_first) {
  check(VecCopy(state_, trial_));
  if (slope_ != nullptr) check(VecAXPY(trial_, load - load_, slope_));
  begin_stage(equations_, load, trial_);
  if (plain_penalty_first) {
    equations_.solid().set_stiffening(false);
    std::optional<SolveFailure> failure = iterate();
    equations_.solid().set_stiffening(true);
    if (failure) return failure;
  }
  return iterate();
}

std::optional<SolveFailure> Steady::solve(double load) {
  std::optional<SolveFailure> failure = attempt(load, false);
  // In a nearly incompressible solid the early iterates have huge pressures, and a penalty that follows them can lead
  // Newton's method astray.
  if (failure && !failure->is_final && solves_solid(equations_.regime()) && equations_.solid().can_stiffen()) {
    say(equations_.model().mesh.comm, "Starting again, with a penalty that at first ignores the solid's stress.");
    if (!attempt(load, true)) failure.reset();
  }
  if (failure) return failure;
  if (slope_ != nullptr) check(VecAXPBYPCZ(slope_, 1 / (load - load_), -1 / (load - load_), 0, trial_, state_));
  check(VecCopy(trial_, state_));
  load_ = load;
  if (equations_.regime() == Regime::steady) solution_.emplace(equations_, state_);
  return std::nullopt;
}

void Steady::advance(const Observer& observe) {
  constexpr double least_rise = 1.0 / 1024;
  const MPI_Comm comm = equations_.model().mesh.comm;
  const double start = MPI_Wtime();
  // A displaced boundary would crush the cells beside it in the first guess, and from there Newton's method may find a
  // buckled state that the body never reaches. So a small first stage finds how the whole body follows.
  if (displaces_from_rest(equations_, state_, trial_)) {
    slope_ = equations_.create_state();
    check(VecZeroEntries(slope_));
  }
  std::optional<SolveFailure> fold;
  double load_of_fold = 0;
  for (double rise = slope_ != nullptr ? least_rise : 1; load_ < 1;) {
    rise = std::min(rise, 1 - load_);
    const double load = load_;
    const std::optional<SolveFailure> failure = solve(load + rise);
    if (!failure) {
      rise = load == 0 && slope_ != nullptr ? 1 : 2 * rise;
      if (load_ < 1) say(comm, fmt::format("Solved at {:.4g} % of the load.", 100 * load_));
      continue;
    }
    if (failure->kind == SolveFailure::Kind::fold) std::tie(fold, load_of_fold) = std::pair(failure, load + rise);
    // Round-off is in proportion to the load.
    const bool is_final = failure->is_final || failure->kind == SolveFailure::Kind::round_off;
    if (is_final || equations_.regime() == Regime::projection || rise / 4 < least_rise) {
      const std::string reached = load > 0 ? fmt::format(" beyond {:.4g} % of the load", 100 * load) : "";
      // Newton's method often gives up just short of a fold.
      const bool nears_fold = !is_final && load > 0 && load_of_fold > load + rise && load_of_fold < 1.1 * load;
      const std::string beyond = nears_fold ? fmt::format(" At {:.4g} % {}.", 100 * load_of_fold, fold->event) : "";
      throw solver_error(fmt::format("The {} failed{}: {}.{} {}", task_of(equations_), reached, failure->event, beyond,
                                     likely_cause(equations_, nears_fold ? *fold : *failure, state_)));
    }
    say(comm, fmt::format("No solution at {:.4g} % of the load; trying {:.4g} %.", 100 * (load + rise),
                          100 * (load + rise / 4)));
    rise /= 4;
  }
  observe({0, 0, newton_.take_newton_iterations(), newton_.take_linear_iterations(), MPI_Wtime() - start});
}

Snapshot Steady::snapshot() const {
  Snapshot snapshot = empty_snapshot(equations_.model());
  snapshot.steady = true;
  snapshot.states.push_back(pack_state(equations_.model(), values(), 0));
  return snapshot;
}

}  // namespace piola
