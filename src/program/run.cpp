#include <fmt/core.h>

#include <algorithm>
#include <stdexcept>

#include "piola/input/options/option_names.hpp"
#include "piola/input/options/option_table.hpp"
#include "piola/input/options/options.hpp"
#include "piola/mesh/reading/prepared.hpp"
#include "piola/output/recorder.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/piola.hpp"
#include "piola/program/failures.hpp"
#include "piola/program/memory.hpp"
#include "piola/program/summary.hpp"
#include "piola/solver/linear/defaults.hpp"
#include "piola/solver/simulation.hpp"
#include "piola/system/conditions/constraints.hpp"
#include "piola/system/states/transfer.hpp"
#include "piola/system/terms/surfaces.hpp"

namespace piola {
namespace {

using StepObserver = std::function<void(const Step&)>;

void warn_of_unused(MPI_Comm comm, const Options& options) {
  std::vector<std::string> unused = unread_options();
  std::erase_if(unused, [&](const std::string& name) { return options.find(name) == nullptr; });
  const std::string warning = unused_options_warning(unused);
  if (!warning.empty()) warn(comm, warning);
}

void say_where(const Model& model) {
  say(model.mesh.comm, fmt::format("The results are in {}", model.setup.output.directory.string()));
}

/// Runs `work`. A steady, prestress or projection solve that is told to stop has no state to resume from, so it fails.
template <class Work>
auto failing_if_interrupted(const Recorder& recorder, const Work& work) try {
  return work();
} catch (const Interrupted& interrupted) {
  throw solver_error(fmt::format("Stopped by {}: {}. Run it again with more time.",
                                 recorder.stop_reason().value_or("a signal"), interrupted.what()));
}

/// Collective. A support's formulas are judged where they are sampled, which -check would never reach.
void check_supports(const Model& model) {
  collectively(model.mesh.comm, [&] {
    for (const Side& side : model.sides) {
      if (side.region == Region::solid) support_laws(model, side);
    }
  });
}

/// For -check: throws an input error if the run that -initial_from names does not fit the model.
void check_earlier_state(const Model& model) {
  if (!model.setup.time.initial_from) return;
  std::vector<double> values(model.layout.local_count());
  say(model.mesh.comm,
      transfer_state(read_earlier_state(model.mesh.comm, *model.setup.time.initial_from), model, values));
}

void solve(Model& model, const Options& options, Recorder& recorder, FailureHandler& failures,
           const StepObserver& observe) {
  const std::unique_ptr<Simulation> simulation = failing_if_interrupted(recorder, [&] {
    const std::optional<Snapshot> start = recorder.open();
    const auto stop_requested = [&recorder] { return recorder.stop_requested(); };
    return start_simulation(model, start, stop_requested, recorder.take_earlier_state());
  });
  const auto snapshot = [&] { return simulation->snapshot(); };
  bool options_checked = false;
  const auto record = [&](const StepReport& report) {
    const bool goes_on = recorder.record(*simulation->solution(), report, snapshot);
    if (report.newton_iterations > 0 && !std::exchange(options_checked, true)) warn_of_unused(model.mesh.comm, options);
    if (observe) observe({recorder.columns(), recorder.last_row()});
    return goes_on;
  };
  try {
    failing_if_interrupted(recorder, [&] { simulation->advance(record); });
  } catch (const std::exception&) {
    const bool can_write = failures.await_all().status() != Status::output_failed;
    if (can_write && simulation->solution() != nullptr) {
      recorder.finish(*simulation->solution(), snapshot);
      say_where(model);
    }
    throw;
  }
  recorder.finish(*simulation->solution(), snapshot);
  recorder.print_results();
}

void run_case(MPI_Comm comm, const Options& options, FailureHandler& failures, const StepObserver& observe) {
  if (options.find("mesh_prepare") != nullptr) return prepare_mesh(comm, options);
  const double started = MPI_Wtime();
  const Case setup = read_case(comm, options);
  check_solver_types(options.petsc_options());
  const Mesh mesh =
      load_mesh(comm, setup.mesh, setup.order, [&](const MeshSize& size) { check_memory(comm, setup, size); });
  Model model(setup, mesh);
  if (setup.time.steady) check_solid_is_held(model, Regime::steady);
  if (setup.prestress_pressure) check_solid_is_held(model, Regime::prestress);
  check_supports(model);
  Recorder recorder(model, options);
  say(comm, summary_text(model));
  if (setup.check_only) return check_earlier_state(model);
  solve(model, options, recorder, failures, observe);
  const double seconds = MPI_Wtime() - started;
  say(comm,
      fmt::format("The run took {}. Its peak memory was {}.",
                  seconds < 10 ? fmt::format("{:.2f} s", seconds) : duration_text(seconds), peak_memory_text(comm)));
  say_where(model);
}

}  // namespace

double Step::operator[](const std::string& column) const {
  const auto found = std::ranges::find(columns, column);
  if (found == columns.end()) throw std::out_of_range("The history has no column " + column);
  return values[found - columns.begin()];
}

int run(const std::vector<std::string>& arguments, const StepObserver& observe) {
  static const MpiSession mpi;
  const MPI_Comm comm = MPI_COMM_WORLD;
  FailureHandler failures(comm);
  std::optional<Session> petsc;
  try {
    const Options options = read_options(comm, arguments);
    if (options.wants_version() || options.wants_help()) {
      say(comm, options.wants_version() ? "Piola " PIOLA_VERSION : help_text());
      return 0;
    }
    petsc.emplace(options.petsc_options());
    run_case(comm, options, failures, observe);
    return 0;
  } catch (const std::exception&) {
    const Failure failure = failures.await_all();
    if (rank_of(comm) == 0) fmt::print(stderr, "piola: error: {}\n", failure.what());
    return static_cast<int>(failure.status());
  }
}

}  // namespace piola
