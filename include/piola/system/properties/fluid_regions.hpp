#pragma once

#include <vector>

#include "piola/system/model.hpp"

namespace piola {

/// Collective. The fluid of the cells of each of the mesh's group sets. Throws an input error for a region's own option
/// that names no fluid cell, or the same cells as another.
std::vector<const FluidSettings*> fluids_by_group_set(const Model& model);

}  // namespace piola
