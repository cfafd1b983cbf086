#pragma once

#include <petscts.h>

#include <optional>

#include "piola/solver/time/load_resolution.hpp"
#include "piola/system/assembly/equations.hpp"

namespace piola {

/// Chooses the length of time steps. A fixed step that a failure has cut returns to the one asked for and to its grid
/// of times; an adaptive one is judged by the unknowns that have a time derivative, and resolves the loads. All calls
/// are collective.
class StepControl {
 public:
  /// Sets defaults only.
  StepControl(const Equations& equations, TS ts);

  /// After TSSetFromOptions. `stored_step` is the step that a resumed run was about to take, or 0.
  void start(double stored_step);
  /// Before TS estimates the error of a candidate state.
  void weigh(Vec candidate);
  /// After each step.
  void plan_next(double last_step);
  /// After a failed solve. False if the step is as short as it may get.
  [[nodiscard]] bool can_shorten() const;
  /// The next step, before it is shortened to meet the end.
  [[nodiscard]] double planned() const { return planned_; }

 private:
  void find_evolving_fields();
  void take(double step);

  const Equations& equations_;
  TS ts_;
  const TimeSettings& settings_;
  double shortest_;  ///< after a failure
  PetscReal shortest_adaptive_ = 0;
  bool adaptive_ = false;
  double planned_ = 0, taken_ = 0;
  double to_grid_ = 0;  ///< the time left to the next point of the grid
  /// For each entry of the state its field, or -1 if it has no time derivative; and each field's weight.
  std::vector<int> fields_;
  std::vector<double> weights_;
  Owned<Vec> absolute_, relative_;
  std::optional<LoadResolution> loads_;
};

}  // namespace piola
