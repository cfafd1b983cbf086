#pragma once

#include <span>
#include <vector>

#include "piola/mesh/mesh.hpp"
#include "piola/mesh/simplex.hpp"

// Both functions give the same result in every run, and do not communicate. Cells must have ascending vertices, and be
// listed with neighbours close together.

namespace piola {

/// What a cell costs its rank. A fluid cell also carries the pressure and the motion of the mesh.
constexpr int cell_weight(Region region) { return region == Region::fluid ? 2 : 1; }

/// The rank of each cell. The solver's phases run in turn, so by default METIS gives all ranks about as many fluid
/// cells, and about as many solid ones; PETSc sees that as its partitioner `shell`. A region too small to hold up any
/// rank is not spread out.
///
/// -petscpartitioner_type chooses one of PETSc's methods instead, which balance only the sum of `cell_weight`.
std::vector<int> partition_cells(int dim, std::span<const Corners> cells, std::span<const Region> regions, int ranks);

/// The cells as recursive bisection leaves them, with each cut halving both regions. Equal runs of the fluid's cells in
/// this order, each with the matching run of the solid's, are a balanced partition for any number of ranks.
std::vector<PetscInt> bisection_order(int dim, std::span<const Corners> cells, std::span<const Region> regions);

}  // namespace piola
