#pragma once

#include <mpi.h>

#include <vector>

#include "piola/element/point.hpp"

namespace piola {

struct NearestPoints {
  std::vector<double> distances;  ///< infinite if no rank has a point
  int ranks_read = 0;             ///< how many other ranks' points this one had to see
};

/// Collective. The distance from each of this rank's `queries` to the nearest of the `points` of all ranks. A rank
/// reads only the points of ranks that could hold a nearer one than it has found, and those of a few at a time.
NearestPoints find_nearest_points(MPI_Comm comm, const std::vector<Point>& points, const std::vector<Point>& queries);

}  // namespace piola
