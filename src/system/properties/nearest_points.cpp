#include "piola/system/properties/nearest_points.hpp"

#include <petscsf.h>

#include <algorithm>

#include "piola/mesh/point_tree.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/owned.hpp"

namespace piola {
namespace {

constexpr std::size_t ranks_at_a_time = 8;

/// What all ranks know of one rank's points.
struct Source {
  int rank;
  PetscInt count;
  Box box;
  double gap = 0;  ///< from the box to the nearest query that it could serve
};

/// Collective. Those of the other ranks that have points.
std::vector<Source> list_sources(MPI_Comm comm, const std::vector<Point>& points) {
  Box box;
  for (const Point& point : points) box.add(point);
  std::array<double, 7> own{static_cast<double>(points.size())};
  store_point(box.low, &own[1], 3);
  store_point(box.high, &own[4], 3);
  const std::vector<double> all = gather_everywhere(comm, own);
  std::vector<Source> sources;
  for (int rank = 0; rank < size_of(comm); ++rank) {
    const double* entry = &all[rank * own.size()];
    if (rank == rank_of(comm) || entry[0] == 0) continue;
    sources.push_back({rank, static_cast<PetscInt>(entry[0]), {load_point(entry + 1, 3), load_point(entry + 4, 3)}});
  }
  return sources;
}

/// Drops the sources that can shorten no distance, and puts the nearest first.
void rank_sources(std::vector<Source>& sources, const std::vector<Point>& queries,
                  const std::vector<double>& distances) {
  for (Source& source : sources) {
    source.gap = HUGE_VAL;
    for (std::size_t i = 0; i < queries.size(); ++i) {
      Point nearest{};
      for (int a = 0; a < 3; ++a) nearest[a] = std::clamp(queries[i][a], source.box.low[a], source.box.high[a]);
      const double gap = norm(queries[i] - nearest);
      if (gap < distances[i]) source.gap = std::min(source.gap, gap);
    }
  }
  std::erase_if(sources, [](const Source& source) { return source.gap == HUGE_VAL; });
  std::ranges::stable_sort(sources, {}, &Source::gap);
}

/// Collective. The points of some other ranks.
std::vector<Point> fetch(MPI_Comm comm, const std::vector<Point>& points, std::span<const Source> sources) {
  static_assert(sizeof(Point) == 3 * sizeof(double));
  std::vector<PetscSFNode> wanted;
  for (const Source& source : sources) {
    for (PetscInt i = 0; i < 3 * source.count; ++i) wanted.push_back({source.rank, i});
  }
  std::vector<Point> fetched(wanted.size() / 3);
  Owned<PetscSF> links;
  check(PetscSFCreate(comm, links.out()));
  check(PetscSFSetGraph(links, static_cast<PetscInt>(3 * points.size()), static_cast<PetscInt>(wanted.size()), nullptr,
                        PETSC_COPY_VALUES, wanted.data(), PETSC_COPY_VALUES));
  check(PetscSFBcastBegin(links, MPI_DOUBLE, points.data(), fetched.data(), MPI_REPLACE));
  check(PetscSFBcastEnd(links, MPI_DOUBLE, points.data(), fetched.data(), MPI_REPLACE));
  return fetched;
}

}  // namespace

NearestPoints find_nearest_points(MPI_Comm comm, const std::vector<Point>& points, const std::vector<Point>& queries) {
  NearestPoints nearest{std::vector<double>(queries.size(), HUGE_VAL)};
  const auto search = [&](const std::vector<Point>& candidates) {
    const PointTree tree(candidates);
    for (std::size_t i = 0; i < queries.size(); ++i) {
      nearest.distances[i] = std::min(nearest.distances[i], tree.distance_to(queries[i]));
    }
  };
  search(points);
  std::vector<Source> sources = list_sources(comm, points);
  rank_sources(sources, queries, nearest.distances);
  while (on_any_rank(comm, !sources.empty())) {
    const int count = static_cast<int>(std::min(sources.size(), ranks_at_a_time));
    search(fetch(comm, points, std::span(sources).first(count)));
    nearest.ranks_read += count;
    sources.erase(sources.begin(), sources.begin() + count);
    rank_sources(sources, queries, nearest.distances);
  }
  return nearest;
}

}  // namespace piola
