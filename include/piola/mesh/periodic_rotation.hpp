#pragma once

#include <cmath>

#include "piola/element/point.hpp"

namespace piola {

/// The rotation that takes one cut face of a periodic sector to the other. The mesh joins the two faces into one seam,
/// so each point of the seam has two positions: the original x, and its image origin + R (x - origin). A vector field
/// has the value u at the original and R u at the image. On the axis the two coincide, so there u = R u.
struct PeriodicRotation {
  Point origin{};    ///< a point of the axis
  Point axis{};      ///< a unit vector; along z in 2D
  Point bisector{};  ///< a unit vector normal to the axis, halfway between some original and its image
  double angle = 0;  ///< in (0, pi], right-handed about `axis`

  /// R, by Rodrigues' formula.
  [[nodiscard]] Tensor matrix() const {
    const Tensor axis_cross{{{0, -axis[2], axis[1]}, {axis[2], 0, -axis[0]}, {-axis[1], axis[0], 0}}};
    return along_axis() + std::cos(angle) * (identity_tensor - along_axis()) + std::sin(angle) * axis_cross;
  }
  /// The projector on the vectors with u = R u.
  [[nodiscard]] Tensor along_axis() const { return outer(axis, axis); }
  /// The vector from the axis to a position, normal to the axis.
  [[nodiscard]] Point radial(const Point& x) const { return (identity_tensor - along_axis()) * (x - origin); }
};

}  // namespace piola
