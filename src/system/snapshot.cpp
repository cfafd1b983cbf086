#include "piola/system/snapshot.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/system/model.hpp"

namespace piola {

Snapshot empty_snapshot(const Model& model) {
  return {.fluid_width = model.size.fluid, .solid_width = 2 * model.size.solid, .states = {}};
}

StoredState pack_state(const Model& model, std::span<const double> values, double time) {
  StoredState stored{time, {}, {}};
  const Snapshot shape = empty_snapshot(model);
  stored.closures.reserve(model.fluid_cells.size() * shape.fluid_width + model.solid_cells.size() * shape.solid_width);
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    for (const PetscInt i : model.layout.closure(cell)) stored.closures.push_back(values[i]);
  }
  for (int i = 0; i < std::ssize(model.lumped) - (model.keeps_volume ? 1 : 0); ++i)
    stored.lumped.push_back(values[model.layout.lumped(i)]);
  return stored;
}

std::vector<double> unpack_state(const Model& model, const StoredState& stored) {
  std::vector<double> values(model.layout.local_count(), Layout::unset);
  const double* next = stored.closures.data();
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    scatter(next, model.layout.closure(cell), values);
    next += model.layout.closure(cell).size();
  }
  for (int i = 0; i < std::ssize(model.lumped); ++i) values[model.layout.lumped(i)] = model.lumped[i].initial;
  if (stored.lumped.size() == model.lumped.size() - (model.keeps_volume ? 1 : 0)) {
    std::ranges::copy(stored.lumped, values.begin() + model.layout.lumped(0));
  }
  model.layout.settle(values);
  return values;
}

}  // namespace piola
