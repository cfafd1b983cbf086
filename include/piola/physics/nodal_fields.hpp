#pragma once

#include <array>
#include <span>

#include "piola/physics/samples.hpp"

namespace piola {

/// A vector at each node of a cell, padded to four numbers so that the processor handles it as one.
struct NodalVectors {
  using Vector = double __attribute__((vector_size(4 * sizeof(double))));

  /// `component(a)` gives entry a of an array with `dim` numbers a node.
  template <class Component>
  void fill(int nodes, int dim, const Component& component) {
    for (int n = 0; n < nodes; ++n) {
      at[n] = Vector{component(n * dim), component(n * dim + 1), dim == 3 ? component(n * dim + 2) : 0.0, 0.0};
    }
  }

  std::array<Vector, polynomial_count(3, 4)> at;
};

/// The polynomials of one cell, by their values at its nodes. With x = X + displacement, G = dx/dxi and J = |det G|,
/// the fluid's velocity is the Piola map u = G U / J of the reference velocity U, and div u = div U / J.
struct NodalFields {
  int dim;
  bool is_fluid;
  NodalVectors position;  ///< the initial one, X
  NodalVectors displacement;
  NodalVectors velocity;                                ///< in the fluid U
  NodalVectors mesh_velocity;                           ///< fluid only
  std::array<double, polynomial_count(3, 3)> pressure;  ///< fluid only, in the basis of one degree less
};

/// The nodes of Basis(dim, order).
SamplePoints node_points(int dim, int order);

/// Sets the values at the points, but for the stress, the strain, the fibres and the gradient of the velocity, which
/// it leaves 0.
void sample_motion(const NodalFields& fields, const SamplePoints& at, std::span<PointValues> values);

/// Adds the gradient of the fluid's velocity to what `sample_motion` gave.
void sample_velocity_gradient(const NodalFields& fields, const SamplePoints& at, std::span<PointValues> values);

/// Sets the geometry, the mesh's velocity and the cell's own velocity at points on a facet of a fluid cell.
void sample_side(const NodalFields& fields, const SamplePoints& at, const Point& reference_normal,
                 std::span<FacetValues> values);

/// The least ratio of moved to initial volume, det(I + grad displacement), at the points.
double least_volume_ratio(int dim, const SamplePoints& at, std::span<const double> nodes,
                          std::span<const double> displacement);

}  // namespace piola
