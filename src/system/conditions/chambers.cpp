#include "piola/system/conditions/chambers.hpp"

#include <algorithm>

#include "piola/element/nodal.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/conditions/parts.hpp"
#include "piola/system/model.hpp"

namespace piola {
namespace {

/// Whether the normal velocity is free.
bool lets_fluid_pass(const Model& model, const Side& side) {
  const DirichletData* data = side.rule->dirichlet;
  if (!side.rule->is_open() || data == nullptr) return side.rule->is_open();
  const double error = model.normal_error(side);
  for (const Point& normal : model.nodal_normals(side, side.nodes.data())) {
    for (int i = 0; i < model.size.dim; ++i) {
      if (!data->given[i] && std::abs(normal[i]) > error) return true;
    }
  }
  return false;
}

}  // namespace

std::vector<Chamber> find_chambers(const Model& model, std::vector<int>& chamber_of) {
  constexpr PetscInt open = 0, elastic = 1, rigid = 2;
  Parts parts(model.mesh, model.fluid_cells);
  std::vector<PetscInt> names = parts.names();
  std::vector<PetscInt> bounds(names.size(), rigid);
  for (const Side& side : model.sides) {
    const PetscInt bound = lets_fluid_pass(model, side) ? open : side.on(Border::interface) ? elastic : rigid;
    bounds[side.cell] = std::min(bounds[side.cell], bound);
  }
  parts.spread_least(bounds);
  for (const PetscInt cell : model.fluid_cells) names[cell] = bounds[cell] == open ? -1 : names[cell];

  const std::vector<PetscInt> closed = parts.list(names);
  std::vector<Chamber> chambers(closed.size());
  std::vector<double> is_elastic(closed.size());
  chamber_of.assign(names.size(), -1);
  for (const PetscInt cell : model.fluid_cells) {
    if (names[cell] < 0) continue;
    const int number = chamber_of[cell] =
        static_cast<int>(std::ranges::lower_bound(closed, names[cell]) - closed.begin());
    if (names[cell] == model.mesh.cells[cell].id) chambers[number].cell = cell;
    is_elastic[number] = bounds[cell] == elastic ? 1 : 0;
  }
  reduce_in_place(model.mesh.comm, is_elastic, MPI_MAX);
  for (std::size_t i = 0; i < chambers.size(); ++i) {
    chambers[i].elastic = is_elastic[i] > 0;
    if (chambers[i].elastic && model.setup.time.steady) chambers[i].volume = "volume." + std::to_string(i + 1);
  }
  return chambers;
}

void remove_mean_pressures(const Model& model, std::span<double> values) {
  if (std::ranges::all_of(model.chambers, &Chamber::elastic)) return;
  const CellSizes& size = model.size;
  const WeightedPoints& at = model.tables.cell;
  const auto is_rigid = [&model](int chamber) { return chamber >= 0 && !model.chambers[chamber].elastic; };
  std::vector<double> integrals(model.chambers.size());
  std::vector<double> volumes(model.chambers.size());
  std::vector<double> nodes(size.cell_vector);
  for (const PetscInt cell : model.fluid_cells) {
    const int chamber = model.chamber_of[cell];
    if (!is_rigid(chamber)) continue;
    const std::span<const PetscInt> closure = model.layout.closure(cell);
    for (int a = 0; a < size.cell_vector; ++a) nodes[a] = model.nodes(cell)[a] + values[closure[size.mesh + a]];
    for (int q = 0; q < at.size(); ++q) {
      const double volume = at.weights[q] * std::abs(determinant(cell_jacobian(at, q, nodes.data(), size.dim)));
      volumes[chamber] += volume;
      for (int m = 0; m < at.low_count; ++m) {
        integrals[chamber] += volume * at.low_values[q * at.low_count + m] * values[closure[m]];
      }
    }
  }
  reduce_in_place(model.mesh.comm, integrals, MPI_SUM);
  reduce_in_place(model.mesh.comm, volumes, MPI_SUM);

  std::vector<bool> shifted(values.size());
  for (const PetscInt cell : model.fluid_cells) {
    const int chamber = model.chamber_of[cell];
    for (int a = 0; a < size.mesh && is_rigid(chamber); ++a) {
      const PetscInt i = model.layout.closure(cell)[a];
      if ((a >= size.velocity && a < size.pressure_traces) || shifted[i]) continue;
      values[i] -= integrals[chamber] / volumes[chamber];
      shifted[i] = true;
    }
  }
}

}  // namespace piola
