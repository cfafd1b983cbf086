#pragma once

#include <vector>

#include "piola/solver/spaces/coarse_space.hpp"

namespace piola {

/// Collective. The levels below a space of vertices, the finest first, and at least one. PCGAMG, under the options
/// prefix `aggregation_`, finds smoothed aggregates for each field on its own from the field's block of `matrix`. Those
/// of vectors keep the rigid motions. Aggregates that mixed fluid and solid would fail where the solid is stiff.
std::vector<Coarsening> aggregate_spaces(const Space& vertices, Mat matrix);

}  // namespace piola
