#pragma once

#include <memory>

#include "piola/element/dense.hpp"
#include "piola/physics/solid/cell.hpp"
#include "piola/physics/solid/operators.hpp"

// The HDG equations of one solid cell, on its initial shape, in the symbols of docs/method.md. With the displacement d
// and velocity v in the cell, their traces db and vb, and the test functions z and zb, the residual is
//
//     (rho_s dv/dt, z)                                     inertia
//     + (P, H(z, zb))                                      stress
//     + phi <mu_s s (d - db) + eta_s s (v - vb), z - zb>   penalty
//
// H(a, ab) is the weak gradient, P the first Piola-Kirchhoff stress of H(d, db) and H(v, vb), and eta_s the solid's
// viscosity. The second line equals (S, grad z) - <S n, z - zb>, where S is P projected on degree k - 1. BodyForce and
// SurfaceKernel add the forces and the boundary terms.
//
// Only the penalty keeps a cell from turning against its facets. A compressive stress gains energy by such a turn, and
// would buckle the cells where it outweighs the penalty. So with x = |mean of P| / (mean of mu_s) over the cell,
//
//     phi = 1 + 4 (x - 1/4)^2 / x      where x > 1/4, and else 1.
//
// In solid/, operators.hpp holds H and the mass and penalty matrices, law.hpp the constitutive law, point_law.hpp the
// stress with a prestress and a pressure, and fields.hpp evaluates them on a cell.

namespace piola {

/// The equations above. It holds scratch space, so it serves one thread. A field, and the residual, have `dim` numbers
/// for each node: the cell's own, then those of the trace, as SolidOperators numbers them.
class SolidKernel {
 public:
  virtual ~SolidKernel() = default;

  [[nodiscard]] virtual const SolidOperators& operators() const = 0;

  /// `acceleration` is dv/dt at the cell's own nodes. Returns false if a nonlinear law meets det F <= 0; the residual
  /// then means nothing.
  virtual bool residual(const SolidCell& cell, const double* acceleration, double* result) = 0;
  /// The derivative of the residual with respect to (d, db). The velocity changes by `shift` times as much, and the
  /// acceleration by shift^2 times.
  virtual void jacobian(const SolidCell& cell, Matrix result) = 0;
  /// Kinetic, stored and penalty energy.
  [[nodiscard]] virtual double energy(const SolidCell& cell) = 0;
  /// Strain, stress and fibres at the points. `data` has an entry for each of them, or one for all.
  virtual void sample(const SolidCell& cell, const SamplePoints& points, std::span<const MaterialData> data,
                      std::span<SolidSample> samples) = 0;

  /// Floating-point operations for one cell, to leading order.
  [[nodiscard]] virtual double residual_flops() const = 0;
  [[nodiscard]] virtual double jacobian_flops() const = 0;
};

std::unique_ptr<SolidKernel> make_solid_kernel(int dim, int order, bool continuous_traces);

}  // namespace piola
