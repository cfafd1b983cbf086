#pragma once

#include <array>
#include <vector>

#include "piola/element/point.hpp"

namespace piola {

/// The dimension of the polynomials of a degree in `dim` variables.
constexpr int polynomial_count(int dim, int degree) {
  return dim == 0 ? 1 : polynomial_count(dim - 1, degree) * (degree + dim) / dim;
}

/// Barycentric coordinates of a lattice node, times the degree. Entries past `dim` are 0.
using LatticeIndex = std::array<int, 4>;

/// The Lagrange basis on the equispaced lattice of the unit simplex, whose vertex 0 is the origin and whose vertex i
/// lies on axis i - 1. Nodes are in descending lexicographic order of their indices. So the nodes on facet f, the one
/// opposite vertex f, come in the order of the facet's own basis.
class Basis {
 public:
  Basis(int dim, int degree);

  [[nodiscard]] int dim() const { return dim_; }
  [[nodiscard]] int degree() const { return degree_; }
  [[nodiscard]] int size() const { return static_cast<int>(lattice_.size()); }
  [[nodiscard]] const LatticeIndex& index(int node) const { return lattice_[node]; }
  /// Where a node lies in the unit simplex.
  [[nodiscard]] Point position(int node) const;
  /// The nodes on a facet, in the order of the facet's basis.
  [[nodiscard]] std::vector<int> facet_nodes(int facet) const;
  /// The node at a vertex.
  [[nodiscard]] int vertex_node(int vertex) const;

  [[nodiscard]] double value(int node, const Point& xi) const;
  [[nodiscard]] Point gradient(int node, const Point& xi) const;
  [[nodiscard]] Tensor hessian(int node, const Point& xi) const;

 private:
  /// A mixed derivative with respect to the barycentric coordinates, `times[v]` times along coordinate v.
  [[nodiscard]] double derivative(int node, const Point& xi, const LatticeIndex& times) const;

  int dim_;
  int degree_;
  std::vector<LatticeIndex> lattice_;
};

/// Numbers the distinct nodes of a cell's trace in the order in which they first appear, and returns the number of
/// each node of each facet in turn. Facets share nodes only if the trace is `continuous`.
std::vector<int> number_trace_nodes(int dim, int order, bool continuous);

/// The point of the unit `dim`-simplex that has the coordinates `on_facet` in its facet's own unit simplex.
Point facet_to_cell(int dim, int facet, const Point& on_facet);

/// The outward normal of a facet of the unit simplex, scaled by the facet's measure over its own unit simplex's.
Point reference_normal(int dim, int facet);

}  // namespace piola
