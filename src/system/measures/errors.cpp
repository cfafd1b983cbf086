#include <algorithm>

#include "piola/element/quadrature.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/physics/nodal_fields.hpp"
#include "piola/system/measures/measures.hpp"

namespace piola {
namespace {

double squared(double value) { return value * value; }
double squared(const Point& value) { return dot(value, value); }
double squared(const Tensor& value) { return contract(value, value); }

/// The integrals of the squares of the errors and of the computed fields.
class ErrorSums {
 public:
  explicit ErrorSums(const ManufacturedSolution& exact, double time) : exact_(exact), time_(time) {}

  void include_fluid(const PointValues& at, double initial_weight) {
    const double weight = initial_weight * std::abs(determinant(identity_tensor + at.displacement_gradient));
    const Point x = at.initial_position + at.displacement;
    const ExactField velocity = exact_.velocity(x, time_);
    const ExactField motion = exact_.mesh_displacement(at.initial_position, time_);
    const double pressure = exact_.pressure(x, time_);
    add(u, weight, at.velocity, velocity.value);
    add(grad_u, weight, at.velocity_gradient, velocity.gradient);
    add(p, weight, at.pressure, pressure);
    add(eta, initial_weight, at.displacement, motion.value);
    add(grad_eta, initial_weight, at.displacement_gradient, motion.gradient);
    pressure_offset_[0] += weight * (at.pressure - pressure);
    pressure_offset_[1] += weight;
  }

  void include_solid(const PointValues& at, const Tensor& velocity_gradient, double weight) {
    const ExactField motion = exact_.displacement(at.initial_position, time_);
    add(u, weight, at.velocity, motion.rate);
    add(grad_u, weight, velocity_gradient, motion.rate_gradient);
    add(d, weight, at.displacement, motion.value);
    add(grad_d, weight, at.displacement_gradient, motion.gradient);
  }

  /// Collective. Without a solid nothing fixes the pressure's constant, so its error leaves the mean out.
  Errors relative(const Mesh& mesh) {
    reduce_in_place(mesh.comm, errors_, MPI_SUM);
    reduce_in_place(mesh.comm, norms_, MPI_SUM);
    if (mesh.solid_cell_count == 0) {
      reduce_in_place(mesh.comm, pressure_offset_, MPI_SUM);
      errors_[p] = std::max(errors_[p] - squared(pressure_offset_[0]) / pressure_offset_[1], 0.0);
    }
    const auto of = [this](Field field) { return norms_[field] == 0 ? 0 : std::sqrt(errors_[field] / norms_[field]); };
    return {of(u), of(p), of(d), of(eta), of(grad_u), of(grad_d), of(grad_eta)};
  }

 private:
  enum Field { u, p, d, eta, grad_u, grad_d, grad_eta, field_count };

  template <class Value>
  void add(Field field, double weight, const Value& computed, const Value& exact) {
    errors_[field] += weight * squared(computed - exact);
    norms_[field] += weight * squared(computed);
  }

  const ManufacturedSolution& exact_;
  double time_;
  std::array<double, field_count> errors_{}, norms_{};
  std::array<double, 2> pressure_offset_{};  ///< the integrals of the pressure's error and of 1
};

/// The gradient, in initial coordinates, of the solid velocity that has the given values at the cell's nodes.
Tensor solid_velocity_gradient(std::span<const PointValues> at_nodes, const SamplePoints& points, int q,
                               const Tensor& initial_map) {
  Tensor along_xi{};
  for (int node = 0; node < points.node_count; ++node) {
    along_xi = along_xi + outer(at_nodes[node].velocity, points.gradients[q * points.node_count + node]);
  }
  return along_xi * inverse(initial_map);
}

}  // namespace

std::optional<Errors> Measures::errors(const Solution& solution) const {
  if (!exact_) return std::nullopt;
  const Mesh& mesh = solution.mesh();
  // An error is close to a polynomial of one degree more than the fields'.
  const Quadrature& rule = simplex_quadrature(mesh.dim, 2 * mesh.order + 3);
  const SamplePoints points(mesh.dim, mesh.order, rule.points);
  const SamplePoints nodes = node_points(mesh.dim, mesh.order);
  std::vector<PointValues> values(rule.size());
  std::vector<PointValues> at_nodes(nodes.node_count);

  ErrorSums sums(*exact_, solution.time());
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const bool solid = mesh.cells[cell].region == Region::solid;
    solution.sample(cell, points, values);
    if (solid) solution.sample(cell, nodes, at_nodes);
    for (int q = 0; q < rule.size(); ++q) {
      const PointValues& at = values[q];
      const double weight = rule.weights[q] * std::abs(determinant(at.initial_map));
      if (solid) {
        sums.include_solid(at, solid_velocity_gradient(at_nodes, points, q, at.initial_map), weight);
      } else {
        sums.include_fluid(at, weight);
      }
    }
  }
  return sums.relative(mesh);
}

}  // namespace piola
