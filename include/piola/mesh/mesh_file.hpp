#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "piola/mesh/groups.hpp"
#include "piola/mesh/simplex.hpp"

namespace piola {

/// Gmsh has no elements of a higher degree.
inline constexpr int highest_file_degree = 10;

/// Triangles or tetrahedra as a file lists them: in any orientation, perhaps repeated, perhaps with unused points.
struct MeshFile {
  std::string name;
  int dim = 0;
  int degree = 0;
  std::vector<Point> points;  ///< by ascending node number; z is 0 in 2D
  /// The points before curved cells were mended; empty if none was. Gmsh's optimisers differ by round-off from run to
  /// run, so these order the cells and identify the mesh.
  std::vector<Point> unmended_points;
  GroupTable table;
  std::vector<PetscInt> cell_points;  ///< each cell's nodes in the order of Basis(dim, degree)
  std::vector<int> cell_sets;
  std::vector<Corners> facets;  ///< those in a group
  std::vector<int> facet_sets;
  std::vector<std::string> notices;

  /// The positions of a cell's nodes, `dim` numbers a node.
  [[nodiscard]] std::vector<double> cell_nodes(std::size_t cell) const;
};

/// Reads a Gmsh mesh, or meshes a .geo script with cells of a degree. Throws an input error for a file that is missing,
/// damaged or of another kind.
MeshFile read_mesh_file(const std::filesystem::path& path, double size_factor, int degree);

}  // namespace piola
