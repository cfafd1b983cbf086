#include "piola/system/terms/mesh_cells.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/point_tree.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/physics/mesh_motion.hpp"
#include "piola/system/units.hpp"

namespace piola {
namespace {

/// Collective. The nodes of the interface and of moving walls, from all ranks.
std::vector<Point> driven_nodes(const Model& model) {
  const int dim = model.size.dim;
  std::vector<Point> nodes;
  for (const Side& side : model.sides) {
    const bool driven = side.on(Border::interface) || side.rule->motion != nullptr || model.exact;
    if (side.region != Region::fluid || !driven) continue;
    for (int a = 0; a < model.size.trace_vector; a += dim) nodes.push_back(load_point(&side.nodes[a], dim));
  }
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  std::vector<double> flat;
  for (const Point& node : nodes) flat.insert(flat.end(), node.begin(), node.end());
  flat = gather_everywhere(model.mesh.comm, flat);
  nodes.clear();
  for (std::size_t a = 0; a < flat.size(); a += 3) nodes.push_back(load_point(&flat[a], 3));
  return nodes;
}

/// Collective. The -ale_weight of each cell.
std::vector<double> cell_weights(const Model& model) {
  const Formula& formula = model.setup.mesh_weight;
  const PointTree tree(formula.uses_distance() ? driven_nodes(model) : std::vector<Point>{});
  const int dim = model.size.dim;
  std::vector<double> weights(model.mesh.cells.size());
  collectively(model.mesh.comm, [&] {
    for (const PetscInt cell : model.fluid_cells) {
      const Point centre = model.centre(cell);
      const double volume = std::pow(model.cell_size(cell), dim) / (dim == 2 ? 2 : 6);
      weights[cell] = formula(centre, formula.uses_distance() ? tree.distance_to(centre) : 0, volume);
      if (weights[cell] > 0) continue;
      throw input_error(fmt::format("-ale_weight is {:.4g} at {}. Make it positive everywhere.", weights[cell],
                                    position_text(dim, centre)));
    }
  });
  return weights;
}

VectorData source_for(const Model& model) {
  if (!model.exact) return {};
  return {[exact = model.exact](const Point& X, double t) { return exact->mesh_force(X, t); }};
}

}  // namespace

MeshCells::MeshCells(const Model& model)
    : model_(model),
      width_(model.size.cell_vector),
      source_(model.size.dim, model.size.order, source_for(model)),
      matrices_(model.fluid_cells.size() * width_ * width_) {
  const int dim = model.size.dim;
  const bool elastic = model.setup.mesh_model == MeshModel::elastic;
  const std::vector<double> weights = cell_weights(model);
  const auto diagonal = [&](PetscInt cell) { return 4 * weights[cell] * std::pow(model.cell_size(cell), dim - 2); };
  scale_ = 1 / geometric_mean(model.mesh.comm, model.fluid_cells, diagonal);

  std::vector<double> on_interface(model.layout.local_count());
  for (const Side& side : model.sides) {
    if (side.region != Region::fluid || !side.on(Border::interface)) continue;
    for (const PetscInt i : side.displacement) on_interface[i] = 1;
  }
  model.layout.combine(on_interface);

  for (PetscInt number = 0; number < std::ssize(model.fluid_cells); ++number) {
    const PetscInt cell = model.fluid_cells[number];
    mesh_stiffness(model.tables.cell, dim, model.nodes(cell), elastic, scale_ * weights[cell], stiffness(number));
    for (const PetscInt i : model.layout.closure(cell).last(width_)) {
      rows_.push_back(on_interface[i] > 0 ? model.layout.nowhere() : i);
    }
  }
}

Matrix MeshCells::stiffness(PetscInt number) {
  return {&matrices_[static_cast<std::size_t>(number) * width_ * width_], width_, width_};
}

void MeshCells::begin(const Stage& stage) {
  if (!source_) return;
  loads_.assign(rows_.size(), 0);
  for (std::size_t number = 0; number < model_.fluid_cells.size(); ++number) {
    source_.add_nodal(model_.nodes(model_.fluid_cells[number]), stage.time, -stage.load * scale_,
                      &loads_[number * width_]);
  }
}

void MeshCells::add_residual(const LocalState& state, Residual& residual) {
  std::vector<double> displacement(width_);
  std::vector<double> rows(width_);
  for (PetscInt number = 0; number < element_count(); ++number) {
    const Element cell = element(number);
    gather(state.values, cell.columns, displacement.data());
    std::ranges::fill(rows, 0);
    add_product(1, stiffness(number), displacement.data(), rows.data());
    scatter_add(rows.data(), cell.rows, residual.rows);
  }
  if (source_) scatter_add(loads_.data(), rows_, residual.rows);
  check(PetscLogFlops(2.0 * static_cast<double>(matrices_.size())));
}

Element MeshCells::element(PetscInt number) const {
  return {std::span(rows_).subspan(static_cast<std::size_t>(number) * width_, width_),
          model_.layout.closure(model_.fluid_cells[number]).last(width_)};
}

void MeshCells::jacobian(const LocalState& /*state*/, PetscInt number, Matrix block) { copy(stiffness(number), block); }

}  // namespace piola
