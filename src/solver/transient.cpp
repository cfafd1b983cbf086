#include "piola/solver/transient.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// The pressures, and the lumped unknowns without a time derivative.
std::vector<PetscInt> multipliers_of(const Model& model) {
  const Layout& layout = model.layout;
  std::vector<PetscInt> indices;
  for (PetscInt i = 0; i < layout.state_count(); ++i) {
    if (layout.kind(i) == Unknown::pressure_cell || layout.kind(i) == Unknown::pressure_trace) indices.push_back(i);
  }
  for (int n = 0; n < std::ssize(model.lumped); ++n) {
    if (!model.lumped[n].differential && layout.lumped(n) < layout.state_count()) indices.push_back(layout.lumped(n));
  }
  return indices;
}

}  // namespace

Transient::Transient(const Model& model)
    : equations_(model, Regime::transient),
      state_(equations_.create_state()),
      history_(equations_.create_state()),
      integrator_(model.setup.time, state_),
      newton_(equations_, integrator_.snes()),
      control_(equations_, integrator_.ts()) {
  if (model.has_fluid() && model.setup.scheme == Scheme::conservative) {
    integrator_.difference_conserved_form([this](Vec state, Vec result) { equations_.conserved_form(state, result); });
  }
  integrator_.connect(*this, newton_.matrix(), multipliers_of(model));
}

Transient::Transient(const Model& model, std::span<const double> initial) : Transient(model) {
  equations_.store(initial, state_);
  integrator_.add_level(0);
  solution_.emplace(equations_, state_);
  control_.start(0);
}

Transient::Transient(const Model& model, const Snapshot& start) : Transient(model) {
  for (const StoredState& stored : start.states) {
    equations_.store(unpack_state(model, stored), state_);
    integrator_.add_level(stored.time);
  }
  resumed_ = true;
  step_ = start.step;
  if (start.rate) equations_.store(unpack_rate(model, *start.rate), history_);
  integrator_.resume(start.step, start.rate ? history_.get() : nullptr);
  if (start.states.size() > 1) set_stage_to_newest();
  solution_.emplace(equations_, state_);
  control_.start(start.next_dt);
}

void Transient::set_stage(const Stage& stage, Vec state, Vec rate) {
  check(VecWAXPY(history_, -stage.shift, state, rate));
  equations_.begin(stage, history_, state);
}

bool Transient::has_stage(const Stage& stage, Vec state, Vec rate) const {
  const Stage& present = equations_.current().stage;
  if (stage.time != present.time || stage.shift != present.shift) return false;
  const ReadEntries u(state);
  const ReadEntries du_dt(rate);
  const ReadEntries history(history_);
  std::array<double, 2> squares{};  // of the mismatch, and of its terms
  for (std::size_t i = 0; i < u.size(); ++i) {
    const double mismatch = stage.shift * u[i] + history[i] - du_dt[i];
    squares[0] += mismatch * mismatch;
    squares[1] += du_dt[i] * du_dt[i] + history[i] * history[i];
  }
  reduce_in_place(equations_.model().mesh.comm, squares, MPI_SUM);
  constexpr double round_off = 1e-12;
  return !(squares[0] > round_off * round_off * squares[1]);
}

void Transient::set_stage_to_newest() {
  const Owned<Vec> state = equations_.create_state();
  const Owned<Vec> rate = equations_.create_state();
  check(VecCopy(state_, state));
  const double shift = integrator_.rate_at_newest(rate);
  set_stage({integrator_.levels().back().time, shift}, state, rate);
}

void Transient::begin_solve(const Stage& stage, Vec state, Vec rate) {
  set_stage(stage, state, rate);
  newton_.begin();
}

void Transient::residual(const Stage& stage, Vec state, Vec rate, Vec result) {
  if (!has_stage(stage, state, rate)) {
    check(VecCopy(state, result));
    set_stage(stage, result, rate);
  }
  newton_.residual(state, result);
}

void Transient::end_solve(double time, Vec solution) {
  const std::optional<SolveFailure> failure = newton_.end();
  setback_.reset();
  if (!failure) return control_.weigh(solution);
  PetscReal step = 0;
  check(TSGetTimeStep(integrator_.ts(), &step));
  setback_ = {time, step, *failure};
  if (failure->kind == SolveFailure::Kind::fold) fold_ = setback_;
  if (failure->is_final || !control_.can_shorten()) {
    return check(TSSetConvergedReason(integrator_.ts(), TS_DIVERGED_NONLINEAR_SOLVE));
  }
  say(equations_.model().mesh.comm, fmt::format("At t = {:.8g} {}. Trying a shorter step.", time, failure->event));
}

void Transient::end_step() {
  const auto& levels = integrator_.levels();
  const double dt = levels.back().time - levels.end()[-2].time;
  if (!integrator_.solves_at_step_end()) set_stage_to_newest();
  solution_.emplace(equations_, state_);
  jumps_.observe(equations_, levels.end()[-2].state, state_, levels.back().time);
  control_.plan_next(dt);
  const double now = MPI_Wtime();
  const double seconds = now - std::exchange(step_started_, now);
  if (!(*observe_)({++step_, dt, newton_.take_newton_iterations(), newton_.take_linear_iterations(), seconds})) {
    check(TSSetConvergedReason(integrator_.ts(), TS_CONVERGED_USER));
  }
}

void Transient::advance(const Observer& observe) {
  if (!resumed_ && !observe({})) return;
  observe_ = &observe;
  step_started_ = MPI_Wtime();
  if (integrator_.run() < 0) throw solver_error(failure_text());
}

std::string Transient::failure_text() const {
  const auto& [time, last_good] = integrator_.levels().back();
  if (!setback_) {
    return fmt::format(
        "The step from t = {:.8g} failed: its error stays above the tolerance. Raise -ts_rtol or -ts_adapt_dt_min.",
        time);
  }
  const SolveFailure* failure = &setback_->failure;
  const std::string cut = failure->is_final ? "" : fmt::format(", also when cut to {:.3g}", setback_->step);
  std::string text = fmt::format("The step from t = {:.8g} failed{}: {}.", time, cut, failure->event);
  if (!failure->is_final && fold_ && fold_->time > time && fold_->time != setback_->time) {
    // Newton's method often gives up just short of a fold.
    failure = &fold_->failure;
    text += fmt::format(" At t = {:.8g} {}.", fold_->time, failure->event);
  }
  return text + " " + likely_cause(equations_, *failure, last_good, jumps_);
}

Snapshot Transient::snapshot() const {
  const Model& model = equations_.model();
  Snapshot snapshot = empty_snapshot(model);
  snapshot.step = step_;
  snapshot.next_dt = control_.planned();
  snapshot.integrator = integrator_.name();
  for (const auto& [time, state] : integrator_.levels()) {
    snapshot.states.push_back(pack_state(model, equations_.physical(state), time));
  }
  if (Vec rate = integrator_.carried_rate()) {
    snapshot.rate = pack_state(model, equations_.physical(rate), snapshot.states.back().time);
  }
  return snapshot;
}

}  // namespace piola
