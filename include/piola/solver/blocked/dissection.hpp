#pragma once

#include <vector>

#include "piola/solver/blocked/tiles.hpp"

namespace piola {

/// How one rank's own unknowns are eliminated. What couples to a lower rank is the border, and the rest the interior.
struct Dissection {
  struct Shared {
    int unknown;
    int lowest_rank;  ///< that it is coupled to
  };

  /// The interior in METIS's nested dissection, as the sets of unknowns to eliminate together, in their order.
  std::vector<std::vector<int>> fronts;
  std::vector<Shared> border;
};

Dissection dissect(const Tiles& tiles);

}  // namespace piola
