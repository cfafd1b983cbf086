#include "piola/physics/solid/fields.hpp"

#include <algorithm>
#include <cassert>
#include <numeric>
#include <optional>

namespace piola {

SolidFields::SolidFields(const SolidOperators& operators) : operators_(operators) {}

void SolidFields::evaluate(const SolidCell& cell) {
  find_gradients(cell);
  find_laws(cell, operators_.tables.cell, cell.data);
  if (!has_pressure_) return;
  find_pressure();
  interpolate_pressure(operators_.tables.cell);
}

void SolidFields::evaluate(const SolidCell& cell, const SamplePoints& points, std::span<const MaterialData> data) {
  find_gradients(cell);
  if (has_pressure_) {
    find_laws(cell, operators_.tables.cell, cell.data);
    find_pressure();
  }
  find_laws(cell, points, data);
  if (has_pressure_) interpolate_pressure(points);
}

void SolidFields::map_directions(Matrix tensors, bool transposed) const {
  if (view_.inverse_map == nullptr) return;
  const int dim = operators_.size.dim;
  Tensor map{};
  for (int a = 0; a < 3; ++a) map[a] = load_point(view_.inverse_map + 3 * a, 3);
  if (transposed) map = transpose(map);
  for (int first = 0; first < tensors.rows; first += dim) {
    std::array<std::array<double, lanes>, 3> before{};
    for (int a = 0; a < dim; ++a) std::copy_n(&tensors(first + a, 0), lanes, before[a].begin());
    for (int j = 0; j < dim; ++j) {
      double* row = &tensors(first + j, 0);
      for (int i = 0; i < lanes; ++i) {
        row[i] = map[0][j] * before[0][i] + map[1][j] * before[1][i] + map[2][j] * before[2][i];
      }
    }
  }
}

void SolidFields::find_gradients(const SolidCell& cell) {
  const int dim = operators_.size.dim;
  assert((cell.prestrain != nullptr) ==
         (cell.reference == Reference::prestressed || cell.reference == Reference::predeformed));
  view_ = operators_.view(cell.operators);
  has_pressure_ = cell.reference != Reference::finding_prestress && cell.law->bulk_modulus(cell.data[0]) > 0;
  gradients_[0].field = cell.displacement;
  gradients_[1].field = cell.law->traits.uses_rate ? cell.velocity : nullptr;
  gradients_[2].field = cell.prestrain;
  for (Gradient& gradient : gradients_) {
    if (gradient.field == nullptr) continue;
    // Differences from the first node, so that a large translation costs no digits.
    const Matrix field = field_space_.zeros(operators_.columns, lanes);
    const Point first = load_point(gradient.field, dim);
    for (int s = 1; s < field.rows; ++s)
      store_point(load_point(gradient.field + s * dim, dim) - first, &field(s, 0), 3);
    gradient.nodal = gradient.nodal_space.zeros(view_.gradient.rows, lanes);
    add_product(1, view_.gradient, field, gradient.nodal);
    map_directions(gradient.nodal, false);
  }
}

void SolidFields::find_laws(const SolidCell& cell, const SamplePoints& points, std::span<const MaterialData> data) {
  const int dim = operators_.size.dim;
  assert(data.size() == 1 || std::ssize(data) == points.size());
  const ConstMatrix basis{points.low_values.data(), points.size(), points.low_count};
  for (Gradient& gradient : gradients_) {
    if (gradient.field == nullptr) continue;
    gradient.at_points = gradient.point_space.zeros(points.size(), dim * lanes);
    add_product(1, basis, {gradient.nodal.data, points.low_count, dim * lanes}, gradient.at_points);
  }
  const bool has_prestress = cell.reference == Reference::finding_prestress || cell.reference == Reference::prestressed;
  std::optional<Tangent> at_rest;
  PointGradients here;
  points_.clear();
  for (int q = 0; q < points.size(); ++q) {
    for (const Gradient& gradient : gradients_) {
      if (gradient.field == nullptr) continue;
      const double* row = &gradient.at_points(q, 0);
      here.*gradient.member = transpose(
          {load_point(row, 3), load_point(row + lanes, 3), dim == 3 ? load_point(row + 2 * lanes, 3) : Point{}});
    }
    const MaterialData& material = data[data.size() > 1 ? q : 0];
    if (has_prestress && q < std::ssize(data)) at_rest = whole_tangent(*cell.law, {&material}, dim);
    points_.emplace_back(cell, material, here, at_rest ? &*at_rest : nullptr);
  }
}

// Solves the volumetric constraint (compliance p, q) = (dilation, q) for the pressure.
void SolidFields::find_pressure() {
  const WeightedPoints& at = operators_.tables.cell;
  const ConstMatrix basis{at.low_values.data(), at.size(), at.low_count};
  const Matrix weighted = weighted_space_.zeros(at.size(), at.low_count);
  dilations_.assign(at.low_count, 0);
  for (int q = 0; q < at.size(); ++q) {
    const double compliance = view_.volume(q) * points_[q].compliance();
    const double dilation = view_.volume(q) * points_[q].dilation();
    for (int m = 0; m < at.low_count; ++m) {
      weighted(q, m) = compliance * basis(q, m);
      dilations_[m] += dilation * basis(q, m);
    }
  }
  inverse_compliance_ = compliance_space_.zeros(at.low_count, at.low_count);
  add_transposed_product(basis, weighted, inverse_compliance_);
  invert(inverse_compliance_);
  pressure_.assign(at.low_count, 0);
  add_product(1, inverse_compliance_, dilations_.data(), pressure_.data());
}

void SolidFields::interpolate_pressure(const SamplePoints& points) {
  for (int q = 0; q < points.size(); ++q) {
    const double* basis = &points.low_values[q * points.low_count];
    points_[q].pressure = std::inner_product(pressure_.begin(), pressure_.end(), basis, 0.0);
  }
}

}  // namespace piola
