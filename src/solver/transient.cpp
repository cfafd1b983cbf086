#include "piola/solver/transient.hpp"

#include <fmt/core.h>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/system/states.hpp"

namespace piola {
namespace {

Owned<TS> create_ts(const Model& model) {
  Owned<TS> ts;
  check(TSCreate(model.mesh.comm, ts.out()));
  check(TSSetType(ts, TSBDF));
  check(TSBDFSetOrder(ts, model.setup.time.bdf_order));
  check(TSSetEquationType(ts, TS_EQ_IMPLICIT));
  return ts;
}

SNES snes_of(TS ts) {
  SNES snes = nullptr;
  check(TSGetSNES(ts, &snes));
  return snes;
}

/// A cause without its advice.
std::string first_sentence(const std::string& cause) { return cause.substr(0, cause.find(". ")); }

}  // namespace

Transient::Transient(const Model& model)
    : equations_(model, Regime::transient),
      state_(equations_.create_state()),
      history_(equations_.create_state()),
      ts_(create_ts(model)),
      snes_(snes_of(ts_)),
      newton_(equations_, snes_),
      control_(equations_, ts_) {
  connect();
}

Transient::Transient(const Model& model, std::span<const double> initial) : Transient(model) {
  equations_.store(initial, state_);
  remember(0, state_);
  solution_.emplace(equations_, state_);
  check(TSSetFromOptions(ts_));
  control_.start(0);
}

Transient::Transient(const Model& model, const Snapshot& start) : Transient(model) {
  for (const StoredState& stored : start.states) {
    equations_.store(unpack_state(model, stored), state_);
    remember(stored.time, state_);
  }
  resumed_ = true;
  step_ = start.step;
  replay(start.step);
  solution_.emplace(equations_, state_);
  check(TSSetFromOptions(ts_));
  control_.start(start.next_dt);
}

Transient& Transient::of(TS ts) {
  Transient* self = nullptr;
  check(TSGetApplicationContext(ts, &self));
  return *self;
}

void Transient::connect() {
  const auto residual = [](TS ts, PetscReal, Vec state, Vec rate, Vec rows, void*) {
    return guarded([&] {
      Transient& self = of(ts);
      if (self.phase_ == Phase::reading_formula) return check(VecCopy(rate, rows));
      self.newton_.residual(state, rows);
    });
  };
  const auto jacobian = [](TS ts, PetscReal time, Vec state, Vec, PetscReal shift, Mat matrix, Mat shell, void*) {
    return guarded([&] {
      Transient& self = of(ts);
      self.stage_ = {time, shift};
      if (self.phase_ != Phase::reading_formula) self.newton_.update_jacobian(state);
      if (matrix != shell) assemble(matrix);
    });
  };
  const auto conserved = [](TS ts, Vec state, Vec result, void*) {
    return guarded([&] {
      Transient& self = of(ts);
      if (self.phase_ != Phase::between_solves) return check(VecZeroEntries(result));
      self.equations_.conserved_form(state, result);
    });
  };
  check(TSSetApplicationContext(ts_, this));
  check(TSSetSolution(ts_, state_));
  check(TSSetIFunction(ts_, nullptr, residual, nullptr));
  check(TSSetIJacobian(ts_, newton_.matrix(), newton_.matrix(), jacobian, nullptr));
  if (equations_.fluid().parameters().conservative) check(TSSetTransientVariable(ts_, conserved, nullptr));
  check(SNESSetComputeInitialGuess(
      snes_,
      [](SNES, Vec guess, void* self) { return guarded([&] { static_cast<Transient*>(self)->begin_solve(guess); }); },
      this));
  check(TSSetPostStage(ts_, [](TS ts, PetscReal time, PetscInt, Vec* states) {
    return guarded([&] { of(ts).end_solve(time, states[0]); });
  }));
  check(TSSetPostStep(ts_, [](TS ts) { return guarded([&] { of(ts).end_step(); }); }));
}

void Transient::remember(double time, Vec state) {
  Owned<Vec> copy;
  if (past_.size() == 3) {
    copy = std::move(past_.front().state);
    past_.pop_front();
  } else {
    copy = equations_.create_state();
  }
  check(VecCopy(state, copy));
  past_.push_back({time, std::move(copy)});
}

void Transient::replay(std::int64_t last_step) {
  check(VecCopy(past_.front().state, state_));
  check(TSSetTime(ts_, past_.front().time));
  check(TSSetStepNumber(ts_, static_cast<PetscInt>(last_step + 1 - std::ssize(past_))));
  check(TSSetUp(ts_));
  check(TSRestartStep(ts_));
  newton_.skip_solves(true);
  for (replaying_ = 1; replaying_ < past_.size(); ++replaying_) {
    check(TSSetTimeStep(ts_, past_[replaying_].time - past_[replaying_ - 1].time));
    check(TSStep(ts_));
    check(TSSetTime(ts_, past_[replaying_].time));
  }
  replaying_ = 0;
  newton_.skip_solves(false);
}

void Transient::begin_solve(Vec guess) {
  phase_ = Phase::reading_formula;
  const Owned<Vec> zero = equations_.create_state();
  check(SNESTSFormJacobian(snes_, zero, newton_.matrix(), newton_.matrix(), ts_));
  check(SNESTSFormFunction(snes_, zero, history_, ts_));
  phase_ = Phase::solving;
  newton_.begin(stage_, history_, guess);
}

void Transient::end_solve(double time, Vec state) {
  phase_ = Phase::between_solves;
  if (replaying_ > 0) {
    // TSBDF's start also solves at half the step.
    const Past& from = past_[replaying_ - 1];
    const Past& to = past_[replaying_];
    check(VecCopy(to.state, state));
    if (time - from.time < 0.75 * (to.time - from.time)) check(VecAXPBY(state, 0.5, 0.5, from.state));
    return;
  }
  const std::optional<std::string> cause = newton_.end();
  setback_.reset();
  if (!cause) return control_.weigh(state);
  PetscReal step = 0;
  check(TSGetTimeStep(ts_, &step));
  setback_ = {time, step, *cause};
  if (newton_.has_folded()) fold_ = setback_;
  if (!control_.can_shorten()) return check(TSSetConvergedReason(ts_, TS_DIVERGED_NONLINEAR_SOLVE));
  say(equations_.model().mesh.comm,
      fmt::format("At t = {:.8g} {}. Trying a shorter step.", time, first_sentence(*cause)));
}

void Transient::end_step() {
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  PetscReal time = 0;
  check(TSGetConvergedReason(ts_, &reason));
  check(TSGetTime(ts_, &time));
  if (reason < 0) return;
  const double dt = time - past_.back().time;
  remember(time, state_);
  solution_.emplace(equations_, state_);
  control_.plan_next(dt);
  const double now = MPI_Wtime();
  const double seconds = now - std::exchange(step_started_, now);
  if (!(*observe_)({++step_, dt, newton_.take_newton_iterations(), newton_.take_linear_iterations(), seconds})) {
    check(TSSetConvergedReason(ts_, TS_CONVERGED_USER));
  }
}

void Transient::advance(const Observer& observe) {
  if (!resumed_ && !observe({})) return;
  observe_ = &observe;
  step_started_ = MPI_Wtime();
  check(TSSolve(ts_, nullptr));
  TSConvergedReason reason = TS_CONVERGED_ITERATING;
  check(TSGetConvergedReason(ts_, &reason));
  if (reason < 0) throw solver_error(failure_text());
}

std::string Transient::failure_text() const {
  const double time = past_.back().time;
  if (!setback_) {
    return fmt::format(
        "The step from t = {:.8g} failed: its error stays above the tolerance. Raise -ts_rtol or -ts_adapt_dt_min.",
        time);
  }
  const std::string start =
      fmt::format("The step from t = {:.8g} failed, also when cut to {:.3g}", time, setback_->step);
  if (!fold_ || fold_->time <= time || fold_->time == setback_->time)
    return fmt::format("{}: {}.", start, setback_->cause);
  // Newton's method often gives up just short of a fold.
  return fmt::format("{}: {}. At t = {:.8g} {}.", start, first_sentence(setback_->cause), fold_->time, fold_->cause);
}

Snapshot Transient::snapshot() const {
  Snapshot snapshot = empty_snapshot(equations_.model());
  snapshot.step = step_;
  snapshot.next_dt = control_.planned();
  for (const auto& [time, state] : past_) {
    snapshot.states.push_back(pack_state(equations_.model(), equations_.physical(state), time));
  }
  return snapshot;
}

}  // namespace piola
