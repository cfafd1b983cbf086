#include "piola/physics/nodal_fields.hpp"

#include <algorithm>
#include <numeric>

namespace piola {
namespace {

using Vector = NodalVectors::Vector;

Point point_of(Vector vector) { return {vector[0], vector[1], vector[2]}; }

Point value_at(const SamplePoints& at, int q, const NodalVectors& field) {
  const double* basis = &at.values[q * at.node_count];
  Vector sum{};
  for (int n = 0; n < at.node_count; ++n) sum += basis[n] * field.at[n];
  return point_of(sum);
}

/// Entry [i][b] is d(component i) / d(xi_b).
Tensor derivative_at(const SamplePoints& at, int q, const NodalVectors& field) {
  const Point* gradients = &at.gradients[q * at.node_count];
  Vector first{};
  Vector second{};
  Vector third{};
  for (int n = 0; n < at.node_count; ++n) {
    first += gradients[n][0] * field.at[n];
    second += gradients[n][1] * field.at[n];
    third += gradients[n][2] * field.at[n];
  }
  return transpose({point_of(first), point_of(second), point_of(third)});
}

/// dX / dxi. In 2D, entry [2][2] is 1.
Tensor initial_map_at(const SamplePoints& at, int q, int dim, const NodalVectors& position) {
  Tensor map = derivative_at(at, q, position);
  if (dim == 2) map[2][2] = 1;
  return map;
}

}  // namespace

SamplePoints node_points(int dim, int order) {
  const Basis basis(dim, order);
  std::vector<Point> positions(basis.size());
  for (int node = 0; node < basis.size(); ++node) positions[node] = basis.position(node);
  return {dim, order, std::move(positions)};
}

[[gnu::flatten]] void sample_motion(const NodalFields& fields, const SamplePoints& at, std::span<PointValues> values) {
  for (int q = 0; q < at.size(); ++q) {
    const Tensor initial_map = initial_map_at(at, q, fields.dim, fields.position);
    const Tensor d_displacement = derivative_at(at, q, fields.displacement);
    PointValues& value = values[q];
    value = {.initial_position = value_at(at, q, fields.position),
             .displacement = value_at(at, q, fields.displacement),
             .velocity = value_at(at, q, fields.velocity),
             .initial_map = initial_map,
             .displacement_gradient = d_displacement * inverse(initial_map)};
    if (!fields.is_fluid) continue;
    const Tensor G = initial_map + d_displacement;
    const double inverse_J = 1 / std::abs(determinant(G));
    const double* low = &at.low_values[q * at.low_count];
    value.velocity = inverse_J * (G * value.velocity);
    value.divergence = inverse_J * trace(derivative_at(at, q, fields.velocity));
    value.pressure = std::inner_product(low, low + at.low_count, fields.pressure.begin(), 0.0);
    value.mesh_velocity = value_at(at, q, fields.mesh_velocity);
    value.mesh_velocity_gradient = derivative_at(at, q, fields.mesh_velocity) * inverse(G);
  }
}

// du_i/dxi_b = (x_i,ab U_a + G_ia U_a,b) / J - u_i (G^-1)_aj x_j,ab
[[gnu::flatten]] void sample_velocity_gradient(const NodalFields& fields, const SamplePoints& at,
                                               std::span<PointValues> values) {
  for (int q = 0; q < at.size(); ++q) {
    Vector curvature[3][3] = {};  // x_,ab for b <= a
    for (int n = 0; n < at.node_count; ++n) {
      // Measured from the first node, a small cell far from the origin keeps its digits.
      const Vector x = fields.position.at[n] - fields.position.at[0] + fields.displacement.at[n];
      const Tensor& hessian = at.hessians[q * at.node_count + n];
      for (int a = 0; a < 3; ++a) {
        for (int b = 0; b <= a; ++b) curvature[a][b] += hessian[a][b] * x;
      }
    }
    PointValues& value = values[q];
    const Tensor G = (identity_tensor + value.displacement_gradient) * value.initial_map;
    const Tensor inverse_G = inverse(G);
    const double inverse_J = 1 / std::abs(determinant(G));
    const Point reference = value_at(at, q, fields.velocity);
    Tensor along_xi = inverse_J * transpose(G * derivative_at(at, q, fields.velocity));  // row b is du/dxi_b
    for (int b = 0; b < 3; ++b) {
      for (int a = 0; a < 3; ++a) {
        const Point x_ab = point_of(curvature[std::max(a, b)][std::min(a, b)]);
        along_xi[b] = along_xi[b] + (inverse_J * reference[a]) * x_ab - dot(inverse_G[a], x_ab) * value.velocity;
      }
    }
    value.velocity_gradient = transpose(along_xi) * inverse_G;
  }
}

[[gnu::flatten]] void sample_side(const NodalFields& fields, const SamplePoints& at, const Point& reference_normal,
                                  std::span<FacetValues> values) {
  for (int q = 0; q < at.size(); ++q) {
    const Tensor G = initial_map_at(at, q, fields.dim, fields.position) + derivative_at(at, q, fields.displacement);
    const double signed_J = determinant(G);
    values[q] = {.initial_position = value_at(at, q, fields.position),
                 .displacement = value_at(at, q, fields.displacement),
                 .normal = std::copysign(1.0, signed_J) * (cofactor(G) * reference_normal),
                 .velocity = (1 / std::abs(signed_J)) * (G * value_at(at, q, fields.velocity)),
                 .mesh_velocity = value_at(at, q, fields.mesh_velocity)};
  }
}

[[gnu::flatten]] double least_volume_ratio(int dim, const SamplePoints& at, std::span<const double> nodes,
                                           std::span<const double> displacement) {
  if (std::ranges::all_of(displacement, [](double component) { return component == 0; })) return 1;
  NodalVectors initial;
  NodalVectors moved;
  initial.fill(at.node_count, dim, [&](int a) { return nodes[a]; });
  moved.fill(at.node_count, dim, [&](int a) { return displacement[a]; });
  double least = HUGE_VAL;
  for (int q = 0; q < at.size(); ++q) {
    const Tensor initial_map = initial_map_at(at, q, dim, initial);
    least = std::min(least, determinant(initial_map + derivative_at(at, q, moved)) / determinant(initial_map));
  }
  return least;
}

}  // namespace piola
