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

/// The factors of Z and of its gradient in the integrand on the unit simplex, where the test function is z = G Z / J.
template <int D>
struct TestFactors {
  PackVector<D> value;
  PackTensor<D> gradient;  ///< row c multiplies dZ / d(xi c)
};

/// The derivatives of the integrands along one trial function phi e_k.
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
  /// The second derivatives of x with respect to xi, by `voigt_index`.
  using Curvature = Tuple<Vector, D*(D + 1) / 2>;

  const Curvature* curvature;
  Vector log_J_gradient;  ///< d(log J) / d(xi)
  Vector u, b, source;
  Tensor grad_u;
  Vector rate;
  Tensor dw_dxi;  ///< row c is dw / d(xi c)

  /// Call it after Map::set.
  PIOLA_INLINE void set_curvature(const Curvature* second_derivatives) {
    curvature = second_derivatives;
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      log_J_gradient[c] = dot(inverse[0], d2x(0, c));
      PIOLA_UNROLL for (int d = 1; d < D; ++d) log_J_gradient[c] += dot(inverse[d], d2x(d, c));
    }
  }

  /// Row c of `dU_dxi` is dU / d(xi c), and that of `dw` is dw / d(xi c).
  PIOLA_INLINE void set_fields(const Coefficients& fluid, const Vector& U, const Tensor& dU_dxi,
                               const Vector& U_history, const Vector& w, const Tensor& dw) {
    u = piola(U);
    b = u - w;
    dw_dxi = dw;
    // The gradient of the Piola map: du/dxi_c = (G dU/dxi_c + dG/dxi_c U) / J - u d(log J)/dxi_c.
    Tensor du_dxi;
    Pack div_w{};
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      Vector sum = dot(dU_dxi[c], tangents);
      PIOLA_UNROLL for (int d = 0; d < D; ++d) sum += U[d] * d2x(d, c);
      du_dxi[c] = inverse_J * sum - log_J_gradient[c] * u;
      div_w += dot(dw_dxi[c], inverse[c]);
    }
    grad_u = transpose(du_dxi) * inverse;

    // Inertia: a = rate + stretching u.
    Vector acceleration;
    if (fluid.conservative) {
      rate = fluid.shift * u;
      acceleration = rate + (div_w / 2) * u - dot(dw_dxi * u, inverse);
    } else {
      rate = piola(fluid.shift * U + U_history);
      acceleration = rate - (div_w / 2) * u + inverse_J * dot(U, dw_dxi);
    }
    source = fluid.density * acceleration + fluid.convection * (grad_u * b) + fluid.drag * b;  // convection, drag
    PIOLA_UNROLL for (int i = 0; i < D; ++i) source[i] -= fluid.force[i];                      // force
  }

  /// The integrand of (sym grad u, psi), the cell's part of the weak strain; see stress.hpp.
  [[nodiscard]] PIOLA_INLINE Voigt<D> strain() const { return J * strain_of(grad_u); }

  /// T - rho/2 u b^T: the viscous stress, and the half of convection that acts on grad z.
  [[nodiscard]] PIOLA_INLINE Tensor flux(const Coefficients& fluid, const Voigt<D>& T) const {
    return tensor_of<D>(T) - outer(fluid.convection * u, b);
  }

  /// Writes  (s . z + F : grad z) dx  in terms of Z and d(xi).
  [[nodiscard]] PIOLA_INLINE TestFactors<D> pull_back(const Vector& s, const Tensor& F) const {
    TestFactors<D> factors;
    Tensor F_pulled;
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      F_pulled[c] = F * inverse[c];
      factors.gradient[c] = tangents * F_pulled[c];
    }
    factors.value = tangents * (s - dot(log_J_gradient, F_pulled));
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      PIOLA_UNROLL for (int d = 0; d < D; ++d) factors.value[c] += dot(F_pulled[d], d2x(c, d));
    }
    return factors;
  }

  /// d2x / d(xi c) d(xi d).
  [[nodiscard]] PIOLA_INLINE const Vector& d2x(int c, int d) const { return (*curvature)[voigt_index<D>(c, d)]; }
};

/// The derivatives of CellPoint's integrands. `set` computes the parts that are the same for all trial functions.
template <int D>
class CellDerivatives {
  using Vector = PackVector<D>;
  using Tensor = PackTensor<D>;

