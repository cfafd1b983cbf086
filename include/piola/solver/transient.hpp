#pragma once

#include <petscts.h>

#include <deque>
#include <optional>

#include "piola/solver/newton.hpp"
#include "piola/solver/simulation.hpp"
#include "piola/solver/step_control.hpp"
#include "piola/system/discrete_solution.hpp"

namespace piola {

/// Steps in time with TSBDF. Its first order is backward Euler, and unlike TSBEULER it honours the conserved form
/// that the conservative scheme differences.
///
/// TS's time derivative is shift * state + history. Both are read from it once before each solve, since the boundary
/// values and the solid's displacement need them, and the callbacks then ignore the derivative that TS passes.
class Transient final : public Simulation {
 public:
  /// From a local array in physical units, at t = 0.
  Transient(const Model& model, std::span<const double> initial);
  /// Goes on from a checkpoint.
  Transient(const Model& model, const Snapshot& start);

  void advance(const Observer& observe) override;
  [[nodiscard]] const Solution* solution() const override { return solution_ ? &*solution_ : nullptr; }
  [[nodiscard]] Snapshot snapshot() const override;

 private:
  struct Past {
    double time;
    Owned<Vec> state;
  };
  /// A solve that failed.
  struct Setback {
    double time, step;
    std::string cause;
  };
  enum class Phase { between_solves, reading_formula, solving };

  explicit Transient(const Model& model);
  static Transient& of(TS ts);
  void connect();
  void remember(double time, Vec state);
  /// Rebuilds TSBDF's history, which has no other way in, by stepping through the stored states without solving.
  void replay(std::int64_t last_step);
  void begin_solve(Vec guess);
  void end_solve(double time, Vec state);
  void end_step();
  [[nodiscard]] std::string failure_text() const;

  Equations equations_;
  Owned<Vec> state_, history_;
  Owned<TS> ts_;
  SNES snes_;
  Newton newton_;
  StepControl control_;

  Phase phase_ = Phase::between_solves;
  Stage stage_;
  bool resumed_ = false;
  std::size_t replaying_ = 0;  ///< the stored state that the replay is heading for
  std::deque<Past> past_;      ///< the last three states
  std::int64_t step_ = 0;
  std::optional<DiscreteSolution> solution_;
  const Observer* observe_ = nullptr;
  double step_started_ = 0;
  std::optional<Setback> setback_;  ///< of the last solve
  std::optional<Setback> fold_;     ///< the last fold
};

}  // namespace piola
