#pragma once

#include <array>
#include <vector>

#include "piola/system/model.hpp"
#include "piola/system/stage.hpp"

namespace piola {

/// The diagonal scaling under which the solvers see the system: they solve E F(S x) = 0 for x, with S =
/// diag(`unknowns`) and E = diag(`equations`).
///
/// A velocity's unit is 1 / sqrt(a), where a estimates the diagonal of its trace's equation. The pressure's unit is the
/// inverse of the flow rate of that velocity through a facet. So the Jacobian's leading entries are near 1, a norm
/// weighs all fields alike, and nothing depends on the user's units.
struct Units {
  /// Collective.
  Units(const Model& model, Regime regime);

  /// The unit of a kind of unknown. Lumped unknowns and the fluid cells' velocities each have their own, in `unknowns`.
  [[nodiscard]] double of(Unknown kind) const { return by_kind[static_cast<int>(kind)]; }

  double time = 1;        ///< the step asked for, or in a steady run the time that a shear wave needs to cross the body
  double fluid_size = 1;  ///< of a typical fluid cell
  std::array<double, static_cast<int>(Unknown::none) + 1> by_kind{};
  /// Local arrays: the unit of each unknown, and the factor on its equation.
  std::vector<double> unknowns, equations;
};

/// Collective. The geometric mean of a positive quantity over cells on all ranks; 1 if there are none.
double geometric_mean(MPI_Comm comm, const std::vector<PetscInt>& cells, const std::function<double(PetscInt)>& value);

}  // namespace piola
