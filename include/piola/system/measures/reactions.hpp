#pragma once

#include <vector>

#include "piola/system/assembly/equations.hpp"

namespace piola {

/// Collective. The force that the constraints and supports on the solid's facets in the selected group sets exert on
/// it. That of a constraint is the residual in the directions that it holds. Facets that share a node, and hold it in
/// the same direction, take equal shares.
Point reaction(const Equations& equations, const LocalState& state, const std::vector<bool>& group_sets);

}  // namespace piola
