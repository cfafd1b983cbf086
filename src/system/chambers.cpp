#include "piola/system/chambers.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/system/model.hpp"

namespace piola {
namespace {

/// The connected parts of the fluid. A facet is known by the local index of its first pressure.
class Parts {
 public:
  explicit Parts(const Model& model) : model_(model), parents_(model.layout.local_count()) {
    std::iota(parents_.begin(), parents_.end(), 0);
    for (const PetscInt cell : model.fluid_cells) {
      for (int f = 1; f < model.size.facets; ++f) parents_[root(facet(cell, f))] = root(facet(cell, 0));
    }
  }

  /// Collective. Gives each fluid cell the least value in its part.
  void spread_least(std::vector<double>& by_cell) {
    for (bool changed = true; on_any_rank(model_.mesh.comm, changed);) {
      std::vector<double> least(parents_.size(), HUGE_VAL);
      const auto lower = [&](PetscInt at, double value) { least[root(at)] = std::min(least[root(at)], value); };
      for (const PetscInt cell : model_.fluid_cells) lower(facet(cell, 0), by_cell[cell]);
      for (PetscInt i = 0; i < std::ssize(least); ++i) least[i] = least[root(i)];
      model_.layout.combine(least, MPI_MIN);
      for (PetscInt i = 0; i < std::ssize(least); ++i) lower(i, least[i]);
      changed = false;
      for (const PetscInt cell : model_.fluid_cells) {
        const double value = least[root(facet(cell, 0))];
        changed = std::exchange(by_cell[cell], value) != value || changed;
      }
    }
  }

 private:
  [[nodiscard]] PetscInt facet(PetscInt cell, int f) const {
    return model_.layout.closure(cell)[model_.size.pressure_traces + f * model_.size.trace_nodes];
  }
  PetscInt root(PetscInt i) {
    while (parents_[i] != i) i = parents_[i] = parents_[parents_[i]];
    return i;
  }

  const Model& model_;
  std::vector<PetscInt> parents_;
};

void refuse_floating(const Model& model, const Chamber& chamber) {
  if (chamber.elastic && !model.setup.time.steady) return;
  throw input_error(fmt::format(
      "The fluid has several parts, and nothing sets the pressure in the closed one at {}. {}, open it with "
      "-bc_pressure_<g>, or leave it out of -fluid_regions.",
      position_text(model.size.dim, model.centre(chamber.cell)),
      chamber.elastic ? "Step in time instead of -steady" : "Join it to the rest"));
}

}  // namespace

std::vector<Chamber> find_chambers(const Model& model) {
  constexpr double open = 0, elastic = 1, rigid = 2;
  std::vector<double> first;
  for (const Cell& cell : model.mesh.cells) first.push_back(static_cast<double>(cell.id));
  std::vector<double> bounds(first.size(), rigid);
  for (const Side& side : model.sides) {
    const double bound = side.rule->is_open() ? open : side.on(Border::interface) ? elastic : rigid;
    bounds[side.cell] = std::min(bounds[side.cell], bound);
  }
  Parts parts(model);
  parts.spread_least(first);
  parts.spread_least(bounds);

  std::vector<Chamber> chambers;
  double part_count = 0;
  for (const PetscInt cell : model.fluid_cells) {
    if (first[cell] != static_cast<double>(model.mesh.cells[cell].id)) continue;
    ++part_count;
    if (bounds[cell] == open) continue;
    chambers.push_back({cell, bounds[cell] == elastic,
                        model.layout.closure(cell).subspan(model.size.pressure_traces, model.size.trace_nodes)});
  }
  if (global_sum(model.mesh.comm, part_count) > 1) {
    collectively(model.mesh.comm, [&] {
      for (const Chamber& chamber : chambers) refuse_floating(model, chamber);
    });
  }
  return chambers;
}

}  // namespace piola
