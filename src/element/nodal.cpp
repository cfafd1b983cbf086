#include "piola/element/nodal.hpp"

#include <algorithm>

#include "piola/element/dense.hpp"

namespace piola {

Projector::Projector(int own_dim, int dim, int order)
    : on_facets_(own_dim < dim), dim_(dim), points_(own_dim, order, data_degree(dim, order)) {}

void Projector::project(const double* nodes, const std::function<Point(const Point&)>& field, double* result) const {
  const int count = points_.node_count;
  std::vector<double> mass(count * count);
  std::vector<double> moments(count * dim_);
  for (int q = 0; q < points_.size(); ++q) {
    const double measure = on_facets_ ? norm(area_vector(tangents(points_, q, nodes, dim_), dim_))
                                      : std::abs(determinant(cell_jacobian(points_, q, nodes, dim_)));
    const Point value = field(interpolate(points_, q, nodes, dim_));
    const double* basis = &points_.values[q * count];
    for (int n = 0; n < count; ++n) {
      const double weight = points_.weights[q] * measure * basis[n];
      for (int l = 0; l < count; ++l) mass[n * count + l] += weight * basis[l];
      for (int i = 0; i < dim_; ++i) moments[n * dim_ + i] += weight * value[i];
    }
  }
  const Matrix inverse_mass{mass.data(), count, count};
  invert(inverse_mass);
  std::fill_n(result, count * dim_, 0.0);
  add_product(1, inverse_mass, {moments.data(), count, dim_}, {result, count, dim_});
}

}  // namespace piola
