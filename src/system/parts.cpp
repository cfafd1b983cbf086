#include "piola/system/parts.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "piola/petsc/collective.hpp"

namespace piola {

Parts::Parts(const Model& model, Region region)
    : model_(model),
      cells_(region == Region::fluid ? model.fluid_cells : model.solid_cells),
      first_trace_(region == Region::fluid ? model.size.velocity_traces : model.size.cell_vector),
      parents_(model.layout.local_count()) {
  std::iota(parents_.begin(), parents_.end(), 0);
  for (const PetscInt cell : cells_) {
    for (int f = 1; f < model.size.facets; ++f) parents_[root(facet(cell, f))] = root(facet(cell, 0));
  }
}

void Parts::spread_least(std::vector<double>& by_cell) {
  for (bool changed = true; on_any_rank(model_.mesh.comm, changed);) {
    std::vector<double> least(parents_.size(), HUGE_VAL);
    const auto lower = [&](PetscInt at, double value) { least[root(at)] = std::min(least[root(at)], value); };
    for (const PetscInt cell : cells_) lower(facet(cell, 0), by_cell[cell]);
    for (PetscInt i = 0; i < std::ssize(least); ++i) least[i] = least[root(i)];
    model_.layout.combine(least, MPI_MIN);
    for (PetscInt i = 0; i < std::ssize(least); ++i) lower(i, least[i]);
    changed = false;
    for (const PetscInt cell : cells_) {
      const double value = least[root(facet(cell, 0))];
      changed = std::exchange(by_cell[cell], value) != value || changed;
    }
  }
}

std::vector<double> Parts::names() {
  std::vector<double> ids;
  for (const Cell& cell : model_.mesh.cells) ids.push_back(static_cast<double>(cell.id));
  spread_least(ids);
  return ids;
}

PetscInt Parts::facet(PetscInt cell, int f) const {
  return model_.layout.closure(cell)[first_trace_ + f * model_.size.trace_vector];
}

PetscInt Parts::root(PetscInt i) {
  while (parents_[i] != i) i = parents_[i] = parents_[parents_[i]];
  return i;
}

}  // namespace piola
