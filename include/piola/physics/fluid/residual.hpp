#pragma once

#include "piola/physics/fluid/fields.hpp"

namespace piola {

/// The equations of a fluid cell, from its evaluated fields.
template <int D, int K, class T, class S>
struct FluidResidual : FluidFields<D, K, T, S> {
  using Fields = FluidFields<D, K, T, S>;
  using Fields::Fields;
  using Fields::inner, Fields::NB, Fields::NP, Fields::NT, Fields::NF, Fields::size, Fields::state, Fields::tables;

  T rows[size.mesh];

  void integrate(const FluidParameters& fluid) {
    this->evaluate(fluid);
    Fields::clear(rows, size.mesh);
    for (int q = 0; q < tables.cell.size(); ++q) add_cell_point(fluid, q);
    for (int f = 0; f < NF; ++f) {
      for (int q = 0; q < tables.trace.size(); ++q) add_side_point(fluid, f, q);
    }
    if (fluid.conservative) {
      for (int a = 0; a < NB * D; ++a) rows[size.velocity + a] += this->history[a / D][a % D];
    }
  }

  /// Puts the moments of momentum in the velocity's rows.
  void integrate_momentum(const FluidParameters& fluid) {
    Fields::clear(rows, size.velocity_traces);
    for (int q = 0; q < tables.cell.size(); ++q) {
      auto& p = this->cell[q];
      S reference[D];
      this->map_velocity(tables.cell, q, p, reference, p.u);
      for (int c = 0; c < D; ++c) {
        T sum{};
        for (int i = 0; i < D; ++i) sum += p.u[i] * p.G[i][c];
        sum = (fluid.density * tables.cell.weights[q]) * sum;
        for (int n = 0; n < NB; ++n) rows[size.velocity + n * D + c] += tables.cell.values[q * NB + n] * sum;
      }
    }
  }

 private:
  /// The acceleration that goes with the skew form of convection, less the history of the conservative scheme.
  PIOLA_INLINE void inertia(const FluidParameters& fluid, int q, T (&result)[D]) const {
    const auto& p = this->cell[q];
    T half_dilation{};
    for (int i = 0; i < D; ++i) half_dilation += 0.5 * p.grad_w[i][i];
    if (fluid.conservative) {
      for (int i = 0; i < D; ++i) {
        result[i] = (half_dilation + fluid.shift) * p.u[i];
        for (int j = 0; j < D; ++j) result[i] -= p.grad_w[j][i] * p.u[j];
      }
      return;
    }
    S old[D] = {};
    for (int n = 0; n < NB; ++n) {
      for (int c = 0; c < D; ++c) old[c] += tables.cell.values[q * NB + n] * this->history[n][c];
    }
    for (int i = 0; i < D; ++i) {
      result[i] = (fluid.shift - half_dilation) * p.u[i] + inner(p.G[i], old) * p.inverse_J + inner(p.grad_w[i], p.u);
    }
  }

  void add_cell_point(const FluidParameters& fluid, int q) {
    const WeightedPoints& at = tables.cell;
    const auto& p = this->cell[q];
    const double* low = &at.low_values[q * NP];
    S pressure{};
    for (int m = 0; m < NP; ++m) {
      pressure += low[m] * state[m];
      rows[m] -= (at.weights[q] * low[m]) * p.reference_divergence;
    }

    // What multiplies the test function and its derivatives along xi.
    T source[D], flux[D][D], stress[D][D], half_drift[D];
    inertia(fluid, q, source);
    Fields::tensor_at(low, this->stress, stress);
    for (int i = 0; i < D; ++i) half_drift[i] = (fluid.convection ? fluid.density / 2 : 0) * (p.u[i] - p.w[i]);
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j) stress[i][j] -= p.u[i] * half_drift[j];
      for (int b = 0; b < D; ++b) {
        T sum{};
        for (int j = 0; j < D; ++j) sum += stress[i][j] * p.cof[j][b];
        flux[i][b] = sum * p.inverse_J;
      }
      source[i] = fluid.density * source[i] + inner(p.grad_u[i], half_drift) - inner(flux[i], p.log_J_slope);
    }

    for (int c = 0; c < D; ++c) {
      T by_value{};
      T by_slope[D] = {};
      for (int i = 0; i < D; ++i) {
        by_value += source[i] * p.G[i][c] + inner(flux[i], p.curvature[i][c]);
        for (int b = 0; b < D; ++b) by_slope[b] += flux[i][b] * p.G[i][c];
      }
      by_slope[c] -= pressure;
      by_value = at.weights[q] * by_value;
      for (int b = 0; b < D; ++b) by_slope[b] = at.weights[q] * by_slope[b];
      for (int n = 0; n < NB; ++n) {
        rows[size.velocity + n * D + c] += at.values[q * NB + n] * by_value + inner(at.gradients[q * NB + n], by_slope);
      }
    }
  }

  void add_side_point(const FluidParameters& fluid, int f, int q) {
    const auto& p = this->sides[f * tables.trace.size() + q];
    const double* basis = &tables.trace.values[q * NT];
    const T leak = p.reference_flux - inner(p.trace, p.area);
    S pressure{};
    for (int n = 0; n < NT; ++n) {
      pressure += basis[n] * state[size.pressure_traces + f * NT + n];
      rows[size.pressure_traces + f * NT + n] += basis[n] * leak;
    }

    T stress[D][D], on_cell[D];
    Fields::tensor_at(&tables.sides[f].low_values[q * NP], this->stress, stress);
    const T half_drift = fluid.density / 2 * p.drift;
    for (int i = 0; i < D; ++i) {
      const T flux = pressure * p.area[i] + p.penalty * (p.u[i] - p.trace[i]) - inner(stress[i], p.area);
      on_cell[i] = (flux + half_drift * p.trace[i]) * p.inverse_J;
      const T on_trace = flux + half_drift * p.u[i];
      for (int n = 0; n < NT; ++n) rows[size.velocity_traces + (f * NT + n) * D + i] -= basis[n] * on_trace;
    }
    for (int c = 0; c < D; ++c) {
      T sum{};
      for (int i = 0; i < D; ++i) sum += on_cell[i] * p.G[i][c];
      for (int n = 0; n < NT; ++n) rows[size.velocity + tables.on_side[f][n] * D + c] += basis[n] * sum;
    }
  }
};

}  // namespace piola
