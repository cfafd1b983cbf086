#pragma once

#include <array>
#include <vector>

#include "piola/element/basis.hpp"
#include "piola/element/point.hpp"

namespace piola {

/// Points of the unit simplex with the bases tabulated there. Make one for many cells.
struct SamplePoints {
  SamplePoints(int dim, int order, std::vector<Point> where);

  [[nodiscard]] int size() const { return static_cast<int>(points.size()); }

  std::vector<Point> points;
  int node_count;
  int low_count;  ///< "low" stands for the basis of degree k - 1
  /// Basis(dim, order) and Basis(dim, order - 1), point by point.
  std::vector<double> values, low_values;
  std::vector<Point> gradients;
  std::vector<Tensor> hessians;
};

/// The points of a quadrature rule, with their weights.
struct WeightedPoints : SamplePoints {
  WeightedPoints(int dim, int order, int degree);
  std::vector<double> weights;
};

/// The bases at the points where the scheme integrates over a cell and its facets.
struct CellTables {
  CellTables(int dim, int order);

  WeightedPoints cell;
  WeightedPoints trace;                   ///< the facet's own basis
  std::vector<SamplePoints> sides;        ///< the cell's bases at the points of `trace`, facet by facet
  std::vector<std::vector<int>> on_side;  ///< the cell's nodes on each facet
  std::vector<Point> normals;             ///< reference_normal of each facet
  std::vector<int> corners;               ///< the node at each vertex

  /// 1 / h in the penalty, where h is the facet's longest edge. `nodes` has `dim` coordinates for each of the cell's.
  [[nodiscard]] double inverse_diameter(const double* nodes, int facet) const;
};

/// The degree of the rules for forces and prescribed data, which are not polynomials of the scheme.
constexpr int data_degree(int dim, int order) { return dim == 2 ? order + 7 : order + 5; }

}  // namespace piola
