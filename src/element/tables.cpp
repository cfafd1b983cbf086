#include "piola/element/tables.hpp"

#include <algorithm>
#include <utility>

#include "piola/element/quadrature.hpp"

namespace piola {
namespace {

// On straight cells these integrate convection exactly, except in 3D above order 2, where that is costly and the skew
// form stays stable without it. On a curved facet a constant pressure is always integrated exactly.
int cell_degree(int dim, int order) { return dim == 2 ? 3 * order - 1 : std::min(3 * order - 1, 2 * order + 1); }
int facet_degree(int dim, int order) { return dim == 2 ? 3 * order : std::max(2 * order + 1, 3 * order - 2); }

}  // namespace

SamplePoints::SamplePoints(int dim, int order, std::vector<Point> where)
    : points(std::move(where)), node_count(polynomial_count(dim, order)), low_count(polynomial_count(dim, order - 1)) {
  const Basis basis(dim, order);
  const Basis low(dim, order - 1);
  for (const Point& xi : points) {
    for (int node = 0; node < node_count; ++node) {
      values.push_back(basis.value(node, xi));
      gradients.push_back(basis.gradient(node, xi));
      hessians.push_back(basis.hessian(node, xi));
    }
    for (int node = 0; node < low_count; ++node) low_values.push_back(low.value(node, xi));
  }
}

WeightedPoints::WeightedPoints(int dim, int order, int degree)
    : SamplePoints(dim, order, simplex_quadrature(dim, degree).points),
      weights(simplex_quadrature(dim, degree).weights) {}

CellTables::CellTables(int dim, int order)
    : cell(dim, order, cell_degree(dim, order)), trace(dim - 1, order, facet_degree(dim, order)) {
  const Basis basis(dim, order);
  for (int facet = 0; facet <= dim; ++facet) {
    std::vector<Point> points;
    points.reserve(trace.points.size());
    for (const Point& point : trace.points) points.push_back(facet_to_cell(dim, facet, point));
    sides.emplace_back(dim, order, std::move(points));
    on_side.push_back(basis.facet_nodes(facet));
    normals.push_back(reference_normal(dim, facet));
    corners.push_back(basis.vertex_node(facet));
  }
}

double CellTables::inverse_diameter(const double* nodes, int facet) const {
  const int dim = static_cast<int>(corners.size()) - 1;
  double longest = 0;
  for (int a = 0; a <= dim; ++a) {
    for (int b = 0; b < a; ++b) {
      if (a == facet || b == facet) continue;
      const Point edge = load_point(nodes + corners[a] * dim, dim) - load_point(nodes + corners[b] * dim, dim);
      longest = std::max(longest, dot(edge, edge));
    }
  }
  return 1 / std::sqrt(longest);
}

}  // namespace piola
