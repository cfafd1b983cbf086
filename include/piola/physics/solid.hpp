#pragma once

#include <memory>

#include "piola/element/dense.hpp"
#include "piola/physics/solid/cell.hpp"
#include "piola/physics/solid/operators.hpp"

// The HDG equations of one solid cell, on its initial shape. With the displacement d and velocity v in the cell, their
// traces db and vb, and the test functions z and zb, the residual is
//
//     (rho_s dv/dt, z)                                     inertia
//     + (P, H(z, zb))                                      stress
//     + <mu_s s (d - db) + eta s (v - vb), z - zb>         penalty
//
// H(a, ab) is the weak gradient, P the stress of H(d, db) and H(v, vb), and eta the solid's viscosity. The second line
// equals (S, grad z) - <S n, z - zb>, where S is P projected on the degree of H. Forces and boundary terms are added
// elsewhere.

namespace piola {

/// It holds scratch space. A field, and the residual, have `dim` numbers for each of SolidOperators' columns.
class SolidKernel {
 public:
  virtual ~SolidKernel() = default;

  [[nodiscard]] virtual const SolidOperators& operators() const = 0;

  /// `acceleration` has the cell's own nodes. Returns false where the cell has turned inside out and its law rules that
  /// out; the residual then means nothing.
  virtual bool residual(const SolidCell& cell, const double* acceleration, double* result) = 0;
  /// The residual's derivative along the displacement, when the velocity changes by `shift` times as much, and the
  /// acceleration by its square.
  virtual void jacobian(const SolidCell& cell, Matrix result) = 0;
  /// Kinetic, stored and penalty energy.
  [[nodiscard]] virtual double energy(const SolidCell& cell) = 0;
  /// `data` is at each of the points, or one for all.
  virtual void sample(const SolidCell& cell, const SamplePoints& points, std::span<const MaterialData> data,
                      std::span<SolidSample> samples) = 0;

  /// Floating-point operations for one cell, to leading order.
  [[nodiscard]] virtual double residual_flops() const = 0;
  [[nodiscard]] virtual double jacobian_flops() const = 0;
};

std::unique_ptr<SolidKernel> make_solid_kernel(int dim, int order, bool continuous_traces);

}  // namespace piola
