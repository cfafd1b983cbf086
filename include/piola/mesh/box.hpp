#pragma once

#include "piola/element/point.hpp"

namespace piola {

/// The smallest box around the points added to it.
struct Box {
  Point low{HUGE_VAL, HUGE_VAL, HUGE_VAL};
  Point high{-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void add(const Point& point) {
    for (int axis = 0; axis < 3; ++axis) {
      if (point[axis] < low[axis]) low[axis] = point[axis];
      if (point[axis] > high[axis]) high[axis] = point[axis];
    }
  }
  [[nodiscard]] Point extent() const { return high - low; }
  [[nodiscard]] Box widened(double margin) const {
    return {low - margin * Point{1, 1, 1}, high + margin * Point{1, 1, 1}};
  }
  [[nodiscard]] bool holds(const Point& x) const {
    return low[0] <= x[0] && x[0] <= high[0] && low[1] <= x[1] && x[1] <= high[1] && low[2] <= x[2] && x[2] <= high[2];
  }
};

}  // namespace piola
