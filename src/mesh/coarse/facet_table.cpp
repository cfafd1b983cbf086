#include "piola/mesh/coarse/facet_table.hpp"

#include <cassert>
#include <tuple>

namespace piola {

FacetTable::FacetTable(int dim, std::span<const Corners> cells) {
  sides_.reserve(cells.size() * (dim + 1));
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    assert(cells[cell] == ascending(dim, cells[cell]));
    for (int facet = 0; facet <= dim; ++facet) {
      const Corners corners = facet_corners(cells[cell], facet);
      sides_.push_back({{corners[0], corners[1], corners[2]}, static_cast<PetscInt>(cell), facet});
    }
  }
  std::sort(sides_.begin(), sides_.end(),
            [](const Side& a, const Side& b) { return std::tie(a.vertices, a.cell) < std::tie(b.vertices, b.cell); });
  for (std::size_t side = 0; side < sides_.size(); ++side) {
    if (side == 0 || sides_[side].vertices != sides_[side - 1].vertices) starts_.push_back(static_cast<PetscInt>(side));
  }
  starts_.push_back(static_cast<PetscInt>(sides_.size()));
}

PetscInt FacetTable::find(const Corners& vertices) const {
  const std::array<PetscInt, 3> key{vertices[0], vertices[1], vertices[2]};
  const auto last = starts_.end() - 1;
  const auto start =
      std::partition_point(starts_.begin(), last, [&](PetscInt side) { return sides_[side].vertices < key; });
  return start != last && sides_[*start].vertices == key ? static_cast<PetscInt>(start - starts_.begin()) : -1;
}

}  // namespace piola
