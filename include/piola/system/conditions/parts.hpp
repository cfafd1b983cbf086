#pragma once

#include <vector>

#include "piola/mesh/mesh.hpp"

namespace piola {

/// The parts of one region whose cells are joined by facets.
class Parts {
 public:
  /// `cells` are all of the region's on this rank, and must outlive it.
  Parts(const Mesh& mesh, const std::vector<PetscInt>& cells);

  /// Collective. Gives each of the region's cells the least value in its part.
  void spread_least(std::vector<PetscInt>& by_cell);
  /// Collective. For each of the region's cells, the least id of a cell in its part.
  std::vector<PetscInt> names();
  /// Collective. Those of `names` that stand at the region's cells and are not negative, from all ranks, in order.
  [[nodiscard]] std::vector<PetscInt> list(const std::vector<PetscInt>& names) const;

 private:
  /// The DMPlex point that stands for a cell's part on this rank.
  PetscInt root(PetscInt cell, int facet = 0);

  const Mesh& mesh_;
  const std::vector<PetscInt>& cells_;
  std::vector<PetscInt> parents_;
};

}  // namespace piola
