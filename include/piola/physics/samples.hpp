#pragma once

#include "piola/element/point.hpp"
#include "piola/element/tables.hpp"

namespace piola {

/// The fields at a point of a cell. In 2D, entry [2][2] of `initial_map` is 1.
struct PointValues {
  Point initial_position{};
  Point displacement{};  ///< the mesh's in the fluid
  Point velocity{};
  Point mesh_velocity{};  ///< fluid only; 0 in the initial state
  double pressure = 0;    ///< fluid only
  Tensor initial_map{};   ///< d(initial position) / d(xi)
  /// Of the cell's own polynomials, entry [i][j] being d(component i) / d(coordinate j). Those of the velocities are
  /// in current coordinates and fluid only; the displacement's is in initial coordinates.
  Tensor displacement_gradient{}, velocity_gradient{}, mesh_velocity_gradient{};
  double divergence = 0;  ///< of the fluid's velocity
  Tensor stress{};        ///< Cauchy's; in the solid from the weak gradient, and with its out-of-plane entry in 2D
  /// In the solid only: the strain of the weak gradient, the fibres' current directions, and the vector from the
  /// initial position to that in the unloaded shape.
  Tensor strain{};
  std::array<Point, 2> fibers{};
  Point unloaded_displacement{};
};

/// The fields at a point of a fluid cell's facet.
struct FacetValues {
  Point initial_position{};
  Point displacement{};
  Point normal{};  ///< outward, on the moved cell; its length is the area element ds / d(xi)
  Point velocity{};
  Point mesh_velocity{};
  double pressure = 0;
  Point viscous_traction{};  ///< the numerical viscous flux: the force per current area of the fluid on the facet
};

}  // namespace piola
