#pragma once

#include <span>
#include <vector>

#include "piola/system/model.hpp"

namespace piola {

/// The cross-section of an inlet, on the initial mesh, with continuous finite elements for the profile of developed
/// flow. The profile is 0 at walls, and has a natural condition at slip boundaries. A field is stored as its values at
/// the nodes of each of `sides()` in turn.
class InletSection {
 public:
  /// Collective.
  InletSection(const Model& model, const Condition& inlet);

  /// The inlet's facets on this rank.
  [[nodiscard]] const std::vector<const Side*>& sides() const { return sides_; }
  /// False if the section has no wall, or no node off the walls. Developed flow is then flat.
  [[nodiscard]] bool has_profile() const { return has_profile_; }
  /// Collective. The solution w of mass w - Laplace(w) = source.
  [[nodiscard]] std::vector<double> solve(double mass, std::span<const double> source) const;

 private:
  const Model& model_;
  std::vector<const Side*> sides_;
  std::vector<PetscInt> numbers_;  ///< the global row of each node of each side; -1 on a wall
  PetscInt owned_ = 0;
  bool has_profile_ = false;
};

}  // namespace piola
