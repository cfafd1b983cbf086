#include "piola/solver/simulation.hpp"

#include "piola/petsc/collective.hpp"
#include "piola/solver/steady.hpp"
#include "piola/solver/transient.hpp"
#include "piola/system/states/initial.hpp"
#include "piola/system/states/transfer.hpp"

namespace piola {
namespace {

std::vector<double> solve_once(const Model& model, Regime regime, const std::vector<double>& values,
                               const StopRequested& stop_requested) {
  Steady problem(model, regime, values, stop_requested);
  problem.advance([](const StepReport&) { return true; });
  return problem.values();
}

std::vector<double> first_values(const Model& model, const std::optional<EarlierState>& earlier,
                                 const StopRequested& stop_requested) {
  const Case& setup = model.setup;
  std::vector<double> values = initial_values(model);
  if (earlier) say(model.mesh.comm, transfer_state(*earlier, model, values));
  // A steady solve only takes them as its first guess, and rest is a good one.
  const bool is_given = earlier || model.exact || !setup.initial_velocity.is_zero() ||
                        !setup.initial_solid_velocity.is_zero() || !setup.initial_displacement.is_zero();
  const std::vector<double> unprojected = values;
  // The projection's own pressure starts from 0, and means nothing afterwards.
  copy_pressure(model, std::vector<double>(values.size()), values);
  if ((is_given || !setup.time.steady) && needs_projection(model, values)) {
    say(model.mesh.comm, "Projecting the initial fields.");
    values = solve_once(model, Regime::projection, values, stop_requested);
  }
  copy_pressure(model, unprojected, values);
  return values;
}

}  // namespace

std::unique_ptr<Simulation> start_simulation(Model& model, const std::optional<Snapshot>& start,
                                             const StopRequested& stop_requested,
                                             const std::optional<EarlierState>& earlier) {
  if (model.setup.prestress_pressure) {
    say(model.mesh.comm,
        finds_unloaded_shape(model.setup.solids) ? "Finding the unloaded shape." : "Finding the prestress.");
    const std::vector<double> rest(model.layout.local_count());
    model.prestrain = solve_once(model, Regime::prestress, rest, stop_requested);
  }
  const bool steady = model.setup.time.steady;
  if (start && !steady && !start->steady) return std::make_unique<Transient>(model, *start);
  const std::vector<double> values =
      start ? unpack_state(model, start->states.back()) : first_values(model, earlier, stop_requested);
  if (steady) return std::make_unique<Steady>(model, Regime::steady, values, stop_requested);
  return std::make_unique<Transient>(model, values);
}

}  // namespace piola
