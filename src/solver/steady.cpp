#include "piola/solver/steady.hpp"

#include <fmt/core.h>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/system/states.hpp"

namespace piola {
namespace {

Owned<SNES> create_snes(MPI_Comm comm) {
  Owned<SNES> snes;
  check(SNESCreate(comm, snes.out()));
  return snes;
}

PetscErrorCode residual(SNES /*snes*/, Vec state, Vec rows, void* newton) {
  return guarded([&] { static_cast<Newton*>(newton)->residual(state, rows); });
}

PetscErrorCode jacobian(SNES /*snes*/, Vec state, Mat matrix, Mat shell, void* newton) {
  return guarded([&] {
    static_cast<Newton*>(newton)->update_jacobian(state);
    if (matrix != shell) assemble(matrix);
  });
}

const char* task_of(Regime regime) {
  if (regime == Regime::projection) return "The projection of the initial fields";
  return regime == Regime::prestress ? "The solve for the prestress" : "The steady solve";
}

}  // namespace

Steady::Steady(const Model& model, Regime regime, std::span<const double> guess)
    : equations_(model, regime),
      state_(equations_.create_state()),
      trial_(equations_.create_state()),
      snes_(create_snes(model.mesh.comm)),
      newton_(equations_, snes_) {
  equations_.store(guess, state_);
  check(SNESSetFunction(snes_, nullptr, residual, &newton_));
  check(SNESSetJacobian(snes_, newton_.matrix(), newton_.matrix(), jacobian, &newton_));
  check(SNESSetFromOptions(snes_));
}

std::optional<std::string> Steady::solve(double load) {
  const double shift = equations_.regime() == Regime::projection ? 1 / equations_.units().time : 0;
  check(VecCopy(state_, trial_));
  newton_.begin({0, shift, load}, nullptr, trial_);
  check(SNESSolve(snes_, nullptr, trial_));
  if (std::optional<std::string> cause = newton_.end()) return cause;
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
    const std::optional<std::string> cause = solve(load + rise);
    if (!cause) {
      load += rise;
      rise *= 2;
      if (load < 1) say(comm, fmt::format("Solved at {:.4g} % of the load.", 100 * load));
      continue;
    }
    if (equations_.regime() != Regime::steady || rise / 4 < least_rise) {
      const std::string reached = load > 0 ? fmt::format(" beyond {:.4g} % of the load", 100 * load) : "";
      throw solver_error(fmt::format("{} failed{}: {}.", task_of(equations_.regime()), reached, *cause));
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
