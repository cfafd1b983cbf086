#pragma once

// The integrand on a cell's facet is
//
//     (flux + rho/2 b.n ub) . z  -  (flux + rho/2 b.n u) . zb  +  (u - ub).n qb
//
// with the numerical flux  pb n - T n + (mu s + upwind rho |b.n| / 2) (u - ub).  Below, each n carries the area element
// ds / d(xi). The derivatives here hold T fixed; stress.hpp adds its change.

#include "piola/physics/fluid/notation.hpp"

namespace piola::fluid {

/// The factors of the test functions Z, zb and qb in the integrand, where z = G Z / J.
template <int D>
struct FacetFactors {
  PackVector<D> cell, trace;
  Pack mass;

  PIOLA_INLINE void operator+=(const FacetFactors& b) {
    cell += b.cell;
    trace += b.trace;
    mass += b.mass;
  }
  PIOLA_INLINE friend FacetFactors operator*(double factor, const FacetFactors& a) {
    return {factor * a.cell, factor * a.trace, factor * a.mass};
  }
};

/// The derivatives of the integrands along one trial function phi e_k.
template <int D>
struct FacetChange {
  FacetFactors<D> factors;
  Voigt<D> strain;  ///< of the integrand of the weak strain's moments
};

/// The fields at a quadrature point of a facet.
template <int D>
struct FacetPoint : Map<D> {
  using Vector = PackVector<D>;
  using Map<D>::tangents, Map<D>::inverse, Map<D>::J, Map<D>::inverse_J;

  Vector u, ub, w, n;
  Pack pb;
  Pack u_n, b_n;
  Pack viscous_penalty, penalty;  ///< mu s |n|, and that plus upwind rho |b.n| / 2
  Pack inverse_abs_b_n;           ///< 1 / sqrt((b.n)^2 + r^2)

  /// On a wall b.n is 0, right at the kink of its absolute value. So |b.n| stands for (b.n)^2 / sqrt((b.n)^2 + r^2),
  /// where r = rounding mu s / rho.
  static constexpr double rounding = 1e-3;

  /// Call it after Map::set, and after setting ub, w and pb. `normal` is that of the unit simplex.
  PIOLA_INLINE void set_velocity(const Vector& U, const Point& normal) {
    u = this->piola(U);
    n = J * dot(normal, inverse);
    u_n = dot(normal, U);
    // On a flat facet ub.n is the same as u.n. On a curved one it would tie the trace's tangential part to the upwind
    // switch, and Newton's method would cycle.
    b_n = u_n - dot(w, n);
  }

  PIOLA_INLINE void set_penalty(const Coefficients& fluid, Pack mu_s) {
    viscous_penalty = mu_s * root(dot(n, n));
    const Pack r = (rounding / fluid.density) * viscous_penalty;
    inverse_abs_b_n = 1 / root(b_n * b_n + r * r);
    penalty = viscous_penalty + (fluid.upwind * fluid.convection) * b_n * b_n * inverse_abs_b_n;
  }
  /// The partial derivatives of `penalty` with respect to b.n and to `viscous_penalty`.
  [[nodiscard]] PIOLA_INLINE Pack penalty_by_b_n(const Coefficients& fluid) const {
    const Pack sign = b_n * inverse_abs_b_n;
    return (fluid.upwind * fluid.convection) * sign * (2 - sign * sign);
  }
  [[nodiscard]] PIOLA_INLINE Pack penalty_by_viscous(const Coefficients& fluid) const {
    const Pack sign = b_n * inverse_abs_b_n;
    const double r_by_viscous = rounding / fluid.density;
    return 1 - (fluid.upwind * fluid.convection * r_by_viscous * r_by_viscous) * sign * sign * viscous_penalty *
                   inverse_abs_b_n;
  }

  /// The integrand of <sym((ub - u) n^T), psi>, the facet's part of the weak strain; see stress.hpp.
  [[nodiscard]] PIOLA_INLINE Voigt<D> strain() const { return strain_of(outer(ub - u, n)); }

  /// The numerical flux: pressure, penalty and viscous stress.
  [[nodiscard]] PIOLA_INLINE Vector flux(const Voigt<D>& T) const {
    return pb * n + penalty * (u - ub) - tensor_of<D>(T) * n;
  }

