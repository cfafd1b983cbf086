#include "piola/solver/step_control.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <limits>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/option_database.hpp"

namespace piola {
namespace {

/// Of a step: a difference of times that is only round-off.
constexpr double sliver = 1e-6;

bool has_time_derivative(Unknown kind) {
  return kind == Unknown::fluid_cell || kind == Unknown::solid_cell || kind == Unknown::displacement;
}

/// Collective.
double share_with_time_derivative(const Model& model) {
  std::array<double, 2> counts{0, static_cast<double>(model.layout.state_count())};
  for (PetscInt i = 0; i < model.layout.state_count(); ++i)
    counts[0] += has_time_derivative(model.layout.kind(i)) ? 1 : 0;
  reduce_in_place(model.mesh.comm, counts, MPI_SUM);
  return counts[0] / counts[1];
}

}  // namespace

StepControl::StepControl(const Equations& equations, TS ts)
    : equations_(equations),
      ts_(ts),
      settings_(equations.model().setup.time),
      shortest_(real_option("ts_adapt_dt_min", settings_.step / 1024)) {
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts, &adapt));
  check(TSAdaptSetType(adapt, TSADAPTNONE));
  check(TSSetExactFinalTime(ts, TS_EXACTFINALTIME_STEPOVER));
  check(TSSetMaxSNESFailures(ts, -1));
  check(TSSetMaxStepRejections(ts, 30));
  check(TSSetErrorIfStepFails(ts, PETSC_FALSE));
  check(TSSetMaxTime(ts, std::numeric_limits<double>::max()));
  // With both limits at their largest, TSStep takes them for unset and refuses.
  check(TSSetMaxSteps(ts, std::numeric_limits<PetscInt>::max() - 1));
  // A start from rest has a relative error of order 1 at any step.
  if (find_option("ts_adapt_type").value_or("none") != "none") {
    default_option("ts_adapt_dt_min", fmt::format("{}", settings_.step / 100));
  }
}

void StepControl::start(double stored_step) {
  TSAdapt adapt = nullptr;
  TSAdaptType type = nullptr;
  PetscReal time = 0;
  check(TSGetAdapt(ts_, &adapt));
  check(TSAdaptGetType(adapt, &type));
  check(TSGetTime(ts_, &time));
  adaptive_ = std::string(type) != TSADAPTNONE;
  if (settings_.end) check(TSSetMaxTime(ts_, *settings_.end - sliver * settings_.step));
  if (settings_.max_steps) {
    check(TSSetMaxSteps(ts_, std::min<std::int64_t>(*settings_.max_steps, std::numeric_limits<PetscInt>::max())));
  }
  if (adaptive_) {
    tolerances_ = equations_.create_state();
    take(stored_step > 0 ? stored_step : settings_.step);
    return;
  }
  const double dt = settings_.step;
  const bool recovering = stored_step > 0 && stored_step < (1 - sliver) * dt;
  to_grid_ = recovering ? dt * std::ceil(time / dt + sliver) - time : dt;
  take(recovering ? std::min(stored_step, to_grid_) : dt);
}

// Unless -ts_atol is given, each field is judged against its own largest value.
void StepControl::weigh(Vec candidate) {
  if (!adaptive_) return;
  const Layout& layout = equations_.model().layout;
  const ReadEntries state(candidate);
  const std::vector<double>& units = equations_.units().unknowns;
  std::array<double, static_cast<int>(Unknown::none)> largest{};
  for (PetscInt i = 0; i < layout.state_count(); ++i) {
    double& bound = largest[static_cast<int>(layout.kind(i))];
    bound = std::max(bound, std::abs(state[i]));
  }
  reduce_in_place(equations_.model().mesh.comm, largest, MPI_MAX);
  // TS takes the mean square over all unknowns, so the algebraic ones would dilute it.
  const double weight = std::sqrt(share_with_time_derivative(equations_.model()));
  const double relative = weight * real_option("ts_rtol", 1e-4);
  check(TSSetTolerances(ts_, PETSC_DEFAULT, tolerances_, relative, nullptr));
  const double absolute = weight * real_option("ts_atol", -1);
  const WriteEntries tolerances(tolerances_);
  for (PetscInt i = 0; i < layout.state_count(); ++i) {
    const double own = absolute >= 0 ? absolute / units[i] : relative * largest[static_cast<int>(layout.kind(i))];
    tolerances[i] = has_time_derivative(layout.kind(i)) ? std::max(own, 1e-100) : PETSC_INFINITY;
  }
}

void StepControl::plan_next(double last_step) {
  if (adaptive_) {
    PetscReal chosen = 0;
    check(TSGetTimeStep(ts_, &chosen));
    take(chosen);
    return;
  }
  const double dt = settings_.step;
  to_grid_ -= last_step;
  if (to_grid_ < sliver * dt) to_grid_ = dt;
  // BDF2 is stable while a step at most doubles. A step that the end has shortened says nothing about the next.
  const bool was_cut = last_step < (1 - sliver) * std::min(planned_, taken_);
  const double longest = 2 * (was_cut ? last_step : planned_);
  take(to_grid_ < (1 + sliver) * longest ? to_grid_ : longest);
}

// Without a limit, steps that halve would creep up to a fold for ever.
bool StepControl::can_shorten() const {
  PetscReal step = 0;
  check(TSGetTimeStep(ts_, &step));
  return real_option("ts_adapt_scale_solve_failed", 0.25) * step >
         (1 - sliver) * std::max(shortest_, sliver * settings_.step);
}

void StepControl::take(double step) {
  PetscReal time = 0;
  check(TSGetTime(ts_, &time));
  planned_ = step;
  const double left = settings_.end ? *settings_.end - time : HUGE_VAL;
  taken_ = left > sliver * settings_.step && left < (1 + sliver) * step ? left : step;
  check(TSSetTimeStep(ts_, taken_));
}

}  // namespace piola
