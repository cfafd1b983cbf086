#pragma once

#include <petscsystypes.h>

#include <algorithm>
#include <array>

namespace piola {

/// The vertex numbers of a simplex. Entries past its last vertex are -1.
using Corners = std::array<PetscInt, 4>;
inline constexpr Corners no_corners{-1, -1, -1, -1};

/// The vertices of a tetrahedron's edges, in the order of Cell::edges.
inline constexpr std::array<std::array<int, 2>, 6> edge_vertices{{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}};

/// The index of the edge between the vertices a < b.
constexpr int edge_between(int a, int b) { return a == 0 ? b - 1 : a + b; }

/// The positions of a `dim`-simplex's vertices, by ascending number. The positions past `dim` follow unchanged.
inline std::array<int, 4> ascending_order(int dim, const Corners& corners) {
  std::array<int, 4> order{0, 1, 2, 3};
  for (int i = 1; i <= std::min(dim, 3); ++i) {
    for (int j = i; j > 0 && corners[order[j]] < corners[order[j - 1]]; --j) std::swap(order[j], order[j - 1]);
  }
  return order;
}

template <class Value>
std::array<Value, 4> permuted(const std::array<Value, 4>& values, const std::array<int, 4>& order) {
  return {values[order[0]], values[order[1]], values[order[2]], values[order[3]]};
}

inline Corners ascending(int dim, const Corners& corners) { return permuted(corners, ascending_order(dim, corners)); }

/// The vertices of the facet opposite a vertex, in the cell's order.
inline Corners facet_corners(const Corners& cell, int facet) {
  Corners corners = no_corners;
  for (int i = 0; i < 3; ++i) corners[i] = cell[i < facet ? i : i + 1];
  return corners;
}

}  // namespace piola
