#pragma once

#include <span>
#include <string>
#include <vector>

#include "piola/element/basis.hpp"
#include "piola/mesh/coarse/facet_table.hpp"
#include "piola/mesh/reading/mesh_file.hpp"

namespace piola {

/// A cell before refinement, with the global numbers that let a rank refine it without communication.
struct CoarseCell {
  PetscInt id = 0;
  Corners vertices = no_corners;    ///< ascending
  std::array<PetscInt, 6> edges{};  ///< numbered only in 3D, and only if the mesh is to be refined
  std::array<PetscInt, 4> facet_numbers{};
  std::array<Facet, 4> facets{};
  int group_set = 0;
  Region region = Region::fluid;
};

/// The sizes of a coarse mesh.
struct CoarseShape {
  int dim = 0;
  int degree = 0;
  std::array<std::int64_t, 4> counts{};         ///< of its simplices of each dimension
  std::array<std::int64_t, 2> region_counts{};  ///< of its cells in each Region
};

/// The whole mesh on one rank before refinement, without duplicate cells or unused vertices. The cells are sorted for
/// locality, and `cells[i].id == i`.
struct CoarseMesh {
  std::string name;
  CoarseShape shape;
  std::vector<CoarseCell> cells;
  std::vector<double> nodes;           ///< as Mesh::nodes, of degree shape.degree
  std::vector<double> unmended_nodes;  ///< before untangling and `place_inner_nodes`; empty if the same
  std::vector<NamedData> data;         ///< as Mesh::data, at the nodes of degree shape.degree
  double coordinate_error = 0;         ///< as Mesh::coordinate_error
  std::optional<PeriodicRotation> rotation;
  GroupTable table;
  std::vector<std::string> notices;

  [[nodiscard]] std::span<const double> cell_nodes(std::size_t cell) const {
    const std::size_t stride = nodes.size() / cells.size();
    return {nodes.data() + cell * stride, stride};
  }
  /// The number of values per cell of a data array.
  [[nodiscard]] std::size_t width_of(const NamedData& each) const {
    return each.is_cell_data ? 1 : polynomial_count(shape.dim, shape.degree);
  }
  [[nodiscard]] std::vector<Corners> cell_vertices() const;
  [[nodiscard]] FacetTable facet_table() const { return {shape.dim, cell_vertices()}; }
};

/// The permutation of nodes that goes with one of vertices. If new vertex v is old vertex `order[v]`, then new node i
/// is old node `result[i]`.
std::vector<int> nodes_before(const Basis& basis, const std::array<int, 4>& order);

/// Picks the fluid and solid cells of a file, scales them, finds the interface, checks that they form a mesh, and joins
/// its periodic boundaries. `order` is that of the run.
CoarseMesh build_coarse_mesh(MeshFile file, const MeshSettings& settings, int order);

/// `read_mesh_file`, then `build_coarse_mesh`.
CoarseMesh read_coarse_mesh(const MeshSettings& settings, int order);

/// A hash of the cells, their regions and their nodes, and of the number of refinements.
std::uint64_t fingerprint_of(const CoarseMesh& mesh, int refinements);

}  // namespace piola
