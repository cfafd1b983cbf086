#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "piola/mesh/groups.hpp"
#include "piola/mesh/simplex.hpp"

namespace piola {

/// Gmsh has no elements of a higher degree.
inline constexpr int highest_file_degree = 10;

/// A curve in 2D, or a surface in 3D, that a file marks as the periodic copy of another.
struct PeriodicLink {
  std::vector<std::pair<PetscInt, PetscInt>> points;  ///< pairs of a point of the copy and one of the original
  Tensor linear_map = identity_tensor;  ///< the linear part of the file's map from the original to the copy
  bool is_complete = true;              ///< whether `points` has all vertices of the copy
};

/// The triangles or tetrahedra of a file: in any orientation, perhaps repeated, perhaps with unused points.
struct MeshFile {
  std::string name;
  int dim = 0;
  int degree = 0;
  std::vector<Point> points;  ///< by ascending node number, then those that splitting adds; z is 0 in 2D
  /// The points before curved cells were untangled; empty if none was. Gmsh's optimisers differ by round-off from run
  /// to run, so these order the cells and identify the mesh.
  std::vector<Point> unmended_points;
  std::size_t listed_points = 0;  ///< how many of the points the file itself has
  GroupTable table;
  std::vector<PetscInt> cell_points;  ///< each cell's nodes in the order of Basis(dim, degree)
  std::vector<int> cell_sets;
  bool has_split_cells = false;
  std::vector<Corners> facets;  ///< those in a group
  std::vector<int> facet_sets;
  std::vector<NamedData> data;  ///< with one value a point, or a cell
  std::vector<PeriodicLink> periodic_links;
  std::vector<std::string> notices;

  /// The positions of a cell's nodes, `dim` numbers a node.
  [[nodiscard]] std::vector<double> cell_nodes(std::size_t cell) const;
};

/// Reads a Gmsh mesh, or meshes a .geo script with cells of a degree. Throws an input error for a file that is missing,
/// damaged or of another kind.
MeshFile read_mesh_file(const MeshSettings& settings, int degree);

/// Whether the settings ask for the values of the mesh's data of this name.
bool wants_data(const MeshSettings& settings, const std::string& name);

}  // namespace piola
