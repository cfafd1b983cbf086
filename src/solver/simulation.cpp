#include "piola/solver/simulation.hpp"

#include "piola/petsc/collective.hpp"
#include "piola/solver/steady.hpp"
#include "piola/solver/transient.hpp"
#include "piola/system/states.hpp"

namespace piola {
namespace {

std::vector<double> solve_once(const Model& model, Regime regime, const std::vector<double>& values) {
  Steady problem(model, regime, values);
  problem.advance([](const StepReport&) { return true; });
  return problem.values();
}

std::vector<double> first_values(const Model& model) {
  std::vector<double> values = initial_values(model);
  if (needs_projection(model, values)) {
    say(model.mesh.comm, "Projecting the initial fields.");
    values = solve_once(model, Regime::projection, values);
  }
  set_initial_pressure(model, values);
  return values;
}

}  // namespace

std::unique_ptr<Simulation> start_simulation(Model& model, const std::optional<Snapshot>& start) {
  if (model.setup.prestress_pressure) {
    say(model.mesh.comm, "Finding the prestress.");
    model.prestrain = solve_once(model, Regime::prestress, std::vector<double>(model.layout.local_count()));
  }
  const bool steady = model.setup.time.steady;
  if (start && !steady && !start->steady) return std::make_unique<Transient>(model, *start);
  const std::vector<double> values = start ? unpack_state(model, start->states.back()) : first_values(model);
  if (steady) return std::make_unique<Steady>(model, Regime::steady, values);
  return std::make_unique<Transient>(model, values);
}

}  // namespace piola
