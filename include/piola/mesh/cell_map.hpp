#pragma once

#include <span>
#include <string>
#include <vector>

#include "piola/element/basis.hpp"
#include "piola/mesh/box.hpp"

namespace piola {

/// The positions of a cell's nodes in the order of a Basis, `dim` numbers a node.
using CellNodes = std::span<const double>;

/// The isoparametric map of one degree from the unit simplex to a cell: its evaluation, inversion and quality.
class CellMap {
 public:
  CellMap(int dim, int degree);

  [[nodiscard]] const Basis& basis() const { return basis_; }
  /// The length of a CellNodes.
  [[nodiscard]] std::size_t stride() const { return static_cast<std::size_t>(basis_.size()) * basis_.dim(); }

  [[nodiscard]] Point node(CellNodes nodes, int index) const;
  [[nodiscard]] Point vertex(CellNodes nodes, int index) const { return node(nodes, vertex_nodes_[index]); }
  /// The mean of the vertices.
  [[nodiscard]] Point centre(CellNodes nodes) const;
  /// Where a node would lie if the cell were straight.
  [[nodiscard]] Point straight_node(CellNodes nodes, int index) const;
  /// The longest distance between two vertices.
  [[nodiscard]] double diameter(CellNodes nodes) const;
  /// The diameter over the least height, which is taken at the centre.
  [[nodiscard]] double aspect_ratio(CellNodes nodes) const;
  /// The largest distance of a node from its place in the straight cell.
  [[nodiscard]] double bulge(CellNodes nodes) const;
  /// The box around its nodes, which a curved facet can leave.
  [[nodiscard]] Box node_box(CellNodes nodes) const;
  /// The Jacobian determinant of the straight cell with the same vertices.
  [[nodiscard]] double straight_determinant(CellNodes nodes) const;
  /// The Jacobian determinant at the centre. Its sign is the cell's orientation, which for a thin curved cell may
  /// differ from that of its vertices.
  [[nodiscard]] double centre_determinant(CellNodes nodes) const;

  /// The image of the point with barycentric coordinates `index / resolution`. It reproduces the nodes bit for bit,
  /// and both cells of a facet get the same bits on it.
  [[nodiscard]] Point at_lattice(CellNodes nodes, const LatticeIndex& index, int resolution) const;
  [[nodiscard]] Point at(CellNodes nodes, const Point& xi) const;
  /// The reference coordinates of a position. One outside the cell is clamped to the boundary of the unit simplex.
  [[nodiscard]] Point locate(CellNodes nodes, const Point& position) const;
  /// Whether a position lies in the closed curved cell.
  [[nodiscard]] bool contains(CellNodes nodes, const Point& position) const;

  /// Whether the Jacobian determinant at the centre is zero, to round-off.
  [[nodiscard]] bool is_flat(CellNodes nodes) const;
  /// The scaled Jacobian, min det J / det J(centre), sampled on a lattice of degree 2 * degree + 2: 1 for a
  /// straight cell, negative for an inverted one. The cell must not be flat.
  [[nodiscard]] double least_jacobian(CellNodes nodes) const;

 private:
  /// The transposed Jacobian, given the basis gradients at a point. In 2D its last diagonal entry is 1.
  [[nodiscard]] Tensor tangents(CellNodes nodes, const Point* gradients) const;
  [[nodiscard]] Tensor straight_tangents(CellNodes nodes) const;
  /// Inverts the map by Newton's method, also beyond the cell. On failure, returns a point far outside the simplex.
  [[nodiscard]] Point preimage(CellNodes nodes, const Point& position) const;
  [[nodiscard]] bool is_straight(CellNodes nodes) const;

  Basis basis_;
  std::array<int, 4> vertex_nodes_{};
  std::vector<Point> centre_gradients_;
  std::vector<Point> sample_gradients_;  ///< of every basis function at every sample
};

/// A position as messages give it, such as "(0.6, 0.2)".
std::string position_text(int dim, const Point& position);

}  // namespace piola
