#include "piola/system/chambers.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/system/parts.hpp"

namespace piola {
namespace {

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
  Parts parts(model, Region::fluid);
  const std::vector<double> first = parts.names();
  std::vector<double> bounds(first.size(), rigid);
  for (const Side& side : model.sides) {
    const double bound = side.rule->is_open() ? open : side.on(Border::interface) ? elastic : rigid;
    bounds[side.cell] = std::min(bounds[side.cell], bound);
  }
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
