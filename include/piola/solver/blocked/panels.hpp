#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
#include <vector>

#include "piola/element/dense.hpp"

namespace piola {

/// Stores, for a row of pivots A with C in the lower triangle and B in the upper, A^-1, C and A^-1 B.
template <class Number>
class Panels {
 public:
  struct Panel {
    MatrixView<Number> inverse, lower, upper;
  };

  /// Call `allocate` after the last.
  void declare(int own, int lower_rows, int lower_columns, int upper_columns) {
    panels_.push_back({{nullptr, own, own}, {nullptr, lower_rows, lower_columns}, {nullptr, own, upper_columns}});
  }

  /// Each sweep of a solve then reads one ascending stream.
  void allocate() {
    std::size_t total = 0;
    for (const Panel& panel : panels_) total += area(panel.inverse) + area(panel.lower) + area(panel.upper);
    entries_.resize(total);
    Number* next = entries_.data();
    const auto place = [&next](MatrixView<Number>& part) { part.data = std::exchange(next, next + area(part)); };
    for (Panel& panel : panels_) {
      place(panel.inverse);
      place(panel.lower);
    }
    for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) place(panel->upper);
  }

  /// Returns whether the inverse is finite.
  bool keep(std::size_t number, ConstMatrix inverse, ConstMatrix lower, ConstMatrix upper) {
    const Panel& panel = panels_[number];
    copy(inverse, panel.inverse);
    copy(lower, panel.lower);
    copy(upper, panel.upper);
    return std::isfinite(std::accumulate(panel.inverse.data, panel.inverse.data + area(panel.inverse), 0.0));
  }

  const Panel& operator[](std::size_t number) const { return panels_[number]; }
  [[nodiscard]] std::size_t size() const { return panels_.size(); }
  [[nodiscard]] std::size_t entry_count() const { return entries_.size(); }

 private:
  static std::size_t area(MatrixView<Number> part) { return static_cast<std::size_t>(part.rows) * part.columns; }

  std::vector<Panel> panels_;
  std::vector<Number> entries_;
};

}  // namespace piola
