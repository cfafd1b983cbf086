#pragma once

#include <vector>

#include "piola/system/assembly/equations.hpp"

namespace piola {

/// Collective. The reaction force on the solid from the Dirichlet conditions and elastic supports of the selected group
/// sets. That of a Dirichlet or slip condition is the unconstrained residual, in the constrained directions. Facets
/// that constrain a shared node in the same direction take equal shares.
Point reaction(const Equations& equations, const LocalState& state, const std::vector<bool>& group_sets);

}  // namespace piola
