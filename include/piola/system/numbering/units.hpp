#pragma once

#include <array>
#include <vector>

#include "piola/system/model.hpp"
#include "piola/system/stage.hpp"

namespace piola {

/// The scaling under which the solvers see unknowns and equations. It brings the diagonal near 1 with one number a
/// field, so that a norm weighs all fields alike and does not depend on the user's units.
struct Units {
  /// Collective.
  Units(const Model& model, Regime regime);

  /// Each lumped unknown has its own, in `unknowns`.
  [[nodiscard]] double of(Unknown kind) const { return by_kind[static_cast<int>(kind)]; }

  double time = 1;        ///< the step asked for, or in a steady run the time that a shear wave needs to cross the body
  double fluid_size = 1;  ///< of a typical fluid cell
  std::array<double, static_cast<int>(Unknown::none) + 1> by_kind{};
  /// Local arrays: the physical value of a scaled 1, and the factor on the equation.
  std::vector<double> unknowns, equations;
};

/// Collective. The geometric mean of a positive quantity over cells on all ranks; 1 if there are none.
double geometric_mean(MPI_Comm comm, const std::vector<PetscInt>& cells, const std::function<double(PetscInt)>& value);

}  // namespace piola
