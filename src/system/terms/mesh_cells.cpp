#include "piola/system/terms/mesh_cells.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/numbering/units.hpp"
#include "piola/system/properties/nearest_points.hpp"

namespace piola {
namespace {

/// This rank's nodes of the interface and of moving walls.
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
  return nodes;
}

/// Collective. The -ale_weight of each cell.
std::vector<double> cell_weights(const Model& model) {
  const Formula& formula = model.setup.mesh_weight;
  std::vector<Point> centres(model.fluid_cells.size());
  std::ranges::transform(model.fluid_cells, centres.begin(), [&](PetscInt cell) { return model.centre(cell); });
  const std::vector<double> distances =
      formula.uses_distance() ? find_nearest_points(model.mesh.comm, driven_nodes(model), centres).distances
                              : std::vector<double>(centres.size());
  const int dim = model.size.dim;
  std::vector<double> weights(model.mesh.cells.size());
  collectively(model.mesh.comm, [&] {
    for (std::size_t number = 0; number < centres.size(); ++number) {
      const PetscInt cell = model.fluid_cells[number];
      const Point& centre = centres[number];
      const double volume = std::pow(model.cell_size(cell), dim) / (dim == 2 ? 2 : 6);
      weights[cell] = formula(centre, distances[number], volume);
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
      kernel_(make_mesh_kernel(model.size.dim, model.size.order, model.setup.mesh_model)),
      batch_{std::vector<Pack>(width_)} {
  const int dim = model.size.dim;
  const std::vector<double> weights = cell_weights(model);
  const auto diagonal = [&](PetscInt cell) { return 4 * weights[cell] * std::pow(model.cell_size(cell), dim - 2); };
  scale_ = 1 / geometric_mean(model.mesh.comm, model.fluid_cells, diagonal);

  std::vector<double> on_interface(model.layout.local_count());
  for (const Side& side : model.sides) {
    if (side.region != Region::fluid || !side.on(Border::interface)) continue;
    for (const PetscInt i : side.displacement) on_interface[i] = 1;
  }
  model.layout.combine(on_interface);

  for (std::size_t first = 0; first < model.fluid_cells.size(); first += lane_count) {
    const CellBatch cells(model, model.fluid_cells, first);
    Pack& kappa = weights_.emplace_back();
    for (int lane = 0; lane < lane_count; ++lane) kappa[lane] = scale_ * weights[cells.cell(lane)];
    cells.gather_nodes(batch_.nodes);
    straight_.push_back(kernel_->are_straight(batch_.nodes));
  }
  equations_.reserve(model.fluid_cells.size() * width_);
  for (const PetscInt cell : model.fluid_cells) {
    for (const PetscInt i : model.layout.closure(cell).last(width_)) {
      equations_.push_back(on_interface[i] > 0 ? model.layout.zero_slot() : i);
    }
  }
}

CellBatch MeshCells::load(std::size_t first) {
  const CellBatch cells(model_, model_.fluid_cells, first);
  cells.gather_nodes(batch_.nodes);
  batch_.kappa = weights_[first / lane_count];
  batch_.straight = straight_[first / lane_count];
  return cells;
}

void MeshCells::begin(const Stage& stage) {
  if (!source_) return;
  loads_.assign(equations_.size(), 0);
  for (std::size_t number = 0; number < model_.fluid_cells.size(); ++number) {
    source_.add_nodal(model_.nodes(model_.fluid_cells[number]), stage.time, -stage.load * scale_,
                      &loads_[number * width_]);
  }
}

void MeshCells::add_residual(const LocalState& state, Residual& residual) {
  std::vector<Pack> displacement(width_);
  std::vector<Pack> result(width_);
  double flops = 0;
  for (std::size_t first = 0; first < model_.fluid_cells.size(); first += lane_count) {
    const CellBatch cells = load(first);
    cells.gather(state.values, model_.size.mesh, width_, displacement.data());
    kernel_->residual(batch_, displacement.data(), result.data());
    for (int lane = 0; lane < cells.count(); ++lane) {
      scatter_add(result, lane, &equations_[(first + lane) * width_], residual.entries);
    }
    flops += cells.count() * kernel_->residual_flops(batch_.straight);
  }
  if (source_) scatter_add(loads_.data(), equations_, residual.entries);
  check(PetscLogFlops(flops));
}

Element MeshCells::element(PetscInt number) const {
  return {std::span(equations_).subspan(static_cast<std::size_t>(number) * width_, width_),
          model_.layout.closure(model_.fluid_cells[number]).last(width_)};
}

void MeshCells::jacobian(const LocalState& state, PetscInt number, Matrix block) {
  const int lane = static_cast<int>(number % lane_count);
  if (cursor_.needs_batch(number)) {
    std::vector<Pack> displacement(width_);
    load(number - lane).gather(state.values, model_.size.mesh, width_, displacement.data());
    kernel_->linearise(batch_, displacement.data());
  }
  kernel_->stiffness(lane, block);
}

}  // namespace piola
