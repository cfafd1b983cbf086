#pragma once

#include <optional>

#include "piola/element/quadrature.hpp"

namespace piola {

/// The fully symmetric rule with the fewest points among those stored that reach the degree, if there is one.
std::optional<Quadrature> symmetric_rule(int dim, int degree);

}  // namespace piola
