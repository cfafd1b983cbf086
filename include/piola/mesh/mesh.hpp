#pragma once

#include <petscdm.h>

#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "piola/element/point.hpp"
#include "piola/input/case/mesh.hpp"
#include "piola/mesh/periodic_rotation.hpp"
#include "piola/petsc/owned.hpp"

namespace piola {

enum class Region : std::uint8_t { fluid, solid };

/// A vertex, edge or facet of a cell, or the cell itself, as a bit for each of its vertices.
using CornerSet = unsigned;
inline CornerSet all_corners(int dim) { return (2U << dim) - 1; }
inline CornerSet corners_of_facet(int dim, int facet) { return all_corners(dim) ^ (1U << facet); }

/// Which of a cell's vertices, edges and facets lie on the seam of a PeriodicRotation: a bit for each CornerSet.
struct SeamPoints {
  std::uint16_t originals = 0, images = 0;  ///< by the position at which this cell sees them
  std::uint16_t axis = 0;                   ///< these are in neither of the other sets

  [[nodiscard]] bool is_original(CornerSet corners) const { return (originals >> corners & 1U) != 0; }
  [[nodiscard]] bool is_image(CornerSet corners) const { return (images >> corners & 1U) != 0; }
  [[nodiscard]] bool is_on_axis(CornerSet corners) const { return (axis >> corners & 1U) != 0; }
};

/// A cell on this rank. Its vertices are in ascending order of a global numbering that no partition changes, which
/// orients every facet and edge alike from all sides; the Jacobian of its map may therefore be negative.
struct Cell {
  std::int64_t id = 0;  ///< from 0 without gaps over the whole mesh, the same on any number of ranks
  Region region = Region::fluid;
  int group_set = 0;                   ///< index into Mesh::group_sets
  std::array<PetscInt, 4> vertices{};  ///< DMPlex points
  std::array<PetscInt, 6> edges{};     ///< DMPlex points, 3D only: between vertices 01, 02, 03, 12, 13, 23
  std::array<PetscInt, 4> facets{};    ///< indices into Mesh::facets; facet f is opposite vertex f
  SeamPoints seam{};
};

/// A facet of a cell on this rank. The counts and groups cover both sides, wherever the other cell lives.
struct Facet {
  std::uint8_t fluid_sides = 0;
  std::uint8_t solid_sides = 0;
  /// Whether it is one of the flat facets that approximate a smoothly curved boundary or interface.
  bool is_faceted = false;
  /// Whether it joins two periodic boundaries. It is in the groups of both, and its two cells see it at different
  /// places.
  bool is_periodic = false;
  int group_set = 0;  ///< index into Mesh::group_sets

  [[nodiscard]] bool is_interface() const { return fluid_sides == 1 && solid_sides == 1; }
  [[nodiscard]] bool is_boundary() const { return fluid_sides + solid_sides == 1; }
};

/// A Gmsh physical group of cells or of facets.
struct Group {
  int dim = 0;
  int number = 0;    ///< negative for the interface that the mesh does not tag
  std::string name;  ///< may be empty

  /// The name, or else the number.
  [[nodiscard]] std::string label() const { return name.empty() ? std::to_string(number) : name; }
};

/// One scalar of a mesh's named point or cell data. A vector is NAME_x, NAME_y and NAME_z, a tensor NAME_xx and so on.
struct NamedData {
  std::string name;
  bool is_cell_data = false;
  /// One value a cell, or else one for each node of each cell. NaN where the file gives none. Empty unless
  /// MeshSettings::data asks for it.
  std::vector<double> values{};
};

/// This rank's part of an interface-fitted mesh of curved simplices. Ranks share facets, edges and vertices, no cells.
struct Mesh {
  MPI_Comm comm = MPI_COMM_NULL;
  /// An interpolated DMPlex; cell c is point c, facet f is point first_facet + f. Its point SF covers shared facets,
  /// edges and vertices. It holds the topology: the cells' curved shapes are in `nodes`, and their groups in `cells`.
  Owned<DM> dm;
  PetscInt first_facet = 0;
  int dim = 0;
  int order = 0;            ///< the degree of the cells' maps
  std::string name;         ///< the file's, for messages
  std::vector<Cell> cells;  ///< by ascending id, which keeps neighbours close
  std::vector<Facet> facets;
  /// Initial positions of each cell's nodes in the order of Basis(dim, order), `dim` numbers a node.
  std::vector<double> nodes;
  std::vector<NamedData> data;  ///< the same names on all ranks

