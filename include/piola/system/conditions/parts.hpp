#pragma once

#include <vector>

#include "piola/mesh/mesh.hpp"

namespace piola {

/// The connected components of the fluid or of the solid, where cells are connected through facets.
class Parts {
 public:
  /// `cells` are all of the region's on this rank, and must outlive it.
  Parts(const Mesh& mesh, const std::vector<PetscInt>& cells);

  /// Collective. Replaces each cell's value by the minimum over its component.
  void spread_least(std::vector<PetscInt>& by_cell);
  /// Collective. For each of the region's cells, the name of its component: the least id of a cell in it.
  std::vector<PetscInt> names();
  /// Collective. The names of all components on all ranks, ascending, but for those that the caller has made negative.
  [[nodiscard]] std::vector<PetscInt> list(const std::vector<PetscInt>& names) const;

 private:
  /// The root of a cell's facet in a union-find forest over this rank's facets.
  PetscInt root(PetscInt cell, int facet = 0);

  const Mesh& mesh_;
  const std::vector<PetscInt>& cells_;
  std::vector<PetscInt> parents_;
};

}  // namespace piola
