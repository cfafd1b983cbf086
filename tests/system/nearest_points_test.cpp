#include "piola/system/properties/nearest_points.hpp"

#include <gtest/gtest.h>

#include <random>

#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// Random points in a unit cube that starts at x = `start`.
std::vector<Point> cloud(int count, double start, unsigned seed) {
  std::mt19937 generator(seed);
  std::uniform_real_distribution<double> number;
  std::vector<Point> points(count);
  for (Point& point : points) point = {start + number(generator), number(generator), number(generator)};
  return points;
}

TEST(ParallelNearestPoints, AreThoseOfASearchThroughAll) {
  const MPI_Comm comm = PETSC_COMM_WORLD;
  const auto points_of = [](int rank) { return cloud(rank == 1 ? 0 : 20, 0.7 * rank, rank); };
  const std::vector<Point> queries = cloud(rank_of(comm) == 2 ? 0 : 50, 0.7 * rank_of(comm) + 0.5, 100);
  const NearestPoints nearest = find_nearest_points(comm, points_of(rank_of(comm)), queries);
  for (std::size_t i = 0; i < queries.size(); ++i) {
    double expected = HUGE_VAL;
    for (int rank = 0; rank < size_of(comm); ++rank) {
      for (const Point& point : points_of(rank)) expected = std::min(expected, norm(point - queries[i]));
    }
    EXPECT_DOUBLE_EQ(nearest.distances[i], expected);
  }
}

TEST(ParallelNearestPoints, AlongAVesselComeFromTheNeighboursAlone) {
  const MPI_Comm comm = PETSC_COMM_WORLD;
  const int rank = rank_of(comm);
  const NearestPoints nearest = find_nearest_points(comm, cloud(200, rank, rank), cloud(200, rank, 100));
  EXPECT_EQ(nearest.ranks_read, (rank > 0) + (rank + 1 < size_of(comm)));
}

TEST(ParallelNearestPoints, AreInfinitelyFarIfThereAreNone) {
  EXPECT_EQ(find_nearest_points(PETSC_COMM_WORLD, {}, {Point{}}).distances, std::vector{HUGE_VAL});
}

}  // namespace
}  // namespace piola