  /// The same on all ranks.
  std::vector<Group> groups;
  std::vector<std::vector<int>> group_sets;  ///< indices into `groups`; set 0 is empty
  std::int64_t fluid_cell_count = 0;
  std::int64_t solid_cell_count = 0;
  /// A hash of the file's cells, regions and scaled coordinates and of the number of refinements.
  std::uint64_t fingerprint = 0;
  /// How far the rounding of the file's digits may have moved a coordinate, after scaling. At least round-off.
  double coordinate_error = 0;
  /// The largest ratio of a cell's longest edge to its least height, and where that cell is.
  double aspect_ratio = 1;
  Point thinnest_cell{};
  std::optional<PeriodicRotation> rotation;  ///< of a periodic sector
  std::vector<std::string> notices;          ///< what `load_mesh` told the user, such as cells left out

  [[nodiscard]] std::span<const double> cell_nodes(PetscInt cell) const {
    const std::size_t stride = nodes.size() / cells.size();
    return {nodes.data() + cell * stride, stride};
  }

  /// The DMPlex point of a cell's vertex, edge or facet.
  [[nodiscard]] PetscInt point_of(PetscInt cell, CornerSet corners) const {
    const int count = std::popcount(corners);
    const int low = std::countr_zero(corners);
    if (count == 1) return cells[cell].vertices[low];
    if (count == dim + 1) return cell;
    if (count == dim) return first_facet + cells[cell].facets[std::countr_one(corners)];
    const int high = static_cast<int>(std::bit_width(corners)) - 1;
    return cells[cell].edges[low == 0 ? high - 1 : low + high];
  }

  /// The weight of one cell's view of a facet in an integral over a section of the fluid. The two sides of an inner
  /// facet count half each. Those of a rotated seam have different normals, so there the original counts alone.
  [[nodiscard]] double section_weight(PetscInt cell, int facet) const {
    const CornerSet corners = corners_of_facet(dim, facet);
    if (cells[cell].seam.is_image(corners)) return 0;
    return facets[cells[cell].facets[facet]].fluid_sides == 2 && !cells[cell].seam.is_original(corners) ? 0.5 : 1;
  }

  /// For each group set, whether it holds one of the named groups of facets, or of cells. Throws an input error, alike
  /// on all ranks, for a name that the mesh lacks.
  [[nodiscard]] std::vector<bool> select_facets(const GroupNames& names) const;
  [[nodiscard]] std::vector<bool> select_cells(const GroupNames& names) const;

  [[nodiscard]] std::vector<std::string> data_names() const;
  /// Interpolates each of `data` at a point of a cell. `basis_values` are those of Basis(dim, order) at that point.
  void interpolate_data(PetscInt cell, std::span<const double> basis_values, std::span<double> values) const;
};

/// Collective. A vertex of some facet that is both chosen and Facet::is_faceted, if there is one.
std::optional<Point> find_faceted_wall(const Mesh& mesh, const std::function<bool(PetscInt facet)>& is_chosen);

/// The size that a mesh will have once it is refined.
struct MeshSize {
  int dim = 0;
  int order = 0;
  double fluid_cells = 0;
  double solid_cells = 0;
};

/// Called on all ranks alike, before the mesh is distributed or refined. It may communicate, and throws to refuse.
using SizeCheck = std::function<void(const MeshSize&)>;

/// Collective. Reads or meshes the file on rank 0, checks it, distributes it and refines it.
Mesh load_mesh(MPI_Comm comm, const MeshSettings& settings, int order, const SizeCheck& check_size = {});

}  // namespace piola
