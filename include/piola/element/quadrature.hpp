#pragma once

#include <vector>

#include "piola/element/point.hpp"

namespace piola {

/// A rule on the unit simplex, with inner points and positive weights that sum to its measure.
struct Quadrature {
  std::vector<Point> points;
  std::vector<double> weights;

  [[nodiscard]] int size() const { return static_cast<int>(weights.size()); }
};

/// A rule in 1, 2 or 3 dimensions that is exact for polynomials of the given degree. The reference stays valid.
const Quadrature& simplex_quadrature(int dim, int degree);

}  // namespace piola
