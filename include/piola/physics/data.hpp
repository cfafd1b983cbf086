#pragma once

#include <functional>

#include "piola/element/point.hpp"

namespace piola {

/// A given vector field, such as a force.
struct VectorData {
  std::function<Point(const Point& position, double time)> at;  ///< empty for none
  bool varies_in_space = true;

  explicit operator bool() const { return static_cast<bool>(at); }

  /// Entry [i][j] is d(component i) / d(coordinate j), by central differences well inside a cell of the given size.
  [[nodiscard]] Tensor gradient(const Point& position, double time, int dim, double cell_size) const {
    Tensor derivatives{};
    const double step = 1e-5 * cell_size;
    for (int j = 0; j < dim && varies_in_space; ++j) {
      const Point offset = step * identity_tensor[j];
      derivatives[j] = (0.5 / step) * (at(position + offset, time) - at(position - offset, time));
    }
    return transpose(derivatives);
  }
};

}  // namespace piola
