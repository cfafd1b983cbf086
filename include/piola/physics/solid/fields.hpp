#pragma once

#include <vector>

#include "piola/physics/solid/operators.hpp"
#include "piola/physics/solid/point_law.hpp"

namespace piola {

/// A dense matrix that owns its entries, for scratch space.
class Workspace {
 public:
  /// A matrix of zeros, valid until the next call.
  Matrix zeros(int rows, int columns) {
    entries_.assign(static_cast<std::size_t>(rows) * columns, 0);
    return {entries_.data(), rows, columns};
  }

 private:
  std::vector<double> entries_;
};

/// Evaluates the weak gradients, the pressure and the law at the points of one solid cell.
///
/// In its matrices a vector takes a row of `lanes` numbers, padded with zeros, so that one instruction treats all its
/// components. A tensor T takes `dim` such rows, one after the other: the j-th holds T[.][j].
class SolidFields {
 public:
  static constexpr int lanes = 4;

  explicit SolidFields(const SolidOperators& operators);

  /// Evaluates a cell at its quadrature points. The cell's data must outlive the results.
  void evaluate(const SolidCell& cell);
  /// The same at other points. `data` is at each of them, or one for all.
  void evaluate(const SolidCell& cell, const SamplePoints& points, std::span<const MaterialData> data);

  [[nodiscard]] const SolidOperators::View& view() const { return view_; }
  [[nodiscard]] const std::vector<PointLaw>& points() const { return points_; }
  /// Whether the law has a bulk modulus, and so the cell a pressure.
  [[nodiscard]] bool has_pressure() const { return has_pressure_; }
  /// The inverse of the mass matrix (compliance p, q) in the volumetric constraint of point_law.hpp.
  [[nodiscard]] ConstMatrix inverse_compliance() const { return inverse_compliance_; }

  /// Multiplies each tensor, given by its rows as above, by d(xi) / dX or its transpose from the right. That turns a
  /// straight cell's derivatives along xi into those along X, or a stress into what acts on the former.
  void map_directions(Matrix tensors, bool transposed) const;

 private:
  /// One of the weak gradients in PointGradients. `field` is null if the cell does not need it.
  struct Gradient {
    Tensor PointGradients::*member;
    const double* field = nullptr;
    Workspace nodal_space{}, point_space{};
    Matrix nodal{}, at_points{};
  };

  void find_gradients(const SolidCell& cell);
  void find_laws(const SolidCell& cell, const SamplePoints& points, std::span<const MaterialData> data);
  void find_pressure();
  void interpolate_pressure(const SamplePoints& points);

  const SolidOperators& operators_;
  SolidOperators::View view_{};
  std::array<Gradient, 3> gradients_{
      {{&PointGradients::displacement}, {&PointGradients::velocity}, {&PointGradients::prestrain}}};
  std::vector<PointLaw> points_;
  bool has_pressure_ = false;
  Workspace field_space_, weighted_space_, compliance_space_;
  Matrix inverse_compliance_{};
  std::vector<double> pressure_, dilations_;
};

}  // namespace piola
