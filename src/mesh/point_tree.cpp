#include "piola/mesh/point_tree.hpp"

#include <algorithm>
#include <tuple>

namespace piola {

PointTree::PointTree(const std::vector<Point>& points) {
  entries_.reserve(points.size());
  for (std::size_t index = 0; index < points.size(); ++index) entries_.push_back({points[index], index, 0});
  split(0, entries_.size());
}

void PointTree::split(std::size_t begin, std::size_t end) {
  if (end - begin < 2) return;
  Box box;
  for (std::size_t i = begin; i < end; ++i) box.add(entries_[i].position);
  const Point extent = box.extent();
  const int axis = static_cast<int>(std::max_element(extent.begin(), extent.end()) - extent.begin());
  const std::size_t middle = begin + (end - begin) / 2;
  // A total order, so that the result does not depend on how nth_element treats ties.
  const auto before = [axis](const Entry& a, const Entry& b) {
    if (a.position[axis] != b.position[axis]) return a.position[axis] < b.position[axis];
    return std::tie(a.position, a.index) < std::tie(b.position, b.index);
  };
  std::nth_element(entries_.data() + begin, entries_.data() + middle, entries_.data() + end, before);
  entries_[middle].axis = axis;
  split(begin, middle);
  split(middle + 1, end);
}

std::vector<std::size_t> PointTree::order() const {
  std::vector<std::size_t> indices;
  indices.reserve(entries_.size());
  for (const Entry& entry : entries_) indices.push_back(entry.index);
  return indices;
}

void PointTree::find_in_box(const Box& box, std::vector<std::size_t>& found) const {
  found.clear();
  search(0, entries_.size(), box, found);
}

void PointTree::search(std::size_t begin, std::size_t end, const Box& box, std::vector<std::size_t>& found) const {
  if (begin == end) return;
  const std::size_t middle = begin + (end - begin) / 2;
  const auto& [x, index, axis] = entries_[middle];
  if (box.holds(x)) found.push_back(index);
  if (box.low[axis] <= x[axis]) search(begin, middle, box, found);
  if (x[axis] <= box.high[axis]) search(middle + 1, end, box, found);
}

double PointTree::nearest(std::size_t begin, std::size_t end, const Point& x, double best) const {
  if (begin == end) return best;
  const std::size_t middle = begin + (end - begin) / 2;
  const Entry& entry = entries_[middle];
  const double beyond = x[entry.axis] - entry.position[entry.axis];
  best = std::min(best, norm(x - entry.position));
  best = beyond < 0 ? nearest(begin, middle, x, best) : nearest(middle + 1, end, x, best);
  if (std::abs(beyond) >= best) return best;
  return beyond < 0 ? nearest(middle + 1, end, x, best) : nearest(begin, middle, x, best);
}

}  // namespace piola
