#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/mesh.hpp"
#include "piola/mesh/simplex.hpp"

// These functions give the same result in every run, and do not communicate. Cells must have ascending vertices, and be
// listed with neighbours close together.

namespace piola {

/// What a cell costs its rank. A fluid cell also carries the pressure and the motion of the mesh.
constexpr int cell_weight(Region region) { return region == Region::fluid ? 2 : 1; }

/// What it costs to cut a cell off at each of its facets.
using CutCosts = std::array<std::uint8_t, 4>;

/// 1, but for the wide facets of a thin fluid cell. The coupling across a boundary layer is so strong that a
/// preconditioner fails if ranks meet within it.
CutCosts cut_costs(const CellMap& map, CellNodes nodes, Region region);

/// The rank of each cell. The field split solves the fluid and the solid in turn, so by default METIS balances
/// their cells as two constraints, behind a PetscPartitioner of type `shell`. A region too small to delay any rank is
/// no constraint of its own.
///
/// -petscpartitioner_type chooses one of PETSc's methods instead, which balance only the sum of `cell_weight`,
/// and ignore the `costs`.
std::vector<int> partition_cells(int dim, std::span<const Corners> cells, std::span<const Region> regions, int ranks,
                                 std::span<const CutCosts> costs = {});

/// The cells ordered by recursive bisection, each cut halving both regions. For any number of ranks n, the i-th n-th of
/// the fluid's cells in this order, with the i-th n-th of the solid's, is then part i of a balanced partition.
std::vector<PetscInt> bisection_order(int dim, std::span<const Corners> cells, std::span<const Region> regions,
                                      std::span<const CutCosts> costs = {});

}  // namespace piola
