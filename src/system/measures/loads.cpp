#include "piola/system/measures/loads.hpp"

#include <algorithm>

#include "piola/petsc/collective.hpp"
#include "piola/system/measures/measures.hpp"

namespace piola {
namespace {

enum class Place : std::uint8_t { inside, on_surface, on_other_boundary };

/// The local index of the first component of a fluid cell's velocity trace, at a node counted over all its facets.
PetscInt trace_index(const Model& model, PetscInt cell, int node) {
  return model.layout.closure(cell)[model.size.velocity_traces + node * model.size.dim];
}

}  // namespace

FluidLoad::FluidLoad(const Model& model, const SurfaceRequest& request) : model_(&model) {
  const CellSizes& size = model.size;
  std::copy_n(request.about.begin(), std::min<std::size_t>(request.about.size(), size.dim), about_.begin());
  std::vector<std::array<Place, 4>> places(model.mesh.cells.size());
  for (const Side& side : model.sides) places[side.cell][side.facet] = Place::on_other_boundary;
  for (const FluidSide& side : fluid_sides(model.mesh, request.groups))
    places[side.cell][side.facet] = Place::on_surface;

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

  std::vector<double> shares(nodes);
  for (const PetscInt cell : model.fluid_cells) {
    for (int node = 0; node < nodes; ++node) {
      const Place place = places[cell][node / size.trace_nodes];
      const PetscInt index = trace_index(model, cell, node);
      shares[node] = place == Place::on_surface ? 1 : 0;
      if (place == Place::inside && of_surface[index] > 0) shares[node] = of_surface[index] / of_all[index];
    }
    if (std::ranges::max(shares) == 0) continue;
    cells_.push_back(cell);
    shares_.insert(shares_.end(), shares.begin(), shares.end());
  }
}

FluidLoad::Resultant FluidLoad::on(const Solution& solution) const {
  const CellSizes& size = model_->size;
  const int dim = size.dim;
  std::vector<double> forces(shares_.size() * dim);
  solution.trace_forces(cells_, forces);
  std::vector<double> displacements(size.cell_vector);
  Resultant sum;
  std::size_t next = 0;
  for (const PetscInt cell : cells_) {
    solution.node_displacements(cell, displacements);
    for (const std::vector<int>& facet_nodes : model_->tables.on_side) {
      for (const int node : facet_nodes) {
        const Point arm =
            load_point(model_->nodes(cell) + node * dim, dim) - about_ + load_point(&displacements[node * dim], dim);
        const Point force = shares_[next] * load_point(&forces[next * dim], dim);
        sum = {sum.force + force, sum.torque + cross(arm, force)};
        ++next;
      }
    }
  }
  reduce_in_place(model_->mesh.comm, sum.force, MPI_SUM);
  reduce_in_place(model_->mesh.comm, sum.torque, MPI_SUM);
  return sum;
}

}  // namespace piola
