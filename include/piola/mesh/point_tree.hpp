#pragma once

#include <cstdint>
#include <vector>

#include "piola/element/point.hpp"
#include "piola/mesh/box.hpp"

namespace piola {

/// A k-d tree, split at the median along the longest extent.
class PointTree {
 public:
  explicit PointTree(const std::vector<Point>& points);

  /// The points' indices in the order of the tree, which keeps neighbours close.
  [[nodiscard]] std::vector<std::size_t> order() const;
  /// Replaces `found` by the indices of the points in a closed box.
  void find_in_box(const Box& box, std::vector<std::size_t>& found) const;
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
  void search(std::size_t begin, std::size_t end, const Box& box, std::vector<std::size_t>& found) const;
  [[nodiscard]] double nearest(std::size_t begin, std::size_t end, const Point& x, double best) const;

  std::vector<Entry> entries_;
};

}  // namespace piola
