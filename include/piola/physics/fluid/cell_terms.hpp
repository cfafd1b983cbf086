#pragma once

// The momentum equation's integrand inside a cell, less the pressure, is  source . z + flux : grad z  with
//
//     source = rho a + rho/2 grad u b + mu/K b - f            flux = T - rho/2 u b^T
//
// and the acceleration a = rate + stretching u:
//
//     nonconservative    rate = G (dU/dt) / J    stretching = grad w - I div w / 2
//     conservative       rate = shift u          stretching = I div w / 2 - grad w^T
//
// The derivatives here hold T fixed; stress.hpp adds its change.

#include "piola/physics/fluid/notation.hpp"

namespace piola::fluid {

/// What multiplies a test function Z on the unit simplex, where z = G Z / J.
template <int D>
struct TestFactors {
  PackVector<D> value;
  PackTensor<D> gradient;  ///< row c multiplies dZ / d(xi c)
};

/// The change of the integrands along one trial function and axis.
template <int D>
struct CellChange {
  TestFactors<D> momentum;
  Voigt<D> strain;  ///< of the integrand of the weak strain's moments
};

/// The fields at a quadrature point of a cell.
template <int D>
struct CellPoint : Map<D> {
  using Vector = PackVector<D>;
  using Tensor = PackTensor<D>;
  using Map<D>::tangents, Map<D>::inverse, Map<D>::J, Map<D>::inverse_J, Map<D>::piola;
  /// The second derivatives of x along xi, by `voigt_index`.
  using Curvature = Tuple<Vector, D*(D + 1) / 2>;

  const Curvature* curvature;
  Vector log_J_gradient;  ///< along xi
  Vector u, b, source;
  Tensor grad_u;
  Vector rate;
  Tensor w_along;  ///< row c is dw / d(xi c)

  /// Call it after Map::set.
  PIOLA_INLINE void set_curvature(const Curvature* second_derivatives) {
    curvature = second_derivatives;
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      log_J_gradient[c] = dot(inverse[0], bend(0, c));
      PIOLA_UNROLL for (int d = 1; d < D; ++d) log_J_gradient[c] += dot(inverse[d], bend(d, c));
    }
  }

  /// Row c of `U_along` is dU / d(xi c). `old` is the history of U.
  PIOLA_INLINE void set_fields(const Coefficients& fluid, const Vector& U, const Tensor& U_along, const Vector& old,
                               const Vector& w, const Tensor& mesh_velocity_along) {
    u = piola(U);
    b = u - w;
    w_along = mesh_velocity_along;
    Tensor u_along;
    Pack div_w{};
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      Vector sum = dot(U_along[c], tangents);
      PIOLA_UNROLL for (int d = 0; d < D; ++d) sum += U[d] * bend(d, c);
      u_along[c] = inverse_J * sum - log_J_gradient[c] * u;
      div_w += dot(w_along[c], inverse[c]);
    }
    grad_u = transpose(u_along) * inverse;

    Vector acceleration;  // inertia
    if (fluid.conservative) {
      rate = fluid.shift * u;
      acceleration = rate + (div_w / 2) * u - dot(w_along * u, inverse);
    } else {
      rate = piola(fluid.shift * U + old);
      acceleration = rate - (div_w / 2) * u + inverse_J * dot(U, w_along);
    }
    source = fluid.density * acceleration + fluid.convection * (grad_u * b) + fluid.drag * b;  // convection, drag
    PIOLA_UNROLL for (int i = 0; i < D; ++i) source[i] -= fluid.force[i];                      // force
  }

  /// The cell's share of the integrand of the weak strain's moments.
  [[nodiscard]] PIOLA_INLINE Voigt<D> strain() const { return J * strain_of(grad_u); }

  /// Viscous stress and convection.
  [[nodiscard]] PIOLA_INLINE Tensor flux(const Coefficients& fluid, const Voigt<D>& T) const {
    return tensor_of<D>(T) - outer(fluid.convection * u, b);
  }

  /// Writes  (s . z + F : grad z) dx  in terms of Z and d(xi).
  [[nodiscard]] PIOLA_INLINE TestFactors<D> pull_back(const Vector& s, const Tensor& F) const {
    TestFactors<D> factors;
    Tensor through;
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      through[c] = F * inverse[c];
      factors.gradient[c] = tangents * through[c];
    }
    factors.value = tangents * (s - dot(log_J_gradient, through));
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      PIOLA_UNROLL for (int d = 0; d < D; ++d) factors.value[c] += dot(through[d], bend(c, d));
    }
    return factors;
  }

  [[nodiscard]] PIOLA_INLINE const Vector& bend(int c, int d) const { return (*curvature)[voigt_index<D>(c, d)]; }
};

/// The derivatives of the integrands at a point. What all trial functions share is found once.
template <int D>
class CellDerivatives {
  using Vector = PackVector<D>;
  using Tensor = PackTensor<D>;

