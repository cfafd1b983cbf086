#include "piola/solver/steady.hpp"

#include <fmt/core.h>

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

std::optional<SolveFailure> Steady::solve(double load) {
  check(VecCopy(state_, trial_));
  begin_stage(equations_, load, trial_);
  newton_.begin();
  check(SNESSolve(snes_, nullptr, trial_));
  if (std::optional<SolveFailure> failure = newton_.end()) return failure;
  check(VecCopy(trial_, state_));
  if (equations_.regime() == Regime::steady) solution_.emplace(equations_, state_);
  return std::nullopt;
}

void Steady::advance(const Observer& observe) {
  constexpr double least_rise = 1.0 / 1024;
  const MPI_Comm comm = equations_.model().mesh.comm;
  const double start = MPI_Wtime();
  double load = 0;
  for (double rise = 1; load < 1;) {
    rise = std::min(rise, 1 - load);
    const std::optional<SolveFailure> failure = solve(load + rise);
    if (!failure) {
      load += rise;
      rise *= 2;
      if (load < 1) say(comm, fmt::format("Solved at {:.4g} % of the load.", 100 * load));
      continue;
    }
    // Round-off is in proportion to the load.
    const bool is_final = failure->is_final || failure->kind == SolveFailure::Kind::round_off;
    if (is_final || equations_.regime() == Regime::projection || rise / 4 < least_rise) {
      const std::string reached = load > 0 ? fmt::format(" beyond {:.4g} % of the load", 100 * load) : "";
      throw solver_error(fmt::format("The {} failed{}: {}. {}", task_of(equations_), reached, failure->event,
                                     likely_cause(equations_, *failure, state_)));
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
