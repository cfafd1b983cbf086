#include "piola/solver/time/integrator.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/petsc/option_database.hpp"

namespace piola {
namespace {

Owned<Vec> duplicate(Vec vector) {
  Owned<Vec> other;
  check(VecDuplicate(vector, other.out()));
  return other;
}

}  // namespace

Integrator::Integrator(const TimeSettings& settings, Vec state)
    : is_alpha_(settings.alpha_radius.has_value()),
      order_(is_alpha_ ? 2 : settings.bdf_order),
      state_(state),
      stage_state_(duplicate(state)) {
  check(TSCreate(PetscObjectComm(reinterpret_cast<PetscObject>(state)), ts_.out()));
  check(TSSetType(ts_, is_alpha_ ? TSALPHA : TSBDF));
  check(settings.alpha_radius ? TSAlphaSetRadius(ts_, *settings.alpha_radius) : TSBDFSetOrder(ts_, order_));
  check(TSSetEquationType(ts_, TS_EQ_IMPLICIT));
  check(TSSetApplicationContext(ts_, this));
  check(TSSetSolution(ts_, state));
  if (!is_alpha_) return;
  carried_rate_ = duplicate(state);
  check(VecZeroEntries(carried_rate_));
}

Integrator& Integrator::of(TS ts) {
  Integrator* self = nullptr;
  check(TSGetApplicationContext(ts, &self));
  return *self;
}

SNES Integrator::snes() const {
  SNES snes = nullptr;
  check(TSGetSNES(ts_, &snes));
  return snes;
}

void Integrator::connect(ImplicitProblem& problem, Mat jacobian, std::vector<PetscInt> multipliers) {
  problem_ = &problem;
  jacobian_ = jacobian;
  multipliers_ = std::move(multipliers);
  const auto function = [](TS ts, PetscReal time, Vec state, Vec rate, Vec result, void*) {
    return guarded([&] {
      const Integrator& self = of(ts);
      if (self.phase_ != Phase::solving) return check(VecZeroEntries(result));
      self.problem_->residual({time, self.stage_.shift}, state, rate, result);
    });
  };
  const auto derivative = [](TS ts, PetscReal time, Vec state, Vec rate, PetscReal shift, Mat matrix, Mat own, void*) {
    return guarded([&] {
      Integrator& self = of(ts);
      if (self.phase_ == Phase::reading_stage) {
        self.stage_ = {time, shift};
        check(VecCopy(state, self.stage_state_));
        self.problem_->begin_solve(self.stage_, self.stage_state_, rate);
      } else {
        self.problem_->update_jacobian(state);
      }
      if (matrix != own) assemble(matrix);
    });
  };
  check(TSSetIFunction(ts_, nullptr, function, nullptr));
  check(TSSetIJacobian(ts_, jacobian, jacobian, derivative, nullptr));
  check(SNESSetComputeInitialGuess(
      snes(),
      [](SNES, Vec guess, void* self) { return guarded([&] { static_cast<Integrator*>(self)->begin_solve(guess); }); },
      this));
  check(TSSetPreStage(ts_, [](TS ts, PetscReal time) { return guarded([&] { of(ts).stage_.time = time; }); }));
  check(TSSetPostStage(ts_,
                       [](TS ts, PetscReal time, PetscInt, Vec*) { return guarded([&] { of(ts).end_solve(time); }); }));
  check(TSSetPostStep(ts_, [](TS ts) { return guarded([&] { of(ts).end_step(); }); }));
  check(TSSetFromOptions(ts_));
  if (is_alpha_) alpha_ = alpha_parameters();
}

void Integrator::difference_conserved_form(std::function<void(Vec, Vec)> form) {
  assert(!is_alpha_);
  conserved_form_ = std::move(form);
  const auto transient_variable = [](TS ts, Vec state, Vec result, void*) {
    return guarded([&] {
      const Integrator& self = of(ts);
      if (self.phase_ != Phase::between_solves) return check(VecCopy(state, result));
      self.conserved_form_(state, result);
    });
  };
  check(TSSetTransientVariable(ts_, transient_variable, nullptr));
}

Integrator::AlphaParameters Integrator::alpha_parameters() const {
  AlphaParameters parameters;
  if (is_alpha_) check(TSAlphaGetParams(ts_, &parameters.alpha_m, &parameters.alpha_f, &parameters.gamma));
  return parameters;
}

void Integrator::set_alpha_parameters(const AlphaParameters& parameters) {
  check(TSAlphaSetParams(ts_, parameters.alpha_m, parameters.alpha_f, parameters.gamma));
}

void Integrator::add_level(double time) {
  Owned<Vec> copy = levels_.size() == 3 ? std::move(levels_.front().state) : duplicate(state_);
  if (levels_.size() == 3) levels_.pop_front();
  check(VecCopy(state_, copy));
  levels_.push_back({time, std::move(copy)});
}

void Integrator::interpolate(double time, Vec state) const {
  check(VecZeroEntries(state));
  for (const Level& level : levels_) {
    double weight = 1;
    for (const Level& other : levels_) weight *= &other == &level ? 1 : (time - other.time) / (level.time - other.time);
    check(VecAXPY(state, weight, level.state));
  }
}

double Integrator::rate_at_newest(Vec rate) const {
  const auto newest = levels_.rbegin();
  const auto end = newest + std::min<std::ptrdiff_t>(order_ + 1, std::ssize(levels_));
  double shift = 0;
  check(VecZeroEntries(rate));
  for (auto level = newest + 1; level != end; ++level) {
    double weight = 1 / (level->time - newest->time);
    for (auto other = newest + 1; other != end; ++other) {
      if (other != level) weight *= (newest->time - other->time) / (level->time - other->time);
    }
    check(VecAXPY(rate, weight, level->state));
    shift -= weight;
  }
  check(VecAXPY(rate, shift, newest->state));
  return shift;
}

// No release of PETSc lets a caller set the earlier states of TSBDF or the rate of TSALPHA: both learn them only by
// stepping. So a restart takes steps whose solves are handed their results. No equation is evaluated in them.
void Integrator::resume(std::int64_t step, Vec rate) {
  if (levels_.size() < 2) return;
  is_first_step_ = false;
  constexpr double any_error = 1e100;
  check(TSSetTolerances(ts_, any_error, nullptr, any_error, nullptr));
  check(TSSetStepNumber(ts_, 0));
  if (is_alpha_) {
    if (rate != nullptr) check(VecCopy(rate, carried_rate_));
    if (rate == nullptr) rate_at_newest(carried_rate_);
    feed_alpha();
  } else {
    feed_bdf();
  }
  check(TSSetTime(ts_, levels_.back().time));
  check(TSSetStepNumber(ts_, static_cast<PetscInt>(step)));
}

void Integrator::feed_step(double from, double length, const std::function<void(double, Vec)>& states) {
  fed_states_ = states;
  check(TSSetTime(ts_, from));
  check(TSSetTimeStep(ts_, length));
  check(TSStep(ts_));
  fed_states_ = nullptr;
}

// TSBDF starts with a solve half way through the step, and keeps the result as its oldest state. A step that points
// backwards puts that solve at the time of the oldest level; the step itself then goes forwards to the newest.
void Integrator::feed_bdf() {
  const Level& from = levels_.end()[-2];
  const double length = levels_.back().time - from.time;
  const bool needs_oldest = order_ == 2 && levels_.size() == 3;
  check(VecCopy(from.state, state_));
  feed_step(from.time, needs_oldest ? 2 * (levels_.front().time - from.time) : length, [&](double time, Vec state) {
    interpolate(time, state);
    check(TSSetTimeStep(ts_, length));
  });
  check(VecCopy(levels_.back().state, state_));
}

// A step sets v1 = (u1 - u0) / (gamma dt) + (1 - 1 / gamma) v0. The first one here starts at rest and leaves the v0
// from which the second, between the last two levels, ends with the carried rate.
void Integrator::feed_alpha() {
  const Level& from = levels_.end()[-2];
  const Level& to = levels_.back();
  const double length = to.time - from.time;
  const double memory = 1 - 1 / alpha_.gamma;
  check(VecCopy(from.state, state_));
  if (std::abs(memory) > 1e-8) {
    check(VecWAXPY(stage_state_, -1, from.state, to.state));
    check(VecAXPBYPCZ(state_, 1 / memory, -alpha_.gamma * length / memory, 1, stage_state_, carried_rate_));
  }
  feed_step(from.time - length, length, [&](double, Vec state) {
    // TSALPHA starts with two steps of backward Euler, from which it takes its first rate.
    PetscReal step = 0;
    check(TSGetTimeStep(ts_, &step));
    check(VecCopy(step < length ? state_ : from.state.get(), state));
  });
  feed_step(from.time, length, [&](double, Vec state) { check(VecCopy(to.state, state)); });
}

TSConvergedReason Integrator::run() {
  // The midpoint rule needs no rate to start from. The one that TSALPHA estimates is twice too large in PETSc 3.18.
  if (is_alpha_ && is_first_step_) set_alpha_parameters({.alpha_m = 1, .alpha_f = 0.5, .gamma = 1});
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  check(TSSolve(ts_, nullptr));
  check(TSGetConvergedReason(ts_, &reason));
  return reason;
}

void Integrator::begin_solve(Vec guess) {
  const double alpha_f = alpha_parameters().alpha_f;
  // With a fixed step, nothing uses the results of TSALPHA's two starting solves.
  const bool is_unused =
      is_alpha_ && is_first_step_ && alpha_f == 1 && find_option("ts_adapt_type").value_or(TSADAPTNONE) == TSADAPTNONE;
  if (fed_states_ || is_unused) {
    phase_ = Phase::feeding;
    if (fed_states_) fed_states_(stage_.time, guess);
    return;
  }
  if (is_alpha_ && !is_first_step_) {
    // TSBDF extrapolates by itself.
    PetscReal step = 0;
    check(TSGetTimeStep(ts_, &step));
    interpolate(levels_.back().time + step, guess);
  }
  // TS tells the shift only to the Jacobian's callback, and forms the rate only for the function's.
  phase_ = Phase::reading_stage;
  check(SNESTSFormFunction(snes(), guess, stage_state_, ts_));
  check(SNESTSFormJacobian(snes(), guess, jacobian_, jacobian_, ts_));
  phase_ = Phase::solving;
  // SNES solves for the state at the end of the step, and F sees the one at alpha_f of the way there.
  check(VecCopy(stage_state_, guess));
  if (alpha_f != 1) check(VecAXPBY(guess, 1 - 1 / alpha_f, 1 / alpha_f, state_));
}

void Integrator::end_solve(double time) {
  if (std::exchange(phase_, Phase::between_solves) == Phase::feeding) return;
  Vec solution = nullptr;
  PetscReal step = 0;
  check(SNESGetSolution(snes(), &solution));
  check(TSGetTimeStep(ts_, &step));
  const double alpha_f = alpha_parameters().alpha_f;
  if (is_first_step_ && alpha_f != 1) {
    // The initial pressure is arbitrary, and extrapolating from it would make later ones alternate.
    const ReadEntries start(state_);
    const WriteEntries end(solution);
    for (const PetscInt i : multipliers_) end[i] = start[i] + alpha_f * (end[i] - start[i]);
  }
  if (is_first_step_ && !is_alpha_ && time < levels_.back().time + 0.75 * step) {
    if (half_way_.state == nullptr) half_way_.state = duplicate(state_);
    half_way_.time = time;
    check(VecCopy(solution, half_way_.state));
  }
  problem_->end_solve(time, solution);
}

void Integrator::end_step() {
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  PetscReal time = 0;
  check(TSGetConvergedReason(ts_, &reason));
  check(TSGetTime(ts_, &time));
  if (reason < 0) return;
  if (is_alpha_) {
    const double gamma = alpha_parameters().gamma;
    const double factor = 1 / (gamma * (time - levels_.back().time));
    check(VecAXPBYPCZ(carried_rate_, factor, -factor, 1 - 1 / gamma, state_, levels_.back().state));
    set_alpha_parameters(alpha_);
  }
  if (std::exchange(is_first_step_, false) && half_way_.state != nullptr) levels_.push_front(std::move(half_way_));
  add_level(time);
  problem_->end_step();
}

}  // namespace piola