 public:
  void set(const Coefficients& fluid, const CellPoint<D>& p, const Voigt<D>& T, const Voigt<D>& weak_strain) {
    flux_ = p.flux(fluid, T);
    weak_strain_ = weak_strain;
    grad_w_transposed_ = transpose(p.inverse) * p.w_along;
    const Pack half_div_w = trace(grad_w_transposed_) / 2;
    const Tensor stretching = fluid.conservative ? -1.0 * grad_w_transposed_ : transpose(grad_w_transposed_);
    source_by_u_ = fluid.density * stretching + fluid.convection * p.grad_u;
    PIOLA_UNROLL for (int i = 0; i < D; ++i) {
      source_by_u_[i][i] += fluid.density * (fluid.conservative ? half_div_w : -half_div_w) + fluid.drag;
    }

    // Along U = e_k, which is uniform on the unit simplex.
    for (int k = 0; k < D; ++k) {
      const Vector du = p.inverse_J * p.tangents[k];
      Tensor du_along;
      PIOLA_UNROLL for (int c = 0; c < D; ++c) du_along[c] = p.inverse_J * p.bend(k, c) - p.log_J_gradient[c] * du;
      const Tensor d_grad_u = transpose(du_along) * p.inverse;
      const Vector d_source =
          (fluid.density * fluid.shift) * du + source_by_u_ * du + fluid.convection * (d_grad_u * p.b);
      const Tensor d_flux = -fluid.convection * (outer(du, p.b) + outer(p.u, du));
      uniform_[k] = {p.pull_back(d_source, d_flux), p.J * strain_of(d_grad_u)};
      metric_[k] = fluid.convection * (p.tangents * du);
    }
  }

  /// Along U = phi e_k, where g = grad phi. Calls `keep(k, change)`.
  template <class Keep>
  PIOLA_INLINE void along_velocity(const CellPoint<D>& p, double phi, const Vector& g, const Keep& keep) const {
    const Pack carried = dot(g, p.b);
    PIOLA_UNROLL for (int k = 0; k < D; ++k) {
      const CellChange<D>& uniform = uniform_[k];
      keep(k, CellChange<D>{{phi * uniform.momentum.value + carried * metric_[k], phi * uniform.momentum.gradient},
                            phi * uniform.strain + strain_of(outer(p.tangents[k], g))});
    }
  }

  /// The shape derivative. `hessian_along` holds the second derivatives of phi along xi. Calls `keep(k, change)`.
  template <class Keep>
  PIOLA_INLINE void along_shape(const Coefficients& fluid, const CellPoint<D>& p, double phi, const Vector& g,
                                const piola::Tensor& hessian_along, const Keep& keep) const {
    const Tensor hessian = current_hessian(p, g, hessian_along);
    const Vector lifted = dot(g, p.grad_u) + hessian * p.u;
    const Vector flux_g = flux_ * g;
    const Tensor flux_hessian = flux_ * hessian;
    const Pack g_u = dot(g, p.u);
    const double dw = fluid.mesh_shift * phi;
    PIOLA_UNROLL for (int k = 0; k < D; ++k) {
      const Vector du = piola_change(p.u, g, k);
      const Vector grad_u_k = column(p.grad_u, k);

      // The change of grad u dx, over dx. The last term of the strain is the change of the mass matrix.
      Tensor d_grad_u = outer(-1.0 * grad_u_k, g) - outer(p.u, hessian[k]);
      d_grad_u[k] += lifted;
      const Voigt<D> d_strain = p.J * (strain_of(d_grad_u) - g[k] * weak_strain_);

      // Inertia. grad w changes by y g^T.
      Vector y = -1.0 * grad_w_transposed_[k];
      y[k] += fluid.mesh_shift;
      const Pack d_half_div_w = dot(y, g) / 2;
      const Vector d_stretching_u =
          fluid.conservative ? d_half_div_w * p.u - dot(y, p.u) * g : g_u * y - d_half_div_w * p.u;
      Vector d_source = fluid.density * (piola_change(p.rate, g, k) + d_stretching_u) + source_by_u_ * du;

      // Convection and drag.
      d_source += fluid.convection * (d_grad_u * p.b - g[k] * (p.grad_u * p.b) - dw * grad_u_k);
      d_source[k] -= dw * fluid.drag;
      Vector db = du;
      db[k] -= dw;
      Tensor d_flux = outer(-fluid.convection * du, p.b) - outer(fluid.convection * p.u, db);

      // The changes of z, grad z and dx, written against the unchanged ones.
      d_source += p.source[k] * g + flux_hessian[k] - column(flux_hessian, k);
      d_flux += outer(g, flux_[k]);
      PIOLA_UNROLL for (int i = 0; i < D; ++i) d_flux[i][k] -= flux_g[i];

      keep(k, CellChange<D>{p.pull_back(d_source, d_flux), d_strain});
    }
  }

 private:
  /// The second derivatives of phi in current coordinates.
  PIOLA_INLINE static Tensor current_hessian(const CellPoint<D>& p, const Vector& g, const piola::Tensor& along) {
    Voigt<D> entries;
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      PIOLA_UNROLL for (int d = 0; d <= c; ++d) entries[voigt_index<D>(c, d)] = along[c][d] - dot(g, p.bend(c, d));
    }
    const Tensor half = tensor_of<D>(entries) * p.inverse;
    PIOLA_UNROLL for (int i = 0; i < D; ++i) {
      PIOLA_UNROLL for (int j = 0; j <= i; ++j) {
        entries[voigt_index<D>(i, j)] = dot(column(p.inverse, i), column(half, j));
      }
    }
    return tensor_of<D>(entries);
  }

  Tensor flux_, grad_w_transposed_;
  Tensor source_by_u_;  ///< the derivative of the source along u, at a fixed rate and gradient
  Voigt<D> weak_strain_;
  CellChange<D> uniform_[D];
  Tensor metric_;  ///< rho/2 G^T G / J
};

}  // namespace piola::fluid
