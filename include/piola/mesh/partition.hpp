#pragma once

#include <span>
#include <vector>

#include "piola/mesh/mesh.hpp"
#include "piola/mesh/simplex.hpp"

namespace piola {

/// What a cell costs its rank. A fluid cell also carries the pressure and the motion of the mesh.
constexpr int cell_weight(Region region) { return region == Region::fluid ? 2 : 1; }

/// The rank of each cell, such that all ranks get about the same weight; the same in every run. Does not
/// communicate. Cells must have ascending vertices, and be listed with neighbours close together.
///
/// -petscpartitioner_type chooses the method. The default is ParMETIS or PT-Scotch if PETSc has one, and else `simple`,
/// which here cuts the list into runs of equal weight.
std::vector<int> partition_cells(int dim, std::span<const Corners> cells, std::span<const int> weights, int ranks);

}  // namespace piola
