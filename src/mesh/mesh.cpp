#include "piola/mesh/mesh.hpp"

#include <fmt/core.h>
#if defined(__GLIBC__)
#include <malloc.h>
#endif

#include <cassert>
#include <numeric>

#include "piola/mesh/coarse/checks.hpp"
#include "piola/mesh/coarse/limits.hpp"
#include "piola/mesh/distribution/distribution.hpp"
#include "piola/mesh/distribution/plex.hpp"
#include "piola/mesh/distribution/seam.hpp"
#include "piola/mesh/distribution/subdivision.hpp"
#include "piola/mesh/reading/prepared.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

constexpr double troublesome_aspect_ratio = 1e5;

/// glibc does not return small freed blocks, such as all of Gmsh's, to the system. Without this, rank 0's resident
/// memory would stay that of the whole mesh.
void return_freed_memory() {
#if defined(__GLIBC__)
  malloc_trim(0);
#endif
}

/// Collective. Refuses a mesh that would be too large once refined.
void check_final_size(MPI_Comm comm, const CoarseMesh& coarse, const MeshSettings& settings, int order,
                      const SizeCheck& check_size) {
  const int dim = coarse.shape.dim;
  const auto count = [&](Region region) {
    return std::ldexp(coarse.shape.region_counts[static_cast<int>(region)], dim * settings.refinements);
  };
  const MeshSize size{dim, order, count(Region::fluid), count(Region::solid)};
  const std::string refined = fmt::format("{} with -mesh_refine {}", coarse.name, settings.refinements);
  on_first_rank(comm, [&] {
    check_mesh_size(settings.refinements > 0 ? refined : coarse.name, dim, order, size.fluid_cells + size.solid_cells,
                    size_of(comm));
  });
  if (check_size) check_size(size);
}

/// Appends a piece's point and cell data to the mesh's.
void refine_data(const Share& share, std::size_t patch, const Subdivision& subdivision, const Piece& piece,
                 const CellMap& map, const Basis& final_basis, Mesh& mesh) {
  for (std::size_t i = 0; i < mesh.data.size(); ++i) {
    const std::size_t width = share.data[i].size() / share.patches.size();
    if (width == 0) continue;
    const auto values = std::span(share.data[i]).subspan(patch * width, width);
    if (mesh.data[i].is_cell_data) {
      mesh.data[i].values.push_back(values.front());
    } else {
      subdivision.append_values(piece, final_basis, map, values, mesh.data[i].values);
    }
  }
}

/// Fills the cells, nodes and data with the pieces of this rank's patches, and returns each cell's facets.
std::vector<std::array<Facet, 4>> refine(const Share& share, const CoarseMesh& coarse, const Subdivision& subdivision,
                                         Mesh& mesh) {
  const CoarseShape& shape = coarse.shape;
  const CellMap map(shape.dim, shape.degree);
  const CellMap final_map(mesh.dim, mesh.order);
  const bool changes_shapes = subdivision.resolution() > 1 || mesh.order < shape.degree;
  const std::int64_t per_patch = subdivision.pieces_per_cell() >> (shape.dim * share.level);
  const std::size_t count = share.patches.size() * per_patch;
  std::vector<std::array<Facet, 4>> cell_facets(count);
  mesh.cells.reserve(count);
  mesh.nodes.reserve(count * final_map.stride());
  for (std::size_t patch = 0; patch < share.patches.size(); ++patch) {
    const CoarseCell& parent = share.patches[patch].cell;
    const CellNodes nodes(&share.nodes[patch * map.stride()], map.stride());
    const bool is_positive = map.centre_determinant(nodes) > 0;
    const std::int64_t first = share.patches[patch].piece * per_patch;
    for (std::int64_t index = first; index < first + per_patch; ++index) {
      const Piece piece = subdivision.piece(parent, map, nodes, index);
      for (int f = 0; f <= mesh.dim; ++f) cell_facets[mesh.cells.size()][f] = subdivision.facet(parent, piece, f);
      subdivision.append_nodes(piece, final_map.basis(), map, nodes, mesh.nodes);
      refine_data(share, patch, subdivision, piece, map, final_map.basis(), mesh);
      if (changes_shapes) {
        check_final_cell(coarse, final_map, CellNodes(mesh.nodes).last(final_map.stride()),
                         is_positive != piece.is_mirrored(mesh.dim));
      }
      mesh.cells.push_back({.id = parent.id * subdivision.pieces_per_cell() + index,
                            .region = parent.region,
                            .group_set = parent.group_set,
                            .vertices = piece.vertices});
    }
  }
  return cell_facets;
}

/// Collective. The position of the lowest rank that has one.
std::optional<Point> first_position(MPI_Comm comm, const std::optional<Point>& own) {
  const double rank = global_min(comm, own ? rank_of(comm) : size_of(comm));
  if (rank == size_of(comm)) return std::nullopt;
  Point position = own.value_or(Point{});
  check(MPI_Bcast(position.data(), 3, MPI_DOUBLE, static_cast<int>(rank), comm));
  return position;
}

