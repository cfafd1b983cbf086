#pragma once

#include <vector>

#include "piola/solver/blocked/tiles.hpp"

namespace piola {

/// One dense matrix of a multifrontal elimination. Its unknowns are named by their places in this rank's order.
struct Front {
  /// What another rank leaves over.
  struct Delivery {
    int rank;
    std::vector<int> places;
  };

  int first = 0, own = 0;  ///< the places that it eliminates
  std::vector<int> rest;   ///< ascending
  /// What is summed into it.
  std::vector<const Tile*> tiles;
  std::vector<int> children;
  std::vector<Delivery> deliveries;

  [[nodiscard]] int size() const { return own + static_cast<int>(rest.size()); }
};

/// One rank's fronts, in their order. Each rank eliminates its interior; then the ranks merge in pairs, and the lower
/// of each pair eliminates what only the merged ranks share.
struct FrontTree {
  /// Collective. Its messages carry `tag`.
  FrontTree(const Tiles& tiles, int tag);

  /// The last is not eliminated, but left over for `receiver`. On rank 0 it is empty.
  std::vector<Front> fronts;
  int receiver;
  /// Of the tiles' unknowns. The ghosts of lower ranks have none, since those ranks sum their entries.
  std::vector<int> places;

  [[nodiscard]] int place_count() const { return fronts.back().first + fronts.back().own; }
};

}  // namespace piola
