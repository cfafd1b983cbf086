#include "piola/system/states/discrete_solution.hpp"

#include <algorithm>

#include "piola/petsc/collective.hpp"
#include "piola/physics/nodal_fields.hpp"
#include "piola/system/conditions/inlet.hpp"
#include "piola/system/measures/reactions.hpp"

namespace piola {
namespace {

/// How many cells go to the fluid's kernel at once.
constexpr std::size_t batch_cells = 16;

/// The value at point q of a tensor field of degree k - 1.
Tensor low_field(const SamplePoints& at, int q, const Tensor* nodal) {
  Tensor sum{};
  for (int m = 0; m < at.low_count; ++m) sum = sum + at.low_values[q * at.low_count + m] * nodal[m];
  return sum;
}

}  // namespace

DiscreteSolution::DiscreteSolution(const Equations& equations, Vec state)
    : equations_(&equations),
      model_(&equations.model()),
      state_{equations.current().stage, equations.physical(state), equations.current().history} {
  remove_mean_pressures(*model_, state_.values);
  for (const Side& side : model_->sides) {
    if (side.region == Region::fluid) boundary_cells_.push_back(side.cell);
  }
  std::ranges::sort(boundary_cells_);
  boundary_cells_.erase(std::unique(boundary_cells_.begin(), boundary_cells_.end()), boundary_cells_.end());
}

void DiscreteSolution::load(PetscInt cell, NodalFields& fields) const {
  const CellSizes& size = model_->size;
  const std::span<const PetscInt> closure = model_->layout.closure(cell);
  const auto fill_from = [&](NodalVectors& vectors, int first) {
    vectors.fill(size.nodes, size.dim, [&](int a) { return state_.values[closure[first + a]]; });
  };
  fields.dim = size.dim;
  fields.is_fluid = mesh().cells[cell].region == Region::fluid;
  fields.position.fill(size.nodes, size.dim, [nodes = model_->nodes(cell)](int a) { return nodes[a]; });
  fill_from(fields.displacement, fields.is_fluid ? size.mesh : size.solid);
  fill_from(fields.velocity, fields.is_fluid ? size.velocity : 0);
  if (!fields.is_fluid) return;
  gather(state_.values, closure.first(size.low_nodes), fields.pressure.data());
  fields.mesh_velocity.fill(size.nodes, size.dim, [&](int a) {
    const PetscInt index = closure[size.mesh + a];
    return state_.stage.shift * state_.values[index] + state_.history[index];
  });
}

const Tensor* DiscreteSolution::viscous_stress(PetscInt cell, std::span<const PetscInt> likely_next) const {
  std::vector<PetscInt>& cells = cache_.cells;
  const std::size_t nodes = model_->size.low_nodes;
  if (const auto found = std::ranges::find(cells, cell); found != cells.end()) {
    return &cache_.stresses[(found - cells.begin()) * nodes];
  }
  cells.assign(1, cell);
  for (auto next = std::ranges::upper_bound(likely_next, cell); next != likely_next.end() && cells.size() < batch_cells;
       ++next) {
    cells.push_back(*next);
  }
  cache_.stresses.resize(cells.size() * nodes);
  equations_->fluid().viscous_stress(state_, cells, cache_.stresses);
  return cache_.stresses.data();
}

void DiscreteSolution::sample_motion(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const {
  NodalFields fields;
  load(cell, fields);
  piola::sample_motion(fields, points, values);
}

void DiscreteSolution::sample(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const {
  NodalFields fields;
  load(cell, fields);
  piola::sample_motion(fields, points, values);
  if (!fields.is_fluid) {
    std::vector<SolidSample> samples(points.size());
    equations_->solid().sample(state_, cell, points, samples);
    for (int q = 0; q < points.size(); ++q) {
      values[q].stress = samples[q].stress;
      values[q].strain = samples[q].strain;
      values[q].fibers = samples[q].fibers;
      values[q].unloaded_displacement = samples[q].unloaded_displacement;
    }
    return;
  }
  sample_velocity_gradient(fields, points, values);
  const Tensor* viscous = viscous_stress(cell, model_->fluid_cells);
  for (int q = 0; q < points.size(); ++q) {
    values[q].stress = low_field(points, q, viscous) - values[q].pressure * identity_tensor;
  }
}

void DiscreteSolution::node_displacements(PetscInt cell, std::span<double> displacements) const {
  const CellSizes& size = model_->size;
  const int first = mesh().cells[cell].region == Region::solid ? size.solid : size.mesh;
  gather(state_.values, model_->layout.closure(cell).subspan(first, size.cell_vector), displacements.data());
}

double DiscreteSolution::trace_gap(PetscInt cell) const {
  const CellSizes& size = model_->size;
  const PetscInt* own = &model_->layout.closure(cell)[size.solid];
  const PetscInt* trace = own + size.cell_vector;
  double largest = 0;
  for (int f = 0; f < size.facets; ++f) {
    double square = 0;
    for (int n = 0; n < size.trace_nodes; ++n, trace += size.dim) {
      const PetscInt* node = own + model_->tables.on_side[f][n] * size.dim;
      Point gap{};
      for (int i = 0; i < size.dim; ++i) gap[i] = state_.values[trace[i]] - state_.values[node[i]];
      square = std::max(square, dot(gap, gap));
    }
    largest = std::max(largest, std::sqrt(square) * model_->tables.inverse_diameter(model_->nodes(cell), f));
  }
  return largest;
}

void DiscreteSolution::set_traces(PetscInt cell, int facet, const double* basis, FacetValues& value) const {
  const CellSizes& size = model_->size;
  const std::span<const PetscInt> closure = model_->layout.closure(cell);
  const PetscInt* velocities = &closure[size.velocity_traces + facet * size.trace_vector];
  const PetscInt* pressures = &closure[size.pressure_traces + facet * size.trace_nodes];
  Point trace{};
  for (int n = 0; n < size.trace_nodes; ++n) {
    const double weight = basis[model_->tables.on_side[facet][n]];
    for (int i = 0; i < size.dim; ++i) trace[i] += weight * state_.values[velocities[n * size.dim + i]];
    value.pressure += weight * state_.values[pressures[n]];
  }
  if (model_->boundaries.is_slip(mesh().facets[mesh().cells[cell].facets[facet]])) {
    trace = trace + dot(value.velocity - trace, value.normal) / dot(value.normal, value.normal) * value.normal;
  }
  value.velocity = trace;
}

void DiscreteSolution::sample_traces(PetscInt cell, int facet, const SamplePoints& points,
                                     std::span<FacetValues> values) const {
  NodalFields fields;
  load(cell, fields);
  sample_side(fields, points, model_->tables.normals[facet], values);
  for (int q = 0; q < points.size(); ++q) set_traces(cell, facet, &points.values[q * points.node_count], values[q]);
}

// The viscous traction is the numerical flux (mu s + upwind rho |(ub - w).n| / 2) (u - ub) - T n.
void DiscreteSolution::sample_facet(PetscInt cell, int facet, const SamplePoints& points,
                                    std::span<FacetValues> values) const {
  const CellTables& tables = model_->tables;
  const FluidParameters& fluid = equations_->fluid().parameters(cell);
  const double penalty = fluid.viscosity * fluid.stabilization * tables.inverse_diameter(model_->nodes(cell), facet);
  const Tensor* viscous = viscous_stress(cell, boundary_cells_);
  NodalFields fields;
  load(cell, fields);
  sample_side(fields, points, tables.normals[facet], values);
  for (int q = 0; q < points.size(); ++q) {
    FacetValues& value = values[q];
    const Point inside = value.velocity;
    set_traces(cell, facet, &points.values[q * points.node_count], value);
    const Point normal = (1 / norm(value.normal)) * value.normal;
    const double upwind =
        fluid.upwind * fluid.density / 2 * std::abs(dot(value.velocity - value.mesh_velocity, normal));
    value.viscous_traction = (penalty + upwind) * (inside - value.velocity) - low_field(points, q, viscous) * normal;
  }
}

void DiscreteSolution::trace_forces(std::span<const PetscInt> cells, std::span<double> forces) const {
  const CellSizes& size = model_->size;
  double* next = forces.data();
  std::vector<double> residuals(batch_cells * size.mesh);
  for (std::size_t first = 0; first < cells.size(); first += batch_cells) {
    const std::span<const PetscInt> batch = cells.subspan(first, std::min(batch_cells, cells.size() - first));
    equations_->fluid().cell_residuals(state_, batch, residuals);
    for (std::size_t cell = 0; cell < batch.size(); ++cell) {
      const double* residual = &residuals[cell * size.mesh];
      next = std::transform(residual + size.velocity_traces, residual + size.pressure_traces, next, std::negate());
    }
  }
}

std::vector<Point> DiscreteSolution::flux_jumps(std::span<const WallSide> sides) const {
  if (model_->setup.traces != Traces::continuous) return {};
  const Layout& layout = model_->layout;
  const CellSizes& size = model_->size;
  const auto traces = [&](PetscInt cell, int facet) {
    return layout.closure(cell).subspan(size.velocity_traces + facet * size.trace_vector, size.trace_vector);
  };
  std::vector<double> areas(layout.local_count());
  for (const Side& side : model_->sides) {
    if (side.region != Region::fluid) continue;
    const std::vector<double> weights = flux_weights(*model_, side, Model::moved_nodes(side, state_.values));
    Point area{};
    for (int a = 0; a < size.trace_vector; a += size.dim) area = area + load_point(&weights[a], size.dim);
    for (const PetscInt i : traces(side.cell, side.facet)) areas[i] += norm(area);
  }
  layout.combine(areas);

  std::vector<PetscInt> cells;
  std::ranges::copy_if(model_->fluid_cells, std::back_inserter(cells), [&](PetscInt cell) {
    return std::ranges::any_of(layout.closure(cell), [&](PetscInt i) { return areas[i] > 0; });
  });
  std::vector<double> forces(cells.size() * size.facets * size.trace_vector);
  trace_forces(cells, forces);
  std::vector<double> jumps(areas.size());
  for (const double* force = forces.data(); const PetscInt cell : cells) {
    for (int f = 0; f < size.facets; ++f, force += size.trace_vector) {
      if (mesh().facets[mesh().cells[cell].facets[f]].fluid_sides == 2) scatter_add(force, traces(cell, f), jumps);
    }
  }
  layout.combine_vectors(jumps);

  std::vector<Point> densities;
  for (const auto& [cell, facet] : sides) {
    for (int a = 0; a < size.trace_vector; a += size.dim) {
      const PetscInt node = traces(cell, facet)[a];
      densities.push_back(areas[node] > 0 ? (1 / areas[node]) * load_point(&jumps[node], size.dim) : Point{});
    }
  }
  return densities;
}

Point DiscreteSolution::reaction(const std::vector<bool>& group_sets) const {
  return piola::reaction(*equations_, state_, group_sets);
}

double DiscreteSolution::energy() const {
  return global_sum(mesh().comm, equations_->fluid().kinetic_energy(state_) + equations_->solid().energy(state_));
}

}  // namespace piola
