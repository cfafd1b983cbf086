#include "piola/element/basis_tables.hpp"

namespace piola {
namespace {

BasisTable nodal_derivatives(int dim, int order) {
  const Basis phi(dim, order);
  const Basis psi(dim, order - 1);
  return {dim * psi.size(), phi.size(),
          [&](int row, int n) { return phi.gradient(n, psi.position(row % psi.size()))[row / psi.size()]; }};
}

}  // namespace

RuleTables::RuleTables(const WeightedPoints& rule)
    : points(rule.size()),
      nodes(rule.node_count),
      low_nodes(rule.low_count),
      phi(points, nodes, [&](int q, int n) { return rule.values[q * nodes + n]; }),
      psi(points, low_nodes, [&](int q, int m) { return rule.low_values[q * low_nodes + m]; }),
      phi_test(nodes, points, [&](int n, int q) { return rule.weights[q] * phi[q][n]; }),
      psi_test(low_nodes, points, [&](int m, int q) { return rule.weights[q] * psi[q][m]; }) {}

DerivativeTables::DerivativeTables(int dim, int order)
    : of_nodes(nodal_derivatives(dim, order)),
      transposed(polynomial_count(dim, order), dim * polynomial_count(dim, order - 1),
                 [this](int n, int row) { return of_nodes[row][n]; }) {}

}  // namespace piola
