#include "piola/system/discrete_solution.hpp"

#include "piola/element/nodal.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// A field of the pressure's basis at a point.
template <class Value>
Value low_field(const SamplePoints& at, int q, const Value* nodal) {
  Value sum{};
  for (int m = 0; m < at.low_count; ++m) sum = sum + at.low_values[q * at.low_count + m] * nodal[m];
  return sum;
}

/// Sets what fluid and solid have in common, and returns d(current position) / d(xi).
Tensor sample_geometry(const SamplePoints& at, int q, int dim, const double* nodes, const double* displacement,
                       PointValues& value) {
  const Tensor stretch = transpose(tangents(at, q, displacement, dim));
  value = {.initial_position = interpolate(at, q, nodes, dim),
           .displacement = interpolate(at, q, displacement, dim),
           .initial_map = cell_jacobian(at, q, nodes, dim)};
  value.displacement_gradient = stretch * inverse(value.initial_map);
  return value.initial_map + stretch;
}

/// The gradient of the Piola-mapped velocity, whose map G is not constant in a curved cell.
Tensor piola_gradient(const SamplePoints& at, int q, const CellSizes& size, const double* nodes, const double* closure,
                      const Tensor& G) {
  const Point reference = interpolate(at, q, closure + size.velocity, size.dim);
  const Tensor to_reference = inverse(G);
  Tensor slopes = G * transpose(tangents(at, q, closure + size.velocity, size.dim));
  Point log_J_slope{};
  for (int n = 0; n < size.nodes; ++n) {
    const Point x = load_point(nodes + n * size.dim, size.dim) - load_point(nodes, size.dim) +
                    load_point(closure + size.mesh + n * size.dim, size.dim);
    const Tensor& hessian = at.hessians[q * size.nodes + n];
    slopes = slopes + outer(x, hessian * reference);
    log_J_slope = log_J_slope + hessian * (to_reference * x);
  }
  return (1 / std::abs(determinant(G))) * ((slopes - outer(G * reference, log_J_slope)) * to_reference);
}

}  // namespace

DiscreteSolution::DiscreteSolution(const Equations& equations, Vec state)
    : equations_(&equations),
      model_(&equations.model()),
      state_{equations.current().stage, equations.physical(state), equations.current().history} {
  if (pressure_floats(*model_, equations.regime()) && !model_->keeps_volume) remove_mean_pressure();
}

void DiscreteSolution::remove_mean_pressure() {
  const WeightedPoints& at = model_->tables.cell;
  std::vector<PointValues> values(at.size());
  std::array<double, 2> sums{};
  for (const PetscInt cell : model_->fluid_cells) {
    sample_motion(cell, at, values);
    for (int q = 0; q < at.size(); ++q) {
      const Tensor G = (identity_tensor + values[q].displacement_gradient) * values[q].initial_map;
      const double volume = at.weights[q] * std::abs(determinant(G));
      sums = {sums[0] + volume * values[q].pressure, sums[1] + volume};
    }
  }
  reduce_in_place(mesh().comm, sums, MPI_SUM);
  for (PetscInt i = 0; i < model_->layout.local_count(); ++i) {
    const Unknown kind = model_->layout.kind(i);
    if (kind == Unknown::pressure_cell || kind == Unknown::pressure_trace) state_.values[i] -= sums[0] / sums[1];
  }
}

std::vector<double> DiscreteSolution::fluid_closure(PetscInt cell) const {
  const CellSizes& size = model_->size;
  const std::span<const PetscInt> indices = model_->layout.closure(cell);
  std::vector<double> closure(size.fluid + size.cell_vector);
  gather(state_.values, indices, closure.data());
  for (int a = size.mesh; a < size.fluid; ++a) {
    closure[a + size.cell_vector] = state_.stage.shift * closure[a] + state_.history[indices[a]];
  }
  return closure;
}

