#pragma once

#include <span>
#include <vector>

#include "piola/system/model.hpp"

namespace piola {

/// The section of an inlet as meshed, on which developed flow is found. Its fields are continuous, 0 at the walls and
/// free along slip boundaries. They are stored for each of `sides()` in turn, as the values at its nodes.
class Section {
 public:
  /// Collective.
  Section(const Model& model, const Condition& inlet);

  /// This rank's.
  [[nodiscard]] const std::vector<const Side*>& sides() const { return sides_; }
  /// False if the section has no wall, or no node off the walls. Developed flow is then flat.
  [[nodiscard]] bool has_profile() const { return has_profile_; }
  /// Collective. The solution w of mass w - Laplace(w) = source.
  [[nodiscard]] std::vector<double> solve(double mass, std::span<const double> source) const;

 private:
  const Model& model_;
  std::vector<const Side*> sides_;
  std::vector<PetscInt> numbers_;  ///< of the nodes, through all ranks; -1 on a wall
  PetscInt owned_ = 0;
  bool has_profile_ = false;
};

}  // namespace piola
