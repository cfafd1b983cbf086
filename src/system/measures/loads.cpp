#include "piola/system/measures/loads.hpp"

#include <algorithm>

#include "piola/element/quadrature.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/measures/measures.hpp"

namespace piola {
namespace {

enum class Place : std::uint8_t { inside, on_surface, on_other_boundary };

/// The local index of the first component of a fluid cell's velocity trace, at a node counted over all its facets.
PetscInt trace_index(const Model& model, PetscInt cell, int node) {
  return model.layout.closure(cell)[model.size.velocity_traces + node * model.size.dim];
}

const Quadrature& convection_rule(const CellSizes& size) { return simplex_quadrature(size.dim - 1, 3 * size.order); }

}  // namespace

FluidLoad::FluidLoad(const Model& model, const SurfaceRequest& request) : model_(&model) {
  const CellSizes& size = model.size;
  std::copy_n(request.about.begin(), std::min<std::size_t>(request.about.size(), size.dim), about_.begin());
  std::vector<std::array<Place, 4>> places(model.mesh.cells.size());
  for (const Side& side : model.sides) places[side.cell][side.facet] = Place::on_other_boundary;
  for (const FluidSide& side : fluid_sides(model.mesh, request.groups))
    places[side.cell][side.facet] = Place::on_surface;
  for (const Side& side : model.sides) {
    const bool is_crossed = side.on(Border::fluid) && !side.rule->is_wall && !side.rule->slip;
    if (is_crossed && places[side.cell][side.facet] == Place::on_surface) crossed_.push_back(&side);
  }
  for (int facet = 0; facet < size.facets; ++facet) {
    std::vector<Point> points = convection_rule(size).points;
    for (Point& point : points) point = facet_to_cell(size.dim, facet, point);
    facet_points_.emplace_back(size.dim, size.order, std::move(points));
  }

  // How many facets of the surface, and of all boundaries, each node has.
  const int nodes = size.facets * size.trace_nodes;
  std::vector<double> of_surface(model.layout.local_count());
  std::vector<double> of_all(of_surface.size());
  for (const PetscInt cell : model.fluid_cells) {
    for (int node = 0; node < nodes; ++node) {
      const Place place = places[cell][node / size.trace_nodes];
      if (place == Place::on_surface) ++of_surface[trace_index(model, cell, node)];
      if (place != Place::inside) ++of_all[trace_index(model, cell, node)];
    }
  }
  model.layout.combine(of_surface);
  model.layout.combine(of_all);

  for (const PetscInt cell : model.fluid_cells) {
    const std::size_t before = on_surface_.size() + inside_.size();
    for (int node = 0; node < nodes; ++node) {
      const Place place = places[cell][node / size.trace_nodes];
      const PetscInt index = trace_index(model, cell, node);
      const std::size_t number = cells_.size() * nodes + node;
      if (place == Place::on_surface) on_surface_.push_back({number, index, 1 / of_all[index]});
      if (place == Place::inside && of_surface[index] > 0) inside_.push_back({number, index});
    }
    if (on_surface_.size() + inside_.size() > before) cells_.push_back(cell);
  }
}

// The jumps are summed at the nodes first, since cells on either side of a periodic seam see a node at different
// places.
std::vector<double> FluidLoad::sum_jumps(std::span<const double> forces) const {
  const int dim = model_->size.dim;
  std::vector<double> jumps(model_->layout.local_count());
  for (const TraceNode& node : inside_) {
    for (int i = 0; i < dim; ++i) jumps[node.index + i] += forces[node.number * dim + i];
  }
  model_->layout.combine_vectors(jumps);
  for (const PetscInt first : model_->layout.axis_nodes()) {
    multiply_node(model_->mesh.rotation->along_axis(), &jumps[first], 1, dim);
  }
  return jumps;
}

void FluidLoad::remove_convection(const Solution& solution, Resultant& sum) const {
  const std::vector<double>& weights = convection_rule(model_->size).weights;
  std::vector<FacetValues> values(weights.size());
  for (const Side* side : crossed_) {
    solution.sample_traces(side->cell, side->facet, facet_points_[side->facet], values);
    for (std::size_t q = 0; q < weights.size(); ++q) {
      const FacetValues& at = values[q];
      const double flow = weights[q] * dot(at.velocity - at.mesh_velocity, at.normal);
      const Point force = (-model_->fluid(side->cell).density / 2 * flow) * at.velocity;
      sum = {sum.force + force, sum.torque + cross(at.initial_position + at.displacement - about_, force)};
    }
  }
}

FluidLoad::Resultant FluidLoad::on(const Solution& solution) const {
  const CellSizes& size = model_->size;
  const int dim = size.dim;
  const std::size_t nodes = size.facets * size.trace_nodes;
  std::vector<double> forces(cells_.size() * nodes * dim);
  solution.trace_forces(cells_, forces);
  const bool continuous = model_->setup.traces == Traces::continuous;
  const std::vector<double> jumps = continuous ? sum_jumps(forces) : std::vector<double>();
  std::vector<double> displacements(size.cell_vector);
  Resultant sum;
  PetscInt loaded = -1;
  for (const auto& [number, index, share] : on_surface_) {
    const PetscInt cell = cells_[number / nodes];
    if (std::exchange(loaded, cell) != cell) solution.node_displacements(cell, displacements);
    const int node = model_->tables.on_side[number % nodes / size.trace_nodes][number % size.trace_nodes];
    const Point arm =
        load_point(model_->nodes(cell) + node * dim, dim) - about_ + load_point(&displacements[node * dim], dim);
    Point force = load_point(&forces[number * dim], dim);
    if (continuous) force = force + share * load_point(&jumps[index], dim);
    sum = {sum.force + force, sum.torque + cross(arm, force)};
  }
  remove_convection(solution, sum);
  reduce_in_place(model_->mesh.comm, sum.force, MPI_SUM);
  reduce_in_place(model_->mesh.comm, sum.torque, MPI_SUM);
  return sum;
}

}  // namespace piola