void DiscreteSolution::sample_motion(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const {
  const CellSizes& size = model_->size;
  const int dim = size.dim;
  if (mesh().cells[cell].region == Region::solid) {
    const std::span<const PetscInt> indices = model_->layout.closure(cell);
    for (int q = 0; q < points.size(); ++q) {
      sample_geometry(points, q, dim, model_->nodes(cell), &state_.values[indices[size.solid]], values[q]);
      values[q].velocity = interpolate(points, q, &state_.values[indices[0]], dim);
    }
    return;
  }
  const std::vector<double> closure = fluid_closure(cell);
  for (int q = 0; q < points.size(); ++q) {
    PointValues& value = values[q];
    const Tensor G = sample_geometry(points, q, dim, model_->nodes(cell), &closure[size.mesh], value);
    const double inverse_J = 1 / std::abs(determinant(G));
    value.velocity = inverse_J * (G * interpolate(points, q, &closure[size.velocity], dim));
    value.divergence = inverse_J * trace(tangents(points, q, &closure[size.velocity], dim));
    value.pressure = low_field(points, q, closure.data());
    value.mesh_velocity = interpolate(points, q, &closure[size.fluid], dim);
    value.mesh_velocity_gradient = transpose(tangents(points, q, &closure[size.fluid], dim)) * inverse(G);
  }
}

void DiscreteSolution::sample(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const {
  sample_motion(cell, points, values);
  if (mesh().cells[cell].region == Region::solid) {
    const std::vector<Tensor> stress = equations_->solid().cauchy_stress(state_, cell, points);
    for (int q = 0; q < points.size(); ++q) values[q].stress = stress[q];
    return;
  }
  const std::vector<double> closure = fluid_closure(cell);
  const std::vector<Tensor> viscous = equations_->fluid().viscous_stress(state_, cell);
  for (int q = 0; q < points.size(); ++q) {
    PointValues& value = values[q];
    const Tensor G = (identity_tensor + value.displacement_gradient) * value.initial_map;
    value.velocity_gradient = piola_gradient(points, q, model_->size, model_->nodes(cell), closure.data(), G);
    value.stress = low_field(points, q, viscous.data()) - value.pressure * identity_tensor;
  }
}

void DiscreteSolution::node_displacements(PetscInt cell, std::span<double> displacements) const {
  const CellSizes& size = model_->size;
  const int first = mesh().cells[cell].region == Region::solid ? size.solid : size.mesh;
  gather(state_.values, model_->layout.closure(cell).subspan(first, size.cell_vector), displacements.data());
}

void DiscreteSolution::sample_facet(PetscInt cell, int facet, const SamplePoints& points,
                                    std::span<FacetValues> values) const {
  const CellSizes& size = model_->size;
  const CellTables& tables = model_->tables;
  const FluidParameters& fluid = equations_->fluid().parameters();
  const std::vector<double> closure = fluid_closure(cell);
  const std::vector<Tensor> viscous = equations_->fluid().viscous_stress(state_, cell);
  const double penalty = fluid.viscosity * fluid.stabilization * tables.inverse_diameter(model_->nodes(cell), facet);
  std::vector<PointValues> inside(points.size());
  sample_motion(cell, points, inside);
  for (int q = 0; q < points.size(); ++q) {
    const PointValues& at = inside[q];
    const Tensor G = (identity_tensor + at.displacement_gradient) * at.initial_map;
    FacetValues& value =
        values[q] = {.initial_position = at.initial_position,
                     .displacement = at.displacement,
                     .normal = std::copysign(1.0, determinant(G)) * (cofactor(G) * tables.normals[facet]),
                     .mesh_velocity = at.mesh_velocity};
    for (int n = 0; n < size.trace_nodes; ++n) {
      const double basis = points.values[q * size.nodes + tables.on_side[facet][n]];
      const int node = facet * size.trace_nodes + n;
      value.velocity = value.velocity + basis * load_point(&closure[size.velocity_traces + node * size.dim], size.dim);
      value.pressure += basis * closure[size.pressure_traces + node];
    }
    const Point normal = (1 / norm(value.normal)) * value.normal;
    const double upwind = fluid.upwind * fluid.density / 2 * std::abs(dot(value.velocity - at.mesh_velocity, normal));
    value.viscous_traction =
        (penalty + upwind) * (at.velocity - value.velocity) - low_field(points, q, viscous.data()) * normal;
  }
}

Point DiscreteSolution::facet_force(PetscInt cell, int facet) const {
  const CellSizes& size = model_->size;
  const std::span<const double> rows = equations_->fluid().cell_residual(state_, cell);
  Point force{};
  for (int a = 0; a < size.trace_vector; ++a)
    force[a % size.dim] -= rows[size.velocity_traces + facet * size.trace_vector + a];
  return force;
}

double DiscreteSolution::energy() const {
  return global_sum(mesh().comm, equations_->fluid().kinetic_energy(state_) + equations_->solid().energy(state_));
}

}  // namespace piola