  /// The whole integrand: that flux, convection and mass.
  [[nodiscard]] PIOLA_INLINE FacetFactors<D> factors(const Coefficients& fluid, const Voigt<D>& T) const {
    const Vector numerical_flux = flux(T);
    const Pack convective = fluid.convection * b_n;
    return {pull_back(numerical_flux + convective * ub), -convective * u - numerical_flux, u_n - dot(ub, n)};
  }

  /// Writes  s . z  in terms of Z.
  [[nodiscard]] PIOLA_INLINE Vector pull_back(const Vector& s) const { return inverse_J * (tangents * s); }

  /// The derivatives of `factors` and `strain` along U = e_k. `normal_k` is a component of the unit simplex's normal.
  [[nodiscard]] PIOLA_INLINE FacetChange<D> along_velocity(const Coefficients& fluid, double normal_k, int k) const {
    const Vector du = inverse_J * tangents[k];
    const Vector d_flux = penalty * du + (normal_k * penalty_by_b_n(fluid)) * (u - ub);
    const double d_convective = fluid.convection * normal_k;
    return {{pull_back(d_flux + d_convective * ub), -d_convective * u - (fluid.convection * b_n) * du - d_flux,
             Pack{} + normal_k},
            strain_of(outer(-1.0 * du, n))};
  }

  /// The derivative of the factor of Z with respect to ub. That of the factor of zb is `penalty`, that of the factor of
  /// qb is -n, and `strain` changes by sym(d(ub) n^T).
  [[nodiscard]] PIOLA_INLINE PackTensor<D> cell_by_trace(const Coefficients& fluid) const {
    return ((fluid.convection * b_n - penalty) * inverse_J) * transpose(tangents);
  }
};

/// The shape derivatives of FacetPoint's integrands. `set` computes the parts that are the same for all trial
/// functions.
template <int D>
class FacetShapeDerivatives {
  using Vector = PackVector<D>;

 public:
  void set(const Coefficients& fluid, const FacetPoint<D>& p, const Voigt<D>& T) {
    jump_ = p.u - p.ub;
    on_cell_ = p.flux(T) + (fluid.convection * p.b_n) * p.ub;
    penalty_by_b_n_ = p.penalty_by_b_n(fluid);
    const Vector penalty_by_n = (p.penalty_by_viscous(fluid) * p.viscous_penalty / dot(p.n, p.n)) * p.n;
    flux_by_n_ = outer(jump_, penalty_by_n) - tensor_of<D>(T);
    PIOLA_UNROLL for (int i = 0; i < D; ++i) flux_by_n_[i][i] += p.pb;
  }

  /// Along eta = phi e_k, where g = grad phi. Calls `store(k, change)`.
  template <class Store>
  PIOLA_INLINE void along_shape(const Coefficients& fluid, const FacetPoint<D>& p, double phi, const Vector& g,
                                const Store& store) const {
    PIOLA_UNROLL for (int k = 0; k < D; ++k) {
      const Vector du = piola_change(p.u, g, k);
      const Vector dn = g[k] * p.n - p.n[k] * g;
      const Pack d_b_n = -(fluid.mesh_shift * phi) * p.n[k] - dot(p.w, dn);
      // Pressure, viscous stress and penalty.
      const Vector d_flux = flux_by_n_ * dn + (penalty_by_b_n_ * d_b_n) * jump_ + p.penalty * du;
      // Convection, and the change of z.
      const Pack d_convective = fluid.convection * d_b_n;
      const Vector on_cell = d_flux + d_convective * p.ub + on_cell_[k] * g - g[k] * on_cell_;
      const Vector on_trace = -d_convective * p.u - (fluid.convection * p.b_n) * du - d_flux;
      store(k, FacetChange<D>{{p.pull_back(on_cell), on_trace, -dot(p.ub, dn)},
                              -1.0 * strain_of(outer(du, p.n) + outer(jump_, dn))});
    }
  }

 private:
  Vector jump_, on_cell_;  ///< u - ub, and the factor of z
  Pack penalty_by_b_n_;
  PackTensor<D> flux_by_n_;  ///< at a fixed b.n
};

}  // namespace piola::fluid
