#pragma once

// The viscous stress. The weak strain e, the symmetric part of H, and the stress T are of degree k - 1. For all psi,
//
//     (e, psi) = (sym grad u, psi) + <sym((ub - u) n^T), psi>            (T, psi) = (2 mu(e) e, psi)
//
// The right side of the first equation gives the *moments* of the strain of (u, ub). The viscous term of the residual
// is T contracted with the moments of the strain of (z, zb), so the Jacobian gains those moments times the change of T.

#include <vector>

#include "piola/element/basis_tables.hpp"
#include "piola/physics/fluid/cell_terms.hpp"

namespace piola::fluid {

template <int D>
class ViscousStress {
  using Field = std::vector<Voigt<D>>;

 public:
  /// The arguments are those of the cell's quadrature points, and must outlive it.
  ViscousStress(const RuleTables& rule, const std::vector<CellPoint<D>>& points)
      : rule_(rule), points_(points), count_(rule.low_nodes) {}

  /// Finds e and T from the strain's moments.
  void evaluate(const Coefficients& fluid, const Voigt<D>* moments) {
    invert_mass();
    project(moments, strain_.data());
    if (fluid.newtonian) {
      for (int m = 0; m < count_; ++m) stress_[m] = fluid.viscosity * doubled(strain_[m]);
      return;
    }
    for (int q = 0; q < rule_.points; ++q) {
      LawPoint& law = law_points_[q];
      const Voigt<D> e = strain_at(q);
      law.doubled_strain = doubled(e);
      const Pack rate_squared = dot(law.doubled_strain, e);
      for (int lane = 0; lane < lane_count; ++lane) {
        const auto [viscosity, derivative] = fluid.laws[lane] != nullptr
                                                 ? fluid.laws[lane]->at(rate_squared[lane])
                                                 : ViscosityLaw::Value{fluid.viscosity[lane], 0};
        law.viscosity[lane] = viscosity;
        law.derivative[lane] = derivative;
      }
      integrand_[q] = (points_[q].J * law.viscosity) * law.doubled_strain;
    }
    project_integrand(stress_.data());
  }

  /// Writes the change of T for a change of the strain's moments. For a shape derivative, `dilation` holds g_k at the
  /// points, and `moments` must include the change of the mass matrix. It is null otherwise, and unused if Newtonian.
  void derivative(const Coefficients& fluid, const Voigt<D>* moments, const Pack* dilation, Voigt<D>* change) {
    if (fluid.newtonian) {
      for (int m = 0; m < count_; ++m) change[m] = fluid.viscosity * doubled(coefficient(m, moments));
      return;
    }
    project(moments, change);
    for (int q = 0; q < rule_.points; ++q) {
      const LawPoint& law = law_points_[q];
      const Voigt<D> de = combine(rule_.psi[q], change, count_);
      // d(2 mu e) = 2 mu de + 2 e mu' d(2 e : e). A shape derivative adds the change of dx in the projection.
      Voigt<D> dT =
          law.viscosity * doubled(de) + (2 * law.derivative * dot(law.doubled_strain, de)) * law.doubled_strain;
      if (dilation != nullptr) dT += dilation[q] * (law.viscosity * law.doubled_strain - at(q));
      integrand_[q] = points_[q].J * dT;
    }
    project_integrand(change);
  }

  /// T at a node of psi, and at a point of the cell.
  const Voigt<D>& operator[](int m) const { return stress_[m]; }
  [[nodiscard]] PIOLA_INLINE Voigt<D> at(int q) const { return combine(rule_.psi[q], stress_.data(), count_); }
  [[nodiscard]] Voigt<D> strain_at(int q) const { return combine(rule_.psi[q], strain_.data(), count_); }

 private:
  struct LawPoint {
    Voigt<D> doubled_strain;
    Pack viscosity, derivative;  ///< mu, and d(mu) / d(2 e : e)
  };

  /// 2 e, written as a stress.
  PIOLA_INLINE static Voigt<D> doubled(Voigt<D> e) {
    PIOLA_UNROLL for (int i = 0; i < D; ++i) e[i] += e[i];
    return e;
  }

  /// Inverts the mass matrix (psi, psi) by Gauss-Jordan elimination. It is positive definite, so it needs no pivoting.
  void invert_mass() {
    Pack* A = inverse_mass_.data();
    for (int m = 0; m < count_; ++m) {
      for (int l = 0; l <= m; ++l) {
        const double* weights = mass_[m * count_ + l];
        Pack sum{};
        for (int q = 0; q < rule_.points; ++q) sum += weights[q] * points_[q].J;
        A[m * count_ + l] = A[l * count_ + m] = sum;
      }
    }
    for (int k = 0; k < count_; ++k) {
      Pack* pivot_row = A + k * count_;
      const Pack inverse = 1 / pivot_row[k];
      pivot_row[k] = Pack{} + 1;
      for (int l = 0; l < count_; ++l) pivot_row[l] *= inverse;
      for (int m = 0; m < count_; ++m) {
        if (m == k) continue;
        const Pack factor = A[m * count_ + k];
        A[m * count_ + k] = Pack{};
        for (int l = 0; l < count_; ++l) A[m * count_ + l] -= factor * pivot_row[l];
      }
    }
  }

  [[nodiscard]] PIOLA_INLINE Voigt<D> coefficient(int m, const Voigt<D>* moments) const {
    return combine(&inverse_mass_[m * count_], moments, count_);
  }
  void project(const Voigt<D>* moments, Voigt<D>* coefficients) const {
    for (int m = 0; m < count_; ++m) coefficients[m] = coefficient(m, moments);
  }
  void project_integrand(Voigt<D>* coefficients) {
    for (int m = 0; m < count_; ++m) moments_[m] = combine(rule_.psi_test[m], integrand_.data(), rule_.points);
    project(moments_.data(), coefficients);
  }

  const RuleTables& rule_;
  const std::vector<CellPoint<D>>& points_;
  int count_;
  BasisTable mass_{count_ * count_, rule_.points,
                   [this](int pair, int q) { return rule_.psi_test[pair / count_][q] * rule_.psi[q][pair % count_]; }};
  std::vector<Pack> inverse_mass_ = std::vector<Pack>(count_ * count_);
  Field strain_ = Field(count_), stress_ = Field(count_), moments_ = Field(count_), integrand_ = Field(rule_.points);
  std::vector<LawPoint> law_points_ = std::vector<LawPoint>(rule_.points);
};

}  // namespace piola::fluid
