#include "piola/physics/body_force.hpp"

#include <algorithm>
#include <utility>

#include "piola/element/nodal.hpp"

namespace piola {
namespace {

/// A uniform force needs only the degree of a basis function times det G.
int degree_for(int dim, int order, const VectorData& force) {
  return force.varies_in_space ? data_degree(dim, order) : std::min(data_degree(dim, order), order + dim * (order - 1));
}

}  // namespace

BodyForce::BodyForce(int dim, int order, VectorData force)
    : dim_(dim), force_(std::move(force)), points_(dim, order, degree_for(dim, order, force_)) {}

void BodyForce::add_tested(int point, const Point& load, double* result) const {
  for (int n = 0; n < points_.node_count; ++n) {
    const double weight = points_.weights[point] * points_.values[point * points_.node_count + n];
    for (int i = 0; i < dim_; ++i) result[n * dim_ + i] += weight * load[i];
  }
}

void BodyForce::add_nodal(const double* nodes, double time, double factor, double* result) const {
  for (int q = 0; q < points_.size(); ++q) {
    const double volume = std::abs(determinant(cell_jacobian(points_, q, nodes, dim_)));
    add_tested(q, factor * volume * force_.at(interpolate(points_, q, nodes, dim_), time), result);
  }
}

void BodyForce::add_piola(const double* nodes, double time, double factor, double* result) const {
  for (int q = 0; q < points_.size(); ++q) {
    const Point force = factor * force_.at(interpolate(points_, q, nodes, dim_), time);
    add_tested(q, tangents(points_, q, nodes, dim_) * force, result);
  }
}

void BodyForce::add_piola_derivative(const double* nodes, double time, double factor, Matrix result) const {
  const int count = points_.node_count;
  for (int q = 0; q < points_.size(); ++q) {
    const Point x = interpolate(points_, q, nodes, dim_);
    const Tensor G_transposed = tangents(points_, q, nodes, dim_);
    const Point force = force_.at(x, time);
    const Tensor by_position = G_transposed * force_.gradient(x, time, dim_, norm(G_transposed[0]));
    const double* basis = &points_.values[q * count];
    for (int l = 0; l < count; ++l) {
      // d(G^T f) = G^T grad f dx + dG^T f
      const Tensor change = basis[l] * by_position + outer(points_.gradients[q * count + l], force);
      for (int a = 0; a < count * dim_; ++a) {
        const double weight = factor * points_.weights[q] * basis[a / dim_];
        for (int j = 0; j < dim_; ++j) result(a, l * dim_ + j) += weight * change[a % dim_][j];
      }
    }
  }
}

}  // namespace piola
