#include "piola/physics/solid/operators.hpp"

#include <algorithm>
#include <cassert>
#include <limits>

#include "piola/element/nodal.hpp"

namespace piola {
namespace {

/// What a straight cell stores: d(xi) / dX, and the factors of the volumes, the mass and each facet's penalty.
enum Straight : int { volume_factor = 9, mass_factor, penalty_factors, straight_count = penalty_factors + 4 };

}  // namespace

SolidOperators::SolidOperators(int dim, int order, bool continuous_traces)
    : size(dim, order),
      tables(dim, order),
      columns(size.nodes + 1 + std::ranges::max(number_trace_nodes(dim, order, continuous_traces))),
      basis_(dim, order),
      trace_columns_(number_trace_nodes(dim, order, continuous_traces)) {
  for (int& column : trace_columns_) column += size.nodes;
  at_.volumes = size.low_nodes * dim * columns;
  at_.mass = at_.volumes + tables.cell.size();
  at_.penalty = at_.mass + size.nodes * size.nodes;
  at_.end = at_.penalty + size.facets * size.trace_nodes * size.trace_nodes;

  std::vector<double> nodes(size.cell_vector);
  for (int n = 0; n < size.nodes; ++n) store_point(basis_.position(n), &nodes[n * dim], dim);
  std::array<double, 4> per_area{};
  for (int f = 0; f < size.facets; ++f) per_area[f] = 1 / norm(tables.normals[f]);
  const MaterialData unit{.density = 1};
  unit_simplex_.resize(at_.end);
  integrate(nodes.data(), per_area, {&unit, 1}, unit_simplex_.data());
}

bool SolidOperators::is_straight(const double* nodes) const {
  const auto vertex = [&](int v) { return load_point(nodes + tables.corners[v] * size.dim, size.dim); };
  double reach = 0;
  for (int v = 0; v < size.facets; ++v) reach = std::max(reach, norm(vertex(v)));
  const double round_off = 8 * std::numeric_limits<double>::epsilon() * reach;
  for (int n = 0; n < size.nodes; ++n) {
    Point deviation = load_point(nodes + n * size.dim, size.dim);
    for (int v = 0; v < size.facets; ++v) deviation = deviation - (1.0 * basis_.index(n)[v] / size.order) * vertex(v);
    if (norm(deviation) > round_off) return false;
  }
  return true;
}

void SolidOperators::append(const double* nodes, double penalty, std::span<const MaterialData> data,
                            std::vector<double>& storage) const {
  std::array<double, 4> penalties{};
  for (int f = 0; f < size.facets; ++f) penalties[f] = penalty * tables.inverse_diameter(nodes, f);
  const auto has_same_density = [&data](const MaterialData& at) { return at.density == data[0].density; };
  const bool is_scaled = is_straight(nodes) && std::ranges::all_of(data, has_same_density);
  const std::size_t start = storage.size();
  storage.resize(start + (is_scaled ? static_cast<int>(straight_count) : at_.end));
  double* stored = &storage[start];
  if (!is_scaled) return integrate(nodes, penalties, data, stored);

  const Tensor G = cell_jacobian(tables.cell, 0, nodes, size.dim);
  const Tensor inverse_map = inverse(G);
  for (int a = 0; a < 3; ++a) store_point(inverse_map[a], stored + 3 * a, 3);
  stored[volume_factor] = std::abs(determinant(G));
  stored[mass_factor] = data[0].density * stored[volume_factor];
  for (int f = 0; f < size.facets; ++f)
    stored[penalty_factors + f] = penalties[f] * norm(cofactor(G) * tables.normals[f]);
}

SolidOperators::View SolidOperators::view(std::span<const double> stored) const {
  // The length of the data tells the two kinds of cell apart.
  assert(at_.end != straight_count && (std::ssize(stored) == at_.end || std::ssize(stored) == straight_count));
  const bool is_scaled = std::ssize(stored) != at_.end;
  const double* start = is_scaled ? unit_simplex_.data() : stored.data();
  const auto scaled = [&](int factor, int offset, int rows, int width) {
    return Scaled{is_scaled ? stored[factor] : 1, {start + offset, rows, width}};
  };
  const auto on_facet = [&, count = size.trace_nodes](int f) {
    return f < size.facets ? scaled(penalty_factors + f, at_.penalty + f * count * count, count, count) : Scaled{};
  };
  return {{start, size.low_nodes * size.dim, columns},
          is_scaled ? stored.data() : nullptr,
          scaled(volume_factor, at_.volumes, 1, tables.cell.size()),
          scaled(mass_factor, at_.mass, size.nodes, size.nodes),
          {on_facet(0), on_facet(1), on_facet(2), on_facet(3)}};
}

// The weak gradient H of (a, ab) solves (H, M) = (grad a, M) + <ab - a, M n> for all M of its degree.
void SolidOperators::integrate(const double* nodes, const std::array<double, 4>& penalties,
                               std::span<const MaterialData> data, double* stored) const {
  const int dim = size.dim;
  const int lows = size.low_nodes;
  std::vector<double> scratch(at_.volumes + lows * lows);
  const Matrix moments{scratch.data(), lows * dim, columns};
  const Matrix low_mass{&scratch[at_.volumes], lows, lows};
  const Matrix mass{stored + at_.mass, size.nodes, size.nodes};
  const WeightedPoints& at = tables.cell;
  for (int q = 0; q < at.size(); ++q) {
    const Tensor G = cell_jacobian(at, q, nodes, dim);
    const Tensor to_physical = transpose(inverse(G));
    const double dx = stored[at_.volumes + q] = at.weights[q] * std::abs(determinant(G));
    const double dm = dx * data[data.size() > 1 ? q : 0].density;
    const ConstMatrix low{&at.low_values[q * lows], 1, lows};
    const ConstMatrix high{&at.values[q * size.nodes], 1, size.nodes};
    // (H, M), (rho_s a, z) and (grad a, M).
    add_product(dx, {low.data, lows, 1}, low, low_mass);
    add_product(dm, {high.data, size.nodes, 1}, high, mass);
    for (int n = 0; n < size.nodes; ++n) {
      const Point gradient = dx * (to_physical * at.gradients[q * size.nodes + n]);
      for (int m = 0; m < lows; ++m) {
        for (int j = 0; j < dim; ++j) moments(m * dim + j, n) += low(0, m) * gradient[j];
      }
    }
  }
  for (int f = 0; f < size.facets; ++f) {
    const int count = size.trace_nodes;
    integrate_facet(nodes, f, penalties[f], moments, {stored + at_.penalty + f * count * count, count, count});
  }
  invert(low_mass);
  add_product(1, low_mass, {moments.data, lows, dim * columns}, {stored, lows, dim * columns});
}

void SolidOperators::integrate_facet(const double* nodes, int facet, double penalty, Matrix moments,
                                     Matrix result) const {
  const SamplePoints& side = tables.sides[facet];
  const int count = size.trace_nodes;
  for (int q = 0; q < side.size(); ++q) {
    const Tensor G = cell_jacobian(side, q, nodes, size.dim);
    const Point area = std::copysign(tables.trace.weights[q], determinant(G)) * (cofactor(G) * tables.normals[facet]);
    const double* shapes = &tables.trace.values[q * count];
    // <mu_s s a, z> and <ab - a, M n>.
    add_product(penalty * norm(area), {shapes, count, 1}, {shapes, 1, count}, result);
    for (int m = 0; m < size.low_nodes; ++m) {
      for (int j = 0; j < size.dim; ++j) {
        const double weight = side.low_values[q * size.low_nodes + m] * area[j];
        for (int n = 0; n < count; ++n) {
          moments(m * size.dim + j, trace_column(facet, n)) += weight * shapes[n];
          moments(m * size.dim + j, tables.on_side[facet][n]) -= weight * shapes[n];
        }
      }
    }
  }
}

}  // namespace piola