/// Collective.
void find_thinnest_cell(Mesh& mesh) {
  const CellMap map(mesh.dim, mesh.order);
  double largest = 0;
  Point centre{};
  for (PetscInt cell = 0; cell < static_cast<PetscInt>(mesh.cells.size()); ++cell) {
    const double ratio = map.aspect_ratio(mesh.cell_nodes(cell));
    if (ratio <= largest) continue;
    largest = ratio;
    centre = map.centre(mesh.cell_nodes(cell));
  }
  mesh.aspect_ratio = global_max(mesh.comm, largest);
  const std::optional<Point> own = largest == mesh.aspect_ratio ? std::optional(centre) : std::nullopt;
  mesh.thinnest_cell = first_position(mesh.comm, own).value_or(centre);
  if (mesh.aspect_ratio < troublesome_aspect_ratio) return;
  mesh.notices.push_back(fmt::format(
      "{}: the cell at {} is {:.2g} times as long as it is thick. Past about {:g}, round-off spoils the equations of "
      "such cells, and the solver may fail. Use shorter or thicker cells there.",
      mesh.name, position_text(mesh.dim, mesh.thinnest_cell), mesh.aspect_ratio, troublesome_aspect_ratio));
}

}  // namespace

CoarseMesh read_coarse_mesh(const MeshSettings& settings, int order) {
  // Refinement follows the coarse cells' maps, so straight ones would never approach a curve.
  const int degree = settings.refinements > 0 ? std::max(order, 2) : order;
  MeshFile file = read_mesh_file(settings, degree);
  return_freed_memory();
  return build_coarse_mesh(std::move(file), settings, order);
}

std::vector<std::string> Mesh::data_names() const {
  std::vector<std::string> names;
  names.reserve(data.size());
  for (const NamedData& each : data) names.push_back(each.name);
  return names;
}

void Mesh::interpolate_data(PetscInt cell, std::span<const double> basis_values, std::span<double> values) const {
  assert(values.size() == data.size() && basis_values.size() * dim == cell_nodes(cell).size());
  for (std::size_t i = 0; i < data.size(); ++i) {
    const std::vector<double>& given = data[i].values;
    if (given.empty() || data[i].is_cell_data) {
      values[i] = given.empty() ? NAN : given[cell];
    } else {
      values[i] = std::inner_product(basis_values.begin(), basis_values.end(), &given[cell * basis_values.size()], 0.0);
    }
  }
}

std::optional<Point> find_faceted_wall(const Mesh& mesh, const std::function<bool(PetscInt facet)>& is_chosen) {
  const CellMap map(mesh.dim, mesh.order);
  std::optional<Point> found;
  for (PetscInt cell = 0; cell < static_cast<PetscInt>(mesh.cells.size()) && !found; ++cell) {
    for (int f = 0; f <= mesh.dim; ++f) {
      const PetscInt facet = mesh.cells[cell].facets[f];
      if (mesh.facets[facet].is_faceted && is_chosen(facet)) found = map.vertex(mesh.cell_nodes(cell), f == 0 ? 1 : 0);
    }
  }
  return first_position(mesh.comm, found);
}

std::vector<bool> Mesh::select_facets(const GroupNames& names) const {
  return select_sets(groups, group_sets, dim - 1, names, name);
}

std::vector<bool> Mesh::select_cells(const GroupNames& names) const {
  return select_sets(groups, group_sets, dim, names, name);
}

Mesh load_mesh(MPI_Comm comm, const MeshSettings& settings, int order, const SizeCheck& check_size) {
  Mesh mesh;
  CoarseMesh coarse;
  const bool is_prepared = is_prepared_mesh(comm, settings.file);
  on_first_rank(comm, [&] {
    coarse = is_prepared ? read_prepared_description(settings, mesh.fingerprint) : read_coarse_mesh(settings, order);
    if (!is_prepared) mesh.fingerprint = fingerprint_of(coarse, settings.refinements);
  });
  check(MPI_Bcast(&mesh.fingerprint, 1, MPI_UINT64_T, 0, comm));
  broadcast_description(comm, coarse);
  check_final_size(comm, coarse, settings, order, check_size);

  const Subdivision subdivision(coarse.shape, settings.refinements);
  mesh.comm = comm;
  mesh.dim = coarse.shape.dim;
  mesh.order = order;
  mesh.name = coarse.name;
  mesh.groups = coarse.table.groups;
  mesh.group_sets = coarse.table.sets;
  mesh.fluid_cell_count = coarse.shape.region_counts[0] * subdivision.pieces_per_cell();
  mesh.solid_cell_count = coarse.shape.region_counts[1] * subdivision.pieces_per_cell();
  mesh.coordinate_error = coarse.coordinate_error;
  mesh.rotation = coarse.rotation;
  mesh.notices = coarse.notices;
  for (const NamedData& data : coarse.data) mesh.data.push_back({data.name, data.is_cell_data});
  {
    Share share =
        is_prepared ? read_prepared_share(comm, settings, coarse) : distribute(comm, coarse, settings.refinements);
    std::vector<std::array<Facet, 4>> cell_facets;
    collectively(comm, [&] { cell_facets = refine(share, coarse, subdivision, mesh); });
    share = Share();
    build_plex(mesh, subdivision.vertex_count(), cell_facets);
  }
  return_freed_memory();
  if (mesh.rotation) mark_rotated_seam(mesh);
  find_thinnest_cell(mesh);
  for (const std::string& notice : mesh.notices) say(comm, "Notice: " + notice);
  view_plex_from_options(mesh);
  return mesh;
}

}  // namespace piola
