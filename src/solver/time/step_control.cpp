#include "piola/solver/time/step_control.hpp"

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

constexpr std::array evolving_kinds{Unknown::fluid_cell, Unknown::solid_cell, Unknown::displacement};

double relative_tolerance() { return real_option("ts_rtol", 1e-4); }

}  // namespace

StepControl::StepControl(const Equations& equations, TS ts)
    : equations_(equations),
      ts_(ts),
      settings_(equations.model().setup.time),
      shortest_(real_option("ts_adapt_dt_min", settings_.step / 1024)) {
  TSAdapt adapt = nullptr;
  check(TSGetAdapt(ts, &adapt));
  check(TSAdaptSetType(adapt, TSADAPTNONE));
  // BDF2 is stable while a step at most doubles, and generalised alpha's rate goes by the last step's length.
  check(TSAdaptSetClip(adapt, 0.1, 2));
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
    check(TSAdaptGetStepLimits(adapt, &shortest_adaptive_, nullptr));
    find_evolving_fields();
    loads_.emplace(settings_.loads, equations_.model().mesh, relative_tolerance());
    take(stored_step > 0 ? stored_step : settings_.step);
    return;
  }
  const double dt = settings_.step;
  const bool recovering = stored_step > 0 && stored_step < (1 - sliver) * dt;
  to_grid_ = recovering ? dt * std::ceil(time / dt + sliver) - time : dt;
  take(recovering ? std::min(stored_step, to_grid_) : dt);
}

// TS takes one mean square over all unknowns. With these weights on the tolerances it becomes the sum of the fields'
// mean squares, so that neither the algebraic unknowns nor a large field dilute a small one.
void StepControl::find_evolving_fields() {
  const Model& model = equations_.model();
  const PetscInt count = model.layout.state_count();
  for (PetscInt i = 0; i < count; ++i) {
    const auto* kind = std::ranges::find(evolving_kinds, model.layout.kind(i));
    fields_.push_back(kind == evolving_kinds.end() ? -1 : static_cast<int>(kind - evolving_kinds.begin()));
  }
  for (int n = 0; n < std::ssize(model.lumped); ++n) {
    const PetscInt i = model.layout.lumped(n);
    if (model.lumped[n].differential && i < count) fields_[i] = static_cast<int>(evolving_kinds.size()) + n;
  }
  weights_.assign(evolving_kinds.size() + model.lumped.size(), 0);
  for (const int field : fields_) {
    if (field >= 0) ++weights_[field];
  }
  reduce_in_place(model.mesh.comm, weights_, MPI_SUM);
  const auto total = static_cast<double>(global_count(model.mesh.comm, count));
  const bool takes_mean = find_option("ts_adapt_wnormtype").value_or("2") == "2";
  for (double& weight : weights_) weight = takes_mean ? std::sqrt(weight / total) : 1;
  absolute_ = equations_.create_state();
  relative_ = equations_.create_state();
}

// Unless -ts_atol is given, each field is judged against its own largest value.
void StepControl::weigh(Vec candidate) {
  if (!adaptive_) return;
  const ReadEntries state(candidate);
  std::vector<double> largest(weights_.size());
  for (std::size_t i = 0; i < state.size(); ++i) {
    if (fields_[i] >= 0) largest[fields_[i]] = std::max(largest[fields_[i]], std::abs(state[i]));
  }
  reduce_in_place(equations_.model().mesh.comm, largest, MPI_MAX);
  const double rtol = relative_tolerance();
  const double atol = real_option("ts_atol", -1);
  check(TSSetTolerances(ts_, PETSC_DEFAULT, absolute_, PETSC_DEFAULT, relative_));
  const WriteEntries absolute(absolute_);
  const WriteEntries relative(relative_);
  for (std::size_t i = 0; i < state.size(); ++i) {
    const int field = fields_[i];
    absolute[i] = PETSC_INFINITY;
    relative[i] = 0;
    if (field < 0) continue;
    const double own = atol >= 0 ? atol / equations_.units().unknowns[i] : rtol * largest[field];
    absolute[i] = std::max(weights_[field] * own, 1e-100);
    relative[i] = weights_[field] * rtol;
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
  const double left = settings_.end ? *settings_.end - time : HUGE_VAL;
  planned_ = step;
  if (loads_ && left > sliver * settings_.step) step = loads_->limit(time, std::min(step, left), shortest_adaptive_);
  taken_ = left > sliver * settings_.step && left < (1 + sliver) * step ? left : step;
  check(TSSetTimeStep(ts_, taken_));
}

}  // namespace piola
