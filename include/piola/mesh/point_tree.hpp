#pragma once

#include <cstdint>
#include <vector>

#include "piola/element/point.hpp"

namespace piola {

/// A k-d tree: points halved again and again across their longest extent.
class PointTree {
 public:
  explicit PointTree(const std::vector<Point>& points);

  /// The points' indices from leaf to leaf. Any run of them is compact in space.
  [[nodiscard]] std::vector<std::size_t> order() const;
  /// Replaces `found` by the indices of the points in a closed box.
  void find_in_box(const Point& low, const Point& high, std::vector<std::size_t>& found) const;
  /// The distance to the nearest of the points; infinite if there is none.
  [[nodiscard]] double distance_to(const Point& x) const { return nearest(0, entries_.size(), x, HUGE_VAL); }

 private:
  /// The middle entry of a range splits it along `axis`.
  struct Entry {
    Point position;
    std::size_t index;
    int axis;
  };

  void split(std::size_t begin, std::size_t end);
  void search(std::size_t begin, std::size_t end, const Point& low, const Point& high,
              std::vector<std::size_t>& found) const;
  [[nodiscard]] double nearest(std::size_t begin, std::size_t end, const Point& x, double best) const;

  std::vector<Entry> entries_;
};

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
};

}  // namespace piola
