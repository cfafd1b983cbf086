#pragma once

#include <algorithm>
#include <numbers>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/physics/fluid/fields.hpp"

namespace piola {

/// The derivative of a fluid cell's equations with respect to its velocities and pressures, on a fixed geometry. The
/// large terms are gathered as factors, one row a point and component, and multiplied once.
template <int D, int K>
struct FluidJacobian : FluidFields<D, K, double, double> {
  using Fields = FluidFields<D, K, double, double>;
  using Fields::inner, Fields::NB, Fields::NP, Fields::NT, Fields::NF, Fields::size, Fields::tables;
  static constexpr int NU = NB * D;                                ///< the cell's velocities
  static constexpr int NV = size.pressure_traces - size.velocity;  ///< with the traces
  static constexpr int NS = D * (D + 1) / 2;                       ///< components of a symmetric tensor

  explicit FluidJacobian(const CellTables& bases)
      : Fields(bases), tests_(factor_rows() * NU), trials_(factor_rows() * NU) {}

  [[nodiscard]] int factor_rows() const { return D * (2 * tables.cell.size() + NF * tables.trace.size()); }

  /// Adds to the square part of `result`.
  void integrate(const FluidParameters& fluid, Matrix result) {
    this->evaluate(fluid);
    std::fill(moments_.begin(), moments_.end(), 0.0);
    for (int q = 0; q < tables.cell.size(); ++q) add_cell_point(fluid, q, result);
    for (int f = 0; f < NF; ++f) {
      for (int q = 0; q < tables.trace.size(); ++q) add_side_point(fluid, f, q, result);
    }
    add_transposed_product({tests_.data(), factor_rows(), NU}, {trials_.data(), factor_rows(), NU},
                           result.block(size.velocity, size.velocity, NU, NU));
    add_viscosity(fluid, result.block(size.velocity, size.velocity, NV, NV));
  }

 private:
  // Symmetric tensors are vectors of the same norm: entries off the diagonal carry a factor of root 2.
  static constexpr int component(int i, int j) { return i == j ? i : D + i + j - 1; }
  static constexpr double share(int i, int j) { return i == j ? 1 : std::numbers::sqrt2 / 2; }
  double* moment(int m, int i, int j) { return &moments_[(m * NS + component(i, j)) * NV]; }

  static void map_basis(const SamplePoints& at, int q, const typename Fields::Map& map, double* z) {
    for (int i = 0; i < D; ++i) {
      for (int n = 0; n < NB; ++n) {
        for (int c = 0; c < D; ++c) z[i * NU + n * D + c] = at.values[q * NB + n] * (map.G[i][c] * map.inverse_J);
      }
    }
  }

