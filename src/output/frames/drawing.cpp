#include "piola/output/frames/drawing.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "piola/mesh/distribution/subdivision.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

using Simplex = std::array<Point, 4>;

/// The edges of VTK's quadratic tetrahedron; the first three are those of its triangle.
constexpr std::array<std::pair<int, int>, 6> vtk_edges{{{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};
constexpr Simplex unit_simplex{{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

/// The pieces of the unit simplex whose edges are halved.
std::vector<Simplex> halves(int dim) {
  if (dim == 1) return {Simplex{{{0, 0, 0}, {0.5, 0, 0}}}, Simplex{{{0.5, 0, 0}, {1, 0, 0}}}};
  std::vector<double> nodes;
  for (int vertex = 0; vertex <= dim; ++vertex) {
    nodes.insert(nodes.end(), unit_simplex[vertex].begin(), unit_simplex[vertex].begin() + dim);
  }
  const Subdivision subdivision({.dim = dim, .degree = 1}, 1);
  const CellMap map(dim, 1);
  std::vector<Simplex> pieces(subdivision.pieces_per_cell());
  for (std::int64_t index = 0; index < std::ssize(pieces); ++index) {
    const Piece piece = subdivision.piece(CoarseCell{}, map, nodes, index);
    for (int vertex = 0; vertex <= dim; ++vertex)
      pieces[index][vertex] = map.at_lattice(nodes, piece.corners[vertex], 2);
  }
  return pieces;
}

bool is_positive(int dim, const Simplex& simplex) {
  Tensor edges = identity_tensor;
  for (int axis = 0; axis < dim; ++axis) edges[axis] = simplex[axis + 1] - simplex[0];
  return determinant(edges) > 0;
}

}  // namespace

Drawing::Drawing(int dim, int order) : lattice_(dim, order > 2 ? 4 : 2), nodes_per_cell_(polynomial_count(dim, 2)) {
  for (int node = 0; node < lattice_.size(); ++node) points_.push_back(lattice_.position(node));

  const auto append_nodes = [&](const Simplex& simplex, std::vector<int>& nodes) {
    for (int node = 0; node < nodes_per_cell_; ++node) {
      const auto [a, b] = node <= dim ? std::pair{node, node} : vtk_edges[node - dim - 1];
      // Quarters are exact in floating point.
      nodes.push_back(static_cast<int>(std::ranges::find(points_, 0.5 * (simplex[a] + simplex[b])) - points_.begin()));
    }
  };
  for (Simplex piece : order > 2 ? halves(dim) : std::vector{unit_simplex}) {
    if (!is_positive(dim, piece)) std::swap(piece[0], piece[1]);
    append_nodes(piece, nodes_);
    std::swap(piece[0], piece[1]);
    append_nodes(piece, mirrored_nodes_);
  }
}

Dataset Drawing::cells(MPI_Comm comm, const std::vector<bool>& mirrored) const {
  std::int64_t first = count_before(comm, std::ssize(mirrored)) * std::ssize(points_);
  std::vector<std::int64_t> nodes;
  nodes.reserve(mirrored.size() * nodes_.size());
  for (const bool turned : mirrored) {
    for (const int node : turned ? mirrored_nodes_ : nodes_) nodes.push_back(first + node);
    first += std::ssize(points_);
  }
  return {"cells", nodes_per_cell_, std::move(nodes)};
}

}  // namespace piola
