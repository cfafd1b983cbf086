#pragma once

#include <optional>
#include <vector>

#include "piola/mesh/reading/mesh_file.hpp"

namespace piola {

/// The region of the cells in each group set; none for those left out. A group that an option names beats `all`,
/// which beats a group merely called fluid or solid. `cell_counts` gives the number of cells in each set.
/// Adds a notice for the cells left out, and throws an input error if a cell is in both regions or none is in either.
std::vector<std::optional<Region>> assign_regions(MeshFile& file, const MeshSettings& settings,
                                                  const std::vector<std::int64_t>& cell_counts);

}  // namespace piola
