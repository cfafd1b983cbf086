#include "piola/system/numbering/points.hpp"

#include <petscdmplex.h>
#include <petscsf.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"

namespace piola {
namespace {

/// Puts consecutive points in reverse Cuthill-McKee order. Each cell joins `dim + 1` of them, which `place_of` names.
void sort_by_neighbours(const Mesh& mesh, std::span<PetscInt> points,
                        const std::function<PetscInt(const Cell&, int)>& place_of) {
  const auto count = static_cast<PetscInt>(points.size());
  const int corners = mesh.dim + 1;
  std::vector<PetscInt> lengths(count, 1);
  for (const Cell& cell : mesh.cells) {
    for (int i = 0; i < corners; ++i)
      lengths[place_of(cell, i)] = std::min(lengths[place_of(cell, i)] + mesh.dim, count);
  }
  Owned<Mat> graph;
  check(MatCreateSeqAIJ(PETSC_COMM_SELF, count, count, 0, lengths.data(), graph.out()));
  check(MatSetOption(graph, MAT_USE_INODES, PETSC_FALSE));
  const std::array<double, 16> zeros{};
  for (const Cell& cell : mesh.cells) {
    std::array<PetscInt, 4> places{};
    for (int i = 0; i < corners; ++i) places[i] = place_of(cell, i);
    check(MatSetValues(graph, corners, places.data(), corners, places.data(), zeros.data(), INSERT_VALUES));
  }
  assemble(graph);
  Owned<IS> rows;
  Owned<IS> columns;
  const PetscInt* order = nullptr;
  check(MatGetOrdering(graph, MATORDERINGRCM, rows.out(), columns.out()));
  check(ISGetIndices(rows, &order));
  std::transform(order, order + count, points.begin(), [first = points[0]](PetscInt place) { return first + place; });
  check(ISRestoreIndices(rows, &order));
}

}  // namespace

PointNumbers numbers_on_points(const Mesh& mesh) {
  PetscInt end = 0;
  check(DMPlexGetChart(mesh.dm, nullptr, &end));
  return PointNumbers(end);
}

void combine_on_points(const Mesh& mesh, PointNumbers& numbers, MPI_Op operation) {
  if (size_of(mesh.comm) == 1) return;
  PetscSF shared = nullptr;
  check(DMGetPointSF(mesh.dm, &shared));
  const PointNumbers own = numbers;
  check(PetscSFReduceBegin(shared, MPIU_INT, own.data(), numbers.data(), operation));
  check(PetscSFReduceEnd(shared, MPIU_INT, own.data(), numbers.data(), operation));
  const PointNumbers combined = numbers;
  check(PetscSFBcastBegin(shared, MPIU_INT, combined.data(), numbers.data(), MPI_REPLACE));
  check(PetscSFBcastEnd(shared, MPIU_INT, combined.data(), numbers.data(), MPI_REPLACE));
}

std::vector<int> point_owners(const Mesh& mesh) {
  std::vector<int> owners(numbers_on_points(mesh).size(), rank_of(mesh.comm));
  PetscSF shared = nullptr;
  PetscInt count = 0;
  const PetscInt* ghosts = nullptr;
  const PetscSFNode* sources = nullptr;
  check(DMGetPointSF(mesh.dm, &shared));
  check(PetscSFGetGraph(shared, nullptr, &count, &ghosts, &sources));
  for (PetscInt i = 0; i < count; ++i) owners[ghosts != nullptr ? ghosts[i] : i] = static_cast<int>(sources[i].rank);
  return owners;
}

std::vector<PetscInt> owned_points(const Mesh& mesh) {
  const std::vector<int> owners = point_owners(mesh);
  std::vector<PetscInt> points(owners.size());
  std::iota(points.begin(), points.end(), 0);
  if (mesh.cells.empty()) return points;
  std::array<PetscInt, 2> vertices{};
  check(DMPlexGetDepthStratum(mesh.dm, 0, &vertices[0], &vertices[1]));
  sort_by_neighbours(mesh, std::span(points).subspan(vertices[0], vertices[1] - vertices[0]),
                     [&](const Cell& cell, int v) { return cell.vertices[v] - vertices[0]; });
  sort_by_neighbours(mesh, std::span(points).subspan(mesh.first_facet, mesh.facets.size()),
                     [](const Cell& cell, int f) { return cell.facets[f]; });
  std::erase_if(points, [&owners, rank = rank_of(mesh.comm)](PetscInt point) { return owners[point] != rank; });
  return points;
}

PointNumbering::PointNumbering(const Mesh& mesh, const PointNumbers& counts, PetscInt extra)
    : first(counts.size(), -1), owned(extra) {
  const std::vector<PetscInt> points = owned_points(mesh);
  for (const PetscInt point : points) owned += counts[point];
  start = static_cast<PetscInt>(count_before(mesh.comm, owned));
  PetscInt next = start;
  for (const PetscInt point : points) {
    if (counts[point] > 0) first[point] = next;
    next += counts[point];
  }
  combine_on_points(mesh, first, MPI_MAX);
}

NodePlaces::NodePlaces(const Mesh& mesh) : mesh_(mesh) {
  const Basis basis(mesh.dim, mesh.order);
  for (int node = 0; node < basis.size(); ++node) {
    unsigned bits = 0;
    for (int vertex = 0; vertex <= mesh.dim; ++vertex) bits |= basis.index(node)[vertex] > 0 ? 1U << vertex : 0U;
    offsets_.push_back(static_cast<int>(std::ranges::count(corners_, bits)));
    corners_.push_back(bits);
  }
  for (const unsigned bits : corners_) counts_.push_back(static_cast<int>(std::ranges::count(corners_, bits)));
}

}  // namespace piola