 public:
  void set(const Coefficients& fluid, const CellPoint<D>& p, const Voigt<D>& T, const Voigt<D>& weak_strain) {
    flux_ = p.flux(fluid, T);
    weak_strain_ = weak_strain;
    grad_w_transposed_ = transpose(p.inverse) * p.dw_dxi;
    const Pack half_div_w = trace(grad_w_transposed_) / 2;
    const Tensor stretching = fluid.conservative ? -1.0 * grad_w_transposed_ : transpose(grad_w_transposed_);
    source_by_u_ = fluid.density * stretching + fluid.convection * p.grad_u;
    PIOLA_UNROLL for (int i = 0; i < D; ++i) {
      source_by_u_[i][i] += fluid.density * (fluid.conservative ? half_div_w : -half_div_w) + fluid.drag;
    }

    // Along U = e_k, which is uniform on the unit simplex.
    for (int k = 0; k < D; ++k) {
      const Vector du = p.inverse_J * p.tangents[k];
      Tensor d_du_dxi;
      PIOLA_UNROLL for (int c = 0; c < D; ++c) d_du_dxi[c] = p.inverse_J * p.d2x(k, c) - p.log_J_gradient[c] * du;
      const Tensor d_grad_u = transpose(d_du_dxi) * p.inverse;
      const Vector d_source =
          (fluid.density * fluid.shift) * du + source_by_u_ * du + fluid.convection * (d_grad_u * p.b);
      const Tensor d_flux = -fluid.convection * (outer(du, p.b) + outer(p.u, du));
      uniform_[k] = {p.pull_back(d_source, d_flux), p.J * strain_of(d_grad_u)};
      metric_[k] = fluid.convection * (p.tangents * du);
    }
  }

  /// Along U = phi e_k, where g = grad phi: phi times the derivative along e_k, plus the terms in g, which are
  /// rho/2 grad u b and the strain. Calls `store(k, change)`.
  template <class Store>
  PIOLA_INLINE void along_velocity(const CellPoint<D>& p, double phi, const Vector& g, const Store& store) const {
    const Pack convective = dot(g, p.b);
    PIOLA_UNROLL for (int k = 0; k < D; ++k) {
      const CellChange<D>& uniform = uniform_[k];
      store(k, CellChange<D>{{phi * uniform.momentum.value + convective * metric_[k], phi * uniform.momentum.gradient},
                             phi * uniform.strain + strain_of(outer(p.tangents[k], g))});
    }
  }

  /// Along eta = phi e_k. `hessian_in_xi` holds the second derivatives of phi. Calls `store(k, change)`.
  template <class Store>
  PIOLA_INLINE void along_shape(const Coefficients& fluid, const CellPoint<D>& p, double phi, const Vector& g,
                                const piola::Tensor& hessian_in_xi, const Store& store) const {
    const Tensor hessian = current_hessian(p, g, hessian_in_xi);
    const Vector grad_of_g_u = dot(g, p.grad_u) + hessian * p.u;
    const Vector flux_g = flux_ * g;
    const Tensor flux_hessian = flux_ * hessian;
    const Pack g_u = dot(g, p.u);
    const double dw = fluid.mesh_shift * phi;
    PIOLA_UNROLL for (int k = 0; k < D; ++k) {
      const Vector du = piola_change(p.u, g, k);
      const Vector grad_u_k = column(p.grad_u, k);

      // The change of grad u dx, over dx. The last term of the strain is the change of the mass matrix.
      Tensor d_grad_u = outer(-1.0 * grad_u_k, g) - outer(p.u, hessian[k]);
      d_grad_u[k] += grad_of_g_u;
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

      // The test function moves with the mesh: the changes of z, grad z and dx, as factors of z and grad z.
      d_source += p.source[k] * g + flux_hessian[k] - column(flux_hessian, k);
      d_flux += outer(g, flux_[k]);
      PIOLA_UNROLL for (int i = 0; i < D; ++i) d_flux[i][k] -= flux_g[i];

      store(k, CellChange<D>{p.pull_back(d_source, d_flux), d_strain});
    }
  }

 private:
  /// The second derivatives of phi in current coordinates.
  PIOLA_INLINE static Tensor current_hessian(const CellPoint<D>& p, const Vector& g, const piola::Tensor& in_xi) {
    Voigt<D> entries;
    PIOLA_UNROLL for (int c = 0; c < D; ++c) {
      PIOLA_UNROLL for (int d = 0; d <= c; ++d) entries[voigt_index<D>(c, d)] = in_xi[c][d] - dot(g, p.d2x(c, d));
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
