#pragma once

#include <vector>

#include "piola/system/model.hpp"

namespace piola {

/// Collective. The shape of fully developed flow through a section, up to a factor: the solution of Poisson's equation
/// on it that is 0 at the walls and free along slip boundaries. For each of this rank's `sides` of the section in turn,
/// the values at its nodes. Flat where the section has no wall, or no node off the walls.
std::vector<double> developed_profile(const Model& model, const std::vector<const Side*>& sides);

}  // namespace piola
