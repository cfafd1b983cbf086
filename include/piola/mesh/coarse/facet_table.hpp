#pragma once

#include <span>
#include <vector>

#include "piola/mesh/simplex.hpp"

namespace piola {

/// The facets of a list of cells, numbered in lexicographic order of their vertices, each with the cells it bounds.
class FacetTable {
 public:
  /// A facet as local facet `facet` of `cell`.
  struct Side {
    std::array<PetscInt, 3> vertices;
    PetscInt cell;
    int facet;
  };

  /// Each cell's vertices must ascend.
  FacetTable(int dim, std::span<const Corners> cells);

  [[nodiscard]] PetscInt size() const { return static_cast<PetscInt>(starts_.size()) - 1; }
  [[nodiscard]] std::span<const Side> sides(PetscInt facet) const {
    return {sides_.data() + starts_[facet], sides_.data() + starts_[facet + 1]};
  }
  /// The facet with these ascending vertices, or -1.
  [[nodiscard]] PetscInt find(const Corners& vertices) const;

 private:
  std::vector<Side> sides_;
  std::vector<PetscInt> starts_;
};

}  // namespace piola
