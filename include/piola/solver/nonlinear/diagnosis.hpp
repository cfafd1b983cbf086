#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "piola/system/assembly/equations.hpp"

// What a failed solve tells the user. All calls are collective.

namespace piola {

/// Why a nonlinear solve failed. The same on all ranks.
struct SolveFailure {
  enum class Kind : std::uint8_t { linear_solver, fold, round_off, divergence };

  Kind kind;
  std::string event;   ///< a clause, such as "the fluid cell that began at (0, 1) folds"
  std::string advice;  ///< sentences, for when the run has seen no likelier cause
  std::optional<Point> place{};
  bool is_final = false;  ///< neither a shorter step nor a smaller load would help
};

/// From LinearSolver::failure.
SolveFailure linear_failure(const std::string& text, bool is_final);
SolveFailure fold_failure(const Model& model, const Point& place, Region region);
/// A cell of the fluid or of a nonlinear solid that is inverted at a node, in the state of the last residual. The
/// residual itself sees a fold only at the quadrature points, and in the solid only in the weak gradient.
std::optional<SolveFailure> fold_at_nodes(const Equations& equations);
/// `event` says what round-off has done.
SolveFailure round_off_failure(std::string event);
/// `reason` is PETSc's, and `residual` the last finite one.
SolveFailure divergence_failure(const Model& model, const std::string& reason, PetscInt iterations, Vec residual);

/// Looks out for a step in which the fluid's greatest pressure jumps, as it does under a sudden load.
class PressureJumps {
 public:
  struct Jump {
    double time, from, to;
  };

  /// After each step, with the states at its two ends.
  void observe(const Equations& equations, Vec before, Vec after, double time);
  /// The latest.
  [[nodiscard]] const std::optional<Jump>& jump() const { return jump_; }

 private:
  std::optional<Jump> last_step_, jump_;
  double earlier_change_ = 0;
};

/// Sentences on the cause and the way out, from the mesh, the last good state and the steps before it.
std::string likely_cause(const Equations& equations, const SolveFailure& failure, Vec last_good,
                         const PressureJumps& jumps = {});

}  // namespace piola
