#include "piola/system/conditions/parts.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "piola/petsc/collective.hpp"
#include "piola/system/numbering/points.hpp"

namespace piola {

Parts::Parts(const Mesh& mesh, const std::vector<PetscInt>& cells)
    : mesh_(mesh), cells_(cells), parents_(numbers_on_points(mesh)) {
  std::iota(parents_.begin(), parents_.end(), 0);
  for (const PetscInt cell : cells_) {
    for (int f = 1; f <= mesh.dim; ++f) parents_[root(cell, f)] = root(cell);
  }
}

void Parts::spread_least(std::vector<PetscInt>& by_cell) {
  for (bool changed = true; on_any_rank(mesh_.comm, changed);) {
    PointNumbers least(parents_.size(), std::numeric_limits<PetscInt>::max());
    const auto for_facets = [this](const auto& work) {
      for (const PetscInt cell : cells_) {
        for (int f = 0; f <= mesh_.dim; ++f) work(mesh_.first_facet + mesh_.cells[cell].facets[f], root(cell));
      }
    };
    for (const PetscInt cell : cells_) least[root(cell)] = std::min(least[root(cell)], by_cell[cell]);
    for_facets([&](PetscInt facet, PetscInt part) { least[facet] = least[part]; });
    combine_on_points(mesh_, least, MPI_MIN);
    for_facets([&](PetscInt facet, PetscInt part) { least[part] = std::min(least[part], least[facet]); });
    changed = false;
    for (const PetscInt cell : cells_) {
      const PetscInt value = least[root(cell)];
      changed = std::exchange(by_cell[cell], value) != value || changed;
    }
  }
}

std::vector<PetscInt> Parts::names() {
  std::vector<PetscInt> ids;
  for (const Cell& cell : mesh_.cells) ids.push_back(static_cast<PetscInt>(cell.id));
  spread_least(ids);
  return ids;
}

std::vector<PetscInt> Parts::list(const std::vector<PetscInt>& names) const {
  std::vector<double> found;
  for (const PetscInt cell : cells_) {
    if (names[cell] == mesh_.cells[cell].id) found.push_back(names[cell]);
  }
  found = gather_everywhere(mesh_.comm, found);
  std::ranges::sort(found);
  return {found.begin(), found.end()};
}

PetscInt Parts::root(PetscInt cell, int facet) {
  PetscInt i = mesh_.first_facet + mesh_.cells[cell].facets[facet];
  while (parents_[i] != i) i = parents_[i] = parents_[parents_[i]];
  return i;
}

}  // namespace piola
