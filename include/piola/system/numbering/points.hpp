#pragma once

#include <vector>

#include "piola/element/basis.hpp"
#include "piola/mesh/mesh.hpp"

namespace piola {

/// A number for each point of a mesh's DMPlex.
using PointNumbers = std::vector<PetscInt>;

/// A 0 for each point.
PointNumbers numbers_on_points(const Mesh& mesh);
/// Collective. Reduces the numbers that different ranks hold for the same point, and gives all of them the result.
void combine_on_points(const Mesh& mesh, PointNumbers& numbers, MPI_Op operation);
/// The rank that owns each point.
std::vector<int> point_owners(const Mesh& mesh);
/// The points that this rank owns. Facets and vertices are in reverse Cuthill-McKee order, which suits ILU.
std::vector<PetscInt> owned_points(const Mesh& mesh);

/// A global numbering of unknowns that lie on DMPlex points, for the small auxiliary problems.
struct PointNumbering {
  /// Collective. All ranks must agree on the `counts`. This rank gets `extra` more unknowns at its end.
  PointNumbering(const Mesh& mesh, const PointNumbers& counts, PetscInt extra = 0);

  PointNumbers first;  ///< each point's first unknown; -1 where it has none
  PetscInt start = 0;  ///< the global index of the first that this rank owns
  PetscInt owned = 0;
};

/// The vertex, edge, facet or cell that holds each node of a continuous field.
class NodePlaces {
 public:
  explicit NodePlaces(const Mesh& mesh);

  [[nodiscard]] PetscInt point(PetscInt cell, int node) const { return mesh_.point_of(cell, corners_[node]); }
  /// The vertices of the node's point.
  [[nodiscard]] CornerSet corners(int node) const { return corners_[node]; }
  /// The node's place among the nodes of its point, the same from every cell.
  [[nodiscard]] int offset(int node) const { return offsets_[node]; }
  /// How many nodes its point holds.
  [[nodiscard]] int count(int node) const { return counts_[node]; }

 private:
  const Mesh& mesh_;
  std::vector<CornerSet> corners_;
  std::vector<int> offsets_, counts_;
};

}  // namespace piola
