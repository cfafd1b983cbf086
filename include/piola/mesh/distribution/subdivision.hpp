#pragma once

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/coarse/coarse_mesh.hpp"

namespace piola {

/// A cell of the refined mesh, inside its coarse cell.
struct Piece {
  Corners vertices = no_corners;          ///< ascending numbers in the refined mesh
  std::array<LatticeIndex, 4> corners{};  ///< those vertices on the coarse cell's lattice

  /// Whether its orientation is opposite to the coarse cell's.
  [[nodiscard]] bool is_mirrored(int dim) const;
};

/// Freudenthal's subdivision of coarse cells: each level halves all edges. The pieces' vertices form a lattice in the
/// coarse cell and are numbered by the coarse vertex, edge, facet or cell that they lie in, so ranks agree on them
/// without communicating. A tetrahedron's pieces have at most three shapes, however many levels there are.
class Subdivision {
 public:
  Subdivision(const CoarseShape& shape, int levels);

  /// Into how many parts an edge is cut.
  [[nodiscard]] int resolution() const { return 1 << levels_; }
  [[nodiscard]] std::int64_t pieces_per_cell() const { return std::int64_t{1} << (dim_ * levels_); }
  /// The vertices of the refined mesh are numbered from 0 to this, without gaps.
  [[nodiscard]] PetscInt vertex_count() const { return static_cast<PetscInt>(starts_[dim_ + 1]); }

  /// The children of piece i are the pieces i * 2^dim onwards of the next level.
  [[nodiscard]] Piece piece(const CoarseCell& cell, const CellMap& map, CellNodes nodes, std::int64_t index) const;
  /// The sides and groups of the facet opposite a piece's vertex.
  [[nodiscard]] Facet facet(const CoarseCell& cell, const Piece& piece, int vertex) const;
  /// Appends the nodes of a piece, in the order of `basis`, where the coarse cell's map puts them.
  void append_nodes(const Piece& piece, const Basis& basis, const CellMap& map, CellNodes nodes,
                    std::vector<double>& result) const;
  /// The same for a scalar with these values at the coarse cell's nodes.
  void append_values(const Piece& piece, const Basis& basis, const CellMap& map, std::span<const double> values,
                     std::vector<double>& result) const;

 private:
  [[nodiscard]] PetscInt vertex_number(const CoarseCell& cell, const LatticeIndex& index) const;

  int dim_;
  int levels_;
  std::array<std::int64_t, 5> starts_{};  ///< the first vertex inside the coarse simplices of each dimension
};

}  // namespace piola
