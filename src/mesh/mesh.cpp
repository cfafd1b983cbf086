#include "piola/mesh/mesh.hpp"

#include <fmt/core.h>
#if defined(__GLIBC__)
#include <malloc.h>
#endif

#include "piola/mesh/checks.hpp"
#include "piola/mesh/distribution.hpp"
#include "piola/mesh/limits.hpp"
#include "piola/mesh/plex.hpp"
#include "piola/mesh/subdivision.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// glibc keeps small freed blocks, such as all of Gmsh's, for the process. Rank 0 would stay as large as the whole
/// mesh.
void return_freed_memory() {
#if defined(__GLIBC__)
  malloc_trim(0);
#endif
}

CoarseMesh read_coarse_mesh(const MeshSettings& settings, int order, int ranks) {
  // Refinement follows the coarse cells' maps, so straight ones would never approach a curve.
  const int degree = settings.refinements > 0 ? std::max(order, 2) : order;
  MeshFile file = read_mesh_file(settings.file, settings.size_factor, degree);
  return_freed_memory();
  CoarseMesh coarse = build_coarse_mesh(std::move(file), settings);
  const int dim = coarse.shape.dim;
  const double cells = static_cast<double>(coarse.cells.size()) * std::pow(1 << dim, settings.refinements);
  const std::string refined = fmt::format("{} with -mesh_refine {}", coarse.name, settings.refinements);
  check_mesh_size(settings.refinements > 0 ? refined : coarse.name, dim, order, cells, ranks);
  return coarse;
}

/// Fills the cells and nodes with the pieces of this rank's patches, and returns each cell's facets.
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

std::int64_t count_cells(const Mesh& mesh, Region region) {
  const auto is_in = [region](const Cell& cell) { return cell.region == region; };
  return global_count(mesh.comm, std::count_if(mesh.cells.begin(), mesh.cells.end(), is_in));
}

}  // namespace

std::vector<bool> Mesh::select_facets(const GroupNames& names) const {
  return select_sets(groups, group_sets, dim - 1, names, name);
}

std::vector<bool> Mesh::select_cells(const GroupNames& names) const {
  return select_sets(groups, group_sets, dim, names, name);
}

Mesh load_mesh(MPI_Comm comm, const MeshSettings& settings, int order) {
  Mesh mesh;
  CoarseMesh coarse;
  on_first_rank(comm, [&] {
    coarse = read_coarse_mesh(settings, order, size_of(comm));
    mesh.fingerprint = fingerprint_of(coarse, settings.refinements);
  });
  check(MPI_Bcast(&mesh.fingerprint, 1, MPI_UINT64_T, 0, comm));
  broadcast_description(comm, coarse);
  mesh.comm = comm;
  mesh.dim = coarse.shape.dim;
  mesh.order = order;
  mesh.name = coarse.name;
  mesh.groups = coarse.table.groups;
  mesh.group_sets = coarse.table.sets;
  mesh.notices = coarse.notices;

  const Subdivision subdivision(coarse.shape, settings.refinements);
  {
    Share share = distribute(comm, coarse, settings.refinements);
    std::vector<std::array<Facet, 4>> cell_facets;
    collectively(comm, [&] { cell_facets = refine(share, coarse, subdivision, mesh); });
    share = Share();
    build_plex(mesh, subdivision.vertex_count(), cell_facets);
  }
  return_freed_memory();
  mesh.fluid_cell_count = count_cells(mesh, Region::fluid);
  mesh.solid_cell_count = count_cells(mesh, Region::solid);
  for (const std::string& notice : mesh.notices) say(comm, "Notice: " + notice);
  return mesh;
}

}  // namespace piola