  void map_gradients(int q, double (&gradient)[D][D][NU]) const {
    const auto& p = this->cell[q];
    double slope[D][NB];
    for (int j = 0; j < D; ++j) {
      for (int n = 0; n < NB; ++n) slope[j][n] = inner(tables.cell.gradients[q * NB + n], p.cof[j]);
    }
    const double factor = p.inverse_J * p.inverse_J;
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j) {
        double bend[D];
        for (int c = 0; c < D; ++c) {
          bend[c] = inner(p.curvature[i][c], p.cof[j]) - p.G[i][c] * inner(p.log_J_slope, p.cof[j]);
        }
        for (int n = 0; n < NB; ++n) {
          for (int c = 0; c < D; ++c) {
            gradient[i][j][n * D + c] = factor * (tables.cell.values[q * NB + n] * bend[c] + p.G[i][c] * slope[j][n]);
          }
        }
      }
    }
  }

  void add_cell_point(const FluidParameters& fluid, int q, Matrix result) {
    const WeightedPoints& at = tables.cell;
    const auto& p = this->cell[q];
    const double dx = at.weights[q] * p.J;
    const double half = fluid.convection ? fluid.density * dx / 2 : 0;
    double* z = &tests_[2 * q * D * NU];
    double* carried = z + D * NU;
    double* change = &trials_[2 * q * D * NU];
    double gradient[D][D][NU];
    map_basis(at, q, p, z);
    map_gradients(q, gradient);
    std::copy_n(z, D * NU, change + D * NU);
    std::fill_n(change, D * NU, 0.0);
    std::fill_n(carried, D * NU, 0.0);

    double half_dilation = 0;
    for (int i = 0; i < D; ++i) half_dilation += p.grad_w[i][i] / 2;
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j) {
        double inertia = fluid.conservative ? -p.grad_w[j][i] : p.grad_w[i][j];
        if (i == j) inertia += fluid.shift + (fluid.conservative ? half_dilation : -half_dilation);
        const double by_value = fluid.density * dx * inertia + half * p.grad_u[i][j];
        const double drift = half * (p.u[j] - p.w[j]);
        const double momentum = half * p.u[j];
        for (int a = 0; a < NU; ++a) {
          change[i * NU + a] += by_value * z[j * NU + a] + drift * gradient[i][j][a];
          carried[i * NU + a] -= drift * gradient[i][j][a] + momentum * gradient[j][i][a];
        }
        for (int m = 0; m < NP; ++m) {
          const double weight = dx * at.low_values[q * NP + m] * share(i, j);
          double* row = moment(m, i, j);
          for (int a = 0; a < NU; ++a) row[a] += weight * gradient[i][j][a];
        }
      }
    }
    for (int m = 0; m < NP; ++m) {
      for (int a = 0; a < NU; ++a) {
        const double entry = at.weights[q] * at.low_values[q * NP + m] * at.gradients[q * NB + a / D][a % D];
        result(m, size.velocity + a) -= entry;
        result(size.velocity + a, m) -= entry;
      }
    }
  }

  void add_side_point(const FluidParameters& fluid, int f, int q, Matrix result) {
    const int point = f * tables.trace.size() + q;
    const auto& p = this->sides[point];
    const int first_row = D * (2 * tables.cell.size() + point);
    double* z = &tests_[first_row * NU];
    map_basis(tables.sides[f], q, p, z);
    double* change = &trials_[first_row * NU];
    for (int a = 0; a < D * NU; ++a) change[a] = p.penalty * z[a];
    add_drift_change(fluid, f, q, change, result);

    const double* basis = &tables.trace.values[q * NT];
    const int traces = size.velocity_traces + f * NT * D;
    for (int m = 0; m < NP; ++m) {
      for (int i = 0; i < D; ++i) {
        for (int j = 0; j < D; ++j) {
          const double weight = tables.sides[f].low_values[q * NP + m] * p.area[j] * share(i, j);
          double* row = moment(m, i, j);
          for (int a = 0; a < NU; ++a) row[a] -= weight * z[i * NU + a];
          for (int n = 0; n < NT; ++n) row[traces - size.velocity + n * D + i] += weight * basis[n];
        }
      }
    }
    add_side_couplings(fluid, f, q, z, result);
  }

  /// What the cell's velocity does through the drift: to the flux into the cell's rows, and to the trace's rows.
  void add_drift_change(const FluidParameters& fluid, int f, int q, double* change, Matrix result) const {
    if (!fluid.convection) return;
    const auto& p = this->sides[f * tables.trace.size() + q];
    const double* basis = &tables.trace.values[q * NT];
    const int traces = size.velocity_traces + f * NT * D;
    for (int i = 0; i < D; ++i) {
      const double upwind = fluid.upwind * p.drift_sign * (2 - p.drift_sign * p.drift_sign) * (p.u[i] - p.trace[i]);
      for (int b = 0; b < NT * D; ++b) {
        const int a = tables.on_side[f][b / D] * D + b % D;
        const double slope = fluid.density / 2 * tables.trace.weights[q] * basis[b / D] * tables.normals[f][b % D];
        change[i * NU + a] += (upwind + p.trace[i]) * slope;
        for (int n = 0; n < NT; ++n)
          result(traces + n * D + i, size.velocity + a) -= basis[n] * (upwind + p.u[i]) * slope;
      }
    }
  }

  void add_side_couplings(const FluidParameters& fluid, int f, int q, const double* z, Matrix result) const {
    const auto& p = this->sides[f * tables.trace.size() + q];
    const double* basis = &tables.trace.values[q * NT];
    const int traces = size.velocity_traces + f * NT * D;
    const int pressures = size.pressure_traces + f * NT;
    const double half = fluid.density / 2;
    for (int n = 0; n < NT; ++n) {
      for (int i = 0; i < D; ++i) {
        const int a = tables.on_side[f][n] * D + i;
        double* cell_row = &result(size.velocity + a, 0);
        double* trace_row = &result(traces + n * D + i, 0);
        for (int l = 0; l < NT; ++l) {
          const double by_trace = basis[l] * (half * p.drift - p.penalty);
          for (int j = 0; j < D; ++j) cell_row[traces + l * D + j] += z[j * NU + a] * by_trace;
          trace_row[traces + l * D + i] += basis[n] * basis[l] * p.penalty;
        }
        const double by_velocity = basis[n] * (p.penalty + half * p.drift);
        for (int b = 0; b < NU; ++b) trace_row[size.velocity + b] -= by_velocity * z[i * NU + b];
        for (int l = 0; l < NT; ++l) {
          const double cell = basis[n] * basis[l] * tables.trace.weights[q] * tables.normals[f][i];
          const double trace = basis[n] * basis[l] * p.area[i];
          cell_row[pressures + l] += cell;
          trace_row[pressures + l] -= trace;
          result(pressures + l, size.velocity + a) += cell;
          result(pressures + l, traces + n * D + i) -= trace;
        }
      }
    }
  }

  /// The weak strain of the test function against the moments of the stress's change.
  void add_viscosity(const FluidParameters& fluid, Matrix result) {
    std::copy(moments_.begin(), moments_.end(), strains_.begin());
    this->solve_mass(strains_.data(), NS * NV);
    if (fluid.law == nullptr) {
      for (double& entry : moments_) entry *= 2 * fluid.viscosity;
    } else {
      std::fill(moments_.begin(), moments_.end(), 0.0);
      for (int q = 0; q < tables.cell.size(); ++q) add_stress_change(*fluid.law, q);
    }
    add_transposed_product({strains_.data(), NP * NS, NV}, {moments_.data(), NP * NS, NV}, result);
  }

  void add_stress_change(const ViscosityLaw& law, int q) {
    const double* low = &tables.cell.low_values[q * NP];
    double doubled[D][D];
    Fields::tensor_at(low, this->strain, doubled);
    double strain[NS] = {};
    double rate = 0;
    for (int i = 0; i < D; ++i) {
      for (int j = 0; j < D; ++j) strain[component(i, j)] += share(i, j) * doubled[i][j] / 2;
      rate += inner(doubled[i], doubled[i]) / 2;
    }
    const ViscosityLaw::Value value = law.at(rate);
    const double dx = tables.cell.weights[q] * this->cell[q].J;
    for (int v = 0; v < NV; ++v) {
      double change[NS] = {};
      double along = 0;
      for (int s = 0; s < NS; ++s) {
        for (int m = 0; m < NP; ++m) change[s] += low[m] * strains_[(m * NS + s) * NV + v];
        along += strain[s] * change[s];
      }
      for (int s = 0; s < NS; ++s) {
        const double stress = dx * (2 * value.viscosity * change[s] + 8 * value.slope * along * strain[s]);
        for (int m = 0; m < NP; ++m) moments_[(m * NS + s) * NV + v] += low[m] * stress;
      }
    }
  }

  std::vector<double> tests_, trials_;
  std::vector<double> moments_ = std::vector<double>(NP * NS * NV);
  std::vector<double> strains_ = moments_;
};

}  // namespace piola
