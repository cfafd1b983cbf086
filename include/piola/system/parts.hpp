#pragma once

#include <vector>

#include "piola/system/model.hpp"

namespace piola {

/// The parts of one region whose cells are joined by facets.
class Parts {
 public:
  Parts(const Model& model, Region region);

  /// Collective. Gives each of the region's cells the least value in its part.
  void spread_least(std::vector<double>& by_cell);
  /// Collective. For each of the region's cells, the least id of a cell in its part.
  std::vector<double> names();

 private:
  /// A facet is known by the local index of its first velocity.
  [[nodiscard]] PetscInt facet(PetscInt cell, int f) const;
  PetscInt root(PetscInt i);

  const Model& model_;
  const std::vector<PetscInt>& cells_;
  int first_trace_;
  std::vector<PetscInt> parents_;
};

}  // namespace piola
