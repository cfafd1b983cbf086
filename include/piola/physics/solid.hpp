#pragma once

#include <memory>

#include "piola/element/dense.hpp"
#include "piola/element/point.hpp"
#include "piola/physics/materials.hpp"

namespace piola {

/// Loans of one solid cell's data. Closures are laid out as CellSizes says.
struct SolidCell {
  const double* operators;  ///< from SolidKernel::prepare
  const SolidMaterial* material;
  double density;
  const double* displacement;
  /// Null, or the closure whose small-strain stress the cell carries when it is not displaced.
  const double* prestrain = nullptr;
  bool small_strain = false;  ///< use the material's tangent at rest
};

/// The HDG equations of one solid cell, without forces and boundary terms. It holds scratch space.
class SolidKernel {
 public:
  virtual ~SolidKernel() = default;

  [[nodiscard]] virtual int operator_count() const = 0;
  /// Writes what depends on the geometry alone. `penalty` is the shear modulus times the stabilisation constant.
  virtual void prepare(const double* nodes, double penalty, double* operators) const = 0;

  /// Writes CellSizes::solid rows. `acceleration` has the cell's own nodes.
  virtual void residual(const SolidCell& cell, const double* acceleration, double* rows) const = 0;
  /// Writes their derivative along the displacement, given the acceleration's.
  virtual void jacobian(const SolidCell& cell, double acceleration_slope, Matrix result) = 0;
  /// Kinetic, stored and stabilisation energy.
  [[nodiscard]] virtual double energy(const SolidCell& cell, const double* velocity) const = 0;
  /// Cauchy's stress where the basis of one degree less has the given values.
  [[nodiscard]] virtual Tensor cauchy_stress(const SolidCell& cell, const double* low_values) const = 0;

  /// Floating-point operations for one cell, to leading order.
  [[nodiscard]] virtual double residual_flops() const = 0;
  [[nodiscard]] virtual double jacobian_flops() const = 0;
};

std::unique_ptr<SolidKernel> make_solid_kernel(int dim, int order);

}  // namespace piola
