#pragma once

#include <vector>

#include "piola/physics/fluid/fields.hpp"

namespace piola::fluid {

/// Integrates  value . Z + gradient : grad Z  over the unit simplex for each test function Z, from TestFactors at the
/// quadrature points. T is a vector for the residual, and a tensor for its derivatives along the D axes.
template <int D, class T>
class CellIntegral {
 public:
  explicit CellIntegral(const Fields<D>& fields)
      : rule_(fields.cell),
        derivatives_(fields.derivatives),
        values_(rule_.points),
        gradients_(D * rule_.points),
        moments_(D * rule_.low_nodes) {}

  T& value(int q) { return values_[q]; }
  T& gradient(int q, int c) { return gradients_[c * rule_.points + q]; }

  /// Calls `store(n, integral)` for each node.
  template <class Store>
  PIOLA_INLINE void integrate(const Store& store) {
    for (int c = 0; c < D; ++c) {
      for (int m = 0; m < rule_.low_nodes; ++m) {
        moments_[c * rule_.low_nodes + m] = combine(rule_.psi_test[m], &gradient(0, c), rule_.points);
      }
    }
    for (int n = 0; n < rule_.nodes; ++n) {
      T sum = combine(rule_.phi_test[n], values_.data(), rule_.points);
      const double* weights = derivatives_.transposed[n];
      for (int i = 0; i < D * rule_.low_nodes; ++i) sum += weights[i] * moments_[i];
      store(n, sum);
    }
  }

 private:
  const RuleTables& rule_;
  const DerivativeTables& derivatives_;
  std::vector<T> values_, gradients_, moments_;
};

/// Integrates the residual from evaluated fields.
template <int D>
class Residual {
  using Vector = PackVector<D>;

 public:
  explicit Residual(const Fields<D>& fields) : fields_(fields), momentum_(fields), on_facet_(fields.facet.points) {}

  void integrate(const FluidBatch& cells, Pack* result) {
    integrate_cell(cells, result);
    for (int f = 0; f <= D; ++f) integrate_facet(f, result);
  }

 private:
  void integrate_cell(const FluidBatch& cells, Pack* result) {
    const RuleTables& rule = fields_.cell;
    for (int q = 0; q < rule.points; ++q) {
      const CellPoint<D>& p = fields_.points[q];
      // Inertia, convection, viscous stress, drag and force.
      TestFactors<D> factors = p.pull_back(p.source, p.flux(fields_.fluid, fields_.stress.at(q)));
      // Pressure: -(p, div z), where div z dx is div Z d(xi).
      const Pack pressure = combine(rule.psi[q], cells.state.data(), rule.low_nodes);
      momentum_.value(q) = factors.value;
      PIOLA_UNROLL for (int c = 0; c < D; ++c) {
        factors.gradient[c][c] -= pressure;
        momentum_.gradient(q, c) = factors.gradient[c];
      }
    }
    const int first = fields_.size.velocity;
    momentum_.integrate([&](int n, const Vector& integral) { set_node_vector(result + first, n, integral); });
    // The conservative scheme's inertia: the history of the moments.
    for (int a = first; a < fields_.size.velocity_traces && fields_.fluid.conservative; ++a)
      result[a] += cells.history[a];
    // Mass: -(div u, q).
    for (int m = 0; m < rule.low_nodes; ++m) result[m] = -combine(rule.psi_test[m], fields_.div_U.data(), rule.points);
  }

  void integrate_facet(int f, Pack* result) {
    const RuleTables& rule = fields_.facet;
    const CellSizes& size = fields_.size;
    for (int q = 0; q < rule.points; ++q) {
      on_facet_[q] = fields_.on_facet(f)[q].factors(fields_.fluid, fields_.stress_on_facet(f, q));
    }
    for (int n = 0; n < rule.nodes; ++n) {
      const FacetFactors<D> integral = combine(rule.phi_test[n], on_facet_.data(), rule.points);
      const int node = fields_.tables.on_side[f][n];
      set_node_vector(result + size.velocity, node, node_vector<D>(result + size.velocity, node) + integral.cell);
      set_node_vector(result + size.velocity_traces, f * rule.nodes + n, integral.trace);
      result[size.pressure_traces + f * rule.nodes + n] = integral.mass;
    }
  }

  const Fields<D>& fields_;
  CellIntegral<D, Vector> momentum_;
  std::vector<FacetFactors<D>> on_facet_;
};

}  // namespace piola::fluid
