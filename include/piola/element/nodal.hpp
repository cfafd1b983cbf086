#pragma once

#include <functional>

#include "piola/element/tables.hpp"

namespace piola {

/// A vector field from its values at the nodes, `dim` numbers each, at one of the points.
inline Point interpolate(const SamplePoints& at, int point, const double* nodal, int dim) {
  Point sum{};
  for (int n = 0; n < at.node_count; ++n) {
    sum = sum + at.values[point * at.node_count + n] * load_point(nodal + n * dim, dim);
  }
  return sum;
}

/// Its derivatives: row b is the one along the unit simplex's axis b.
inline Tensor tangents(const SamplePoints& at, int point, const double* nodal, int dim) {
  Tensor sum{};
  for (int n = 0; n < at.node_count; ++n) {
    sum = sum + outer(at.gradients[point * at.node_count + n], load_point(nodal + n * dim, dim));
  }
  return sum;
}

/// G = d(position) / d(xi) of a cell. In 2D, entry [2][2] is 1.
inline Tensor cell_jacobian(const SamplePoints& at, int point, const double* nodes, int dim) {
  Tensor G = transpose(tangents(at, point, nodes, dim));
  if (dim == 2) G[2][2] = 1;
  return G;
}

/// A normal of a facet from its tangents. Its length is the facet's measure over the unit simplex's.
inline Point area_vector(const Tensor& along, int dim) { return cross(along[0], dim == 2 ? Point{0, 0, 1} : along[1]); }

/// The L2 projection of vector fields on the polynomials of a curved cell or facet.
class Projector {
 public:
  /// `own_dim` is `dim` for cells and one less for facets.
  Projector(int own_dim, int dim, int order);

  /// `nodes` and `result` have `dim` numbers a node. `field` takes a position.
  void project(const double* nodes, const std::function<Point(const Point&)>& field, double* result) const;

 private:
  bool on_facets_;
  int dim_;
  WeightedPoints points_;
};

}  // namespace piola
