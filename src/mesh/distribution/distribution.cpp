#include "piola/mesh/distribution/distribution.hpp"

#include <climits>
#include <type_traits>

#include "piola/mesh/distribution/partition.hpp"
#include "piola/mesh/distribution/subdivision.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

template <class Value>
void broadcast_bytes(MPI_Comm comm, Value* values, std::size_t count = 1) {
  static_assert(std::is_trivially_copyable_v<Value>);
  check(MPI_Bcast(values, static_cast<int>(count * sizeof(Value)), MPI_BYTE, 0, comm));
}

template <class Value>
void broadcast_size(MPI_Comm comm, std::vector<Value>& values) {
  std::size_t size = values.size();
  broadcast_bytes(comm, &size);
  values.resize(size);
}

/// Sends an array of any length from rank 0, or receives one there, in messages whose sizes fit an int.
template <class Value>
void transfer(MPI_Comm comm, std::vector<Value>& values, int receiver) {
  static_assert(std::is_trivially_copyable_v<Value>);
  constexpr std::size_t chunk = INT_MAX / sizeof(Value);
  for (std::size_t start = 0; start < values.size(); start += chunk) {
    const auto bytes = static_cast<int>(std::min(chunk, values.size() - start) * sizeof(Value));
    if (rank_of(comm) == 0) {
      check(MPI_Send(&values[start], bytes, MPI_BYTE, receiver, 0, comm));
    } else {
      check(MPI_Recv(&values[start], bytes, MPI_BYTE, 0, 0, comm, MPI_STATUS_IGNORE));
    }
  }
}

/// Each rank's patches, as cell * pieces_per_cell + piece.
std::vector<std::vector<PetscInt>> partition_patches(const CoarseMesh& mesh, const Subdivision& subdivision,
                                                     int ranks) {
  const CellMap map(mesh.shape.dim, mesh.shape.degree);
  std::vector<Corners> corners;
  std::vector<Region> regions;
  std::vector<CutCosts> costs;
  const CellMap straight(mesh.shape.dim, 1);
  std::vector<double> vertices;
  for (const CoarseCell& cell : mesh.cells) {
    for (std::int64_t number = 0; number < subdivision.pieces_per_cell(); ++number) {
      const Piece piece = subdivision.piece(cell, map, mesh.cell_nodes(cell.id), number);
      vertices.clear();
      subdivision.append_nodes(piece, straight.basis(), map, mesh.cell_nodes(cell.id), vertices);
      costs.push_back(cut_costs(straight, vertices, cell.region));
      corners.push_back(piece.vertices);
      regions.push_back(cell.region);
    }
  }
  std::vector<std::vector<PetscInt>> patches_of_rank(ranks);
  PetscInt patch = 0;
  for (const int rank : partition_cells(mesh.shape.dim, corners, regions, ranks, costs))
    patches_of_rank[rank].push_back(patch++);
  return patches_of_rank;
}

void pack(const CoarseMesh& mesh, const std::vector<PetscInt>& patches, std::int64_t pieces_per_cell, Share& share) {
  share.patches.clear();
  share.nodes.clear();
  for (std::vector<double>& values : share.data) values.clear();
  for (const PetscInt patch : patches) {
    const CoarseCell& cell = mesh.cells[patch / pieces_per_cell];
    const CellNodes nodes = mesh.cell_nodes(cell.id);
    share.patches.push_back({cell, patch % pieces_per_cell});
    share.nodes.insert(share.nodes.end(), nodes.begin(), nodes.end());
    for (std::size_t i = 0; i < mesh.data.size(); ++i) {
      const std::size_t width = mesh.data[i].values.size() / mesh.cells.size();
      const auto values = std::span(mesh.data[i].values).subspan(cell.id * width, width);
      share.data[i].insert(share.data[i].end(), values.begin(), values.end());
    }
  }
}

}  // namespace

int patch_level(const CoarseShape& shape, int refinements, int ranks) {
  constexpr std::int64_t patches_to_balance_a_rank = 100;
  int level = 0;
  while (level < refinements && (shape.counts[shape.dim] << (shape.dim * level)) < patches_to_balance_a_rank * ranks) {
    ++level;
  }
  return level;
}

void broadcast_description(MPI_Comm comm, CoarseMesh& mesh) {
  broadcast(comm, mesh.name);
  broadcast_bytes(comm, &mesh.shape);
  broadcast_bytes(comm, &mesh.coordinate_error);
  broadcast_bytes(comm, &mesh.rotation);
  broadcast_size(comm, mesh.table.groups);
  for (Group& group : mesh.table.groups) {
    broadcast_bytes(comm, &group.dim);
    broadcast_bytes(comm, &group.number);
    broadcast(comm, group.name);
  }
  broadcast_size(comm, mesh.table.sets);
  for (std::vector<int>& set : mesh.table.sets) {
    broadcast_size(comm, set);
    broadcast_bytes(comm, set.data(), set.size());
  }
  broadcast_size(comm, mesh.data);
  for (NamedData& data : mesh.data) {
    broadcast(comm, data.name);
    broadcast_bytes(comm, &data.is_cell_data);
  }
  broadcast_size(comm, mesh.notices);
  for (std::string& notice : mesh.notices) broadcast(comm, notice);
}

Share distribute(MPI_Comm comm, CoarseMesh& mesh, int refinements) {
  const int ranks = size_of(comm);
  Share share;
  share.level = patch_level(mesh.shape, refinements, ranks);
  const Subdivision subdivision(mesh.shape, share.level);
  std::vector<std::vector<PetscInt>> patches_of_rank;
  std::vector<std::int64_t> counts;
  on_first_rank(comm, [&] {
    patches_of_rank = partition_patches(mesh, subdivision, ranks);
    for (const std::vector<PetscInt>& patches : patches_of_rank)
      counts.push_back(static_cast<std::int64_t>(patches.size()));
  });
  std::int64_t count = 0;
  check(MPI_Scatter(counts.data(), 1, MPI_INT64_T, &count, 1, MPI_INT64_T, 0, comm));

  std::vector<std::size_t> widths;
  for (const NamedData& data : mesh.data) widths.push_back(data.values.empty() ? 0 : mesh.width_of(data));
  broadcast_bytes(comm, widths.data(), widths.size());

  // All buffers are allocated before the first message, so that running out of memory leaves no rank waiting.
  collectively(comm, [&] {
    if (rank_of(comm) == 0) count = *std::max_element(counts.begin(), counts.end());
    share.patches.resize(count);
    share.nodes.resize(count * mesh.shape.dim * polynomial_count(mesh.shape.dim, mesh.shape.degree));
    for (const std::size_t width : widths) share.data.emplace_back(count * width);
  });
  for (int receiver = ranks - 1; receiver >= 0; --receiver) {
    if (rank_of(comm) == 0) pack(mesh, patches_of_rank[receiver], subdivision.pieces_per_cell(), share);
    if (receiver == 0 || (rank_of(comm) != 0 && rank_of(comm) != receiver)) continue;
    transfer(comm, share.patches, receiver);
    transfer(comm, share.nodes, receiver);
    for (std::vector<double>& values : share.data) transfer(comm, values, receiver);
  }
  mesh.cells = std::vector<CoarseCell>();
  mesh.nodes = std::vector<double>();
  mesh.unmended_nodes = std::vector<double>();
  for (NamedData& data : mesh.data) data.values = std::vector<double>();
  return share;
}

}  // namespace piola
