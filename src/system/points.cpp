#include "piola/system/points.hpp"

#include <petscdmplex.h>
#include <petscsf.h>

#include <algorithm>
#include <bit>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {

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
  if (mesh.cells.empty()) return {};
  const std::vector<int> owners = point_owners(mesh);
  Owned<IS> ordering;
  const PetscInt* places = nullptr;
  check(DMPlexGetOrdering(mesh.dm, MATORDERINGRCM, nullptr, ordering.out()));
  check(ISGetIndices(ordering, &places));
  std::vector<PetscInt> points(owners.size());
  for (PetscInt point = 0; point < std::ssize(points); ++point) points[places[point]] = point;
  check(ISRestoreIndices(ordering, &places));
  std::erase_if(points, [&owners, rank = rank_of(mesh.comm)](PetscInt point) { return owners[point] != rank; });
  return points;
}

PointNumbering::PointNumbering(const Mesh& mesh, const PointNumbers& counts, PetscInt extra)
    : first(counts.size(), -1), owned(rank_of(mesh.comm) == 0 ? extra : 0) {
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

PetscInt NodePlaces::point(PetscInt cell, int node) const {
  const Cell& points = mesh_.cells[cell];
  const unsigned bits = corners_[node];
  const int corners = std::popcount(bits);
  const int low = std::countr_zero(bits);
  if (corners == 1) return points.vertices[low];
  if (corners == mesh_.dim + 1) return cell;
  if (corners == mesh_.dim) return mesh_.first_facet + points.facets[std::countr_one(bits)];
  const int high = static_cast<int>(std::bit_width(bits)) - 1;
  return points.edges[low == 0 ? high - 1 : low + high];
}

}  // namespace piola
