#pragma once

#include <vector>

#include "piola/mesh/coarse/coarse_mesh.hpp"

namespace piola {

/// The unit of partitioning: a coarse cell, or one of its pieces after `Share::level` refinements. The rank that gets
/// it refines it the rest of the way.
struct Patch {
  CoarseCell cell;
  std::int64_t piece = 0;
};

/// A rank's part of the partition: its patches, by ascending cell and piece.
struct Share {
  int level = 0;  ///< of the patches; above 0 only if the coarse cells are too few to balance the ranks
  std::vector<Patch> patches;
  std::vector<double> nodes;              ///< of each patch's coarse cell
  std::vector<std::vector<double>> data;  ///< likewise for each data array; empty for those not in use
};

/// How many levels of refinement are needed before the cells are enough to balance the ranks.
int patch_level(const CoarseShape& shape, int refinements, int ranks);

/// Collective. Broadcasts the description of rank 0's mesh: everything but its cells, nodes and data values.
void broadcast_description(MPI_Comm comm, CoarseMesh& mesh);

/// Collective. Partitions rank 0's mesh, which is to be refined so many times, and scatters the shares. Only the
/// description stays in `mesh`.
Share distribute(MPI_Comm comm, CoarseMesh& mesh, int refinements);

}  // namespace piola
