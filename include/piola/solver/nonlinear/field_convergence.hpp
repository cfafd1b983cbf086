#pragma once

#include <petscvec.h>

#include <cstdint>
#include <string>
#include <vector>

#include "piola/system/model.hpp"

namespace piola {

/// Judges Newton's method field by field, since one norm over all equations hides a light fluid behind a stiff solid.
/// The fields are the fluid with its mesh, each solid material, the facets where two of those meet, and each lumped
/// unknown that evolves. Each is compared only with itself, so the scaling between them does not matter.
///
/// With the field's residual r, its last update d and theta = |r| / |r before|, its error is about theta |d|. It has
/// converged when r has fallen by the tolerance, or that error is within the tolerance of all its updates, or only
/// round-off still moves it. A high pressure level can make up nearly all of the fluid's residual and update, so its
/// residual must also be within the tolerance of its velocity, to which the scaling makes it comparable. All calls are
/// collective.
class FieldConvergence {
 public:
  /// On the fields that have not converged.
  struct Verdict {
    bool converged = true;
    double contraction = 0;     ///< the worst theta; 0 while it is too early to tell
    double target = HUGE_VAL;   ///< a norm of the whole residual at which they all would
    int stalled_field = -1;     ///< one that an exact Newton iteration did not improve
    double stalled_update = 0;  ///< its last update over its size
  };

  explicit FieldConvergence(const Model& model);

  /// At the first guess.
  void begin(Vec residual);
  /// After each iteration.
  void observe(Vec state, Vec state_before, Vec residual);
  /// `exact` says that the last iteration had the Jacobian of its own state.
  [[nodiscard]] Verdict judge(double tolerance, bool exact) const;
  /// For messages, such as "the flow".
  [[nodiscard]] std::string name(int field) const;

 private:
  struct Norms {
    double first_residual = 0, residual_before = 0, residual = 0;
    double update = 0, all_updates = 0, state = 0;
    double motion = 0;  ///< the state without its pressures
  };
  /// Consecutive entries of the state that are in one field.
  struct Run {
    PetscInt first, end;
    int field;
    bool is_pressure;
  };

  const Model& model_;
  std::vector<Run> runs_;
  std::vector<Norms> fields_;
  int iterations_ = 0;
};

}  // namespace piola
