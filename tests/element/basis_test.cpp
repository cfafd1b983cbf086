#include "piola/element/basis.hpp"

#include <gtest/gtest.h>

#include "piola/element/quadrature.hpp"

namespace piola {
namespace {

class EveryBasis : public testing::TestWithParam<std::tuple<int, int>> {
 protected:
  const int dim = std::get<0>(GetParam());
  const int degree = std::get<1>(GetParam());
  const Basis basis{dim, degree};
};

TEST_P(EveryBasis, IsOneAtItsOwnNodeAndZeroAtTheOthers) {
  ASSERT_EQ(basis.size(), polynomial_count(dim, degree));
  for (int i = 0; i < basis.size(); ++i) {
    for (int j = 0; j < basis.size(); ++j) EXPECT_NEAR(basis.value(i, basis.position(j)), i == j, 1e-14);
  }
  for (int vertex = 1; vertex <= dim; ++vertex) EXPECT_EQ(basis.position(basis.vertex_node(vertex))[vertex - 1], 1);
}

TEST_P(EveryBasis, ReproducesAPolynomialWithTwoDerivatives) {
  const Point slope{0.7, -1.3, dim == 3 ? 0.4 : 0};
  const Point xi{0.21, 0.34, dim == 3 ? 0.17 : 0};
  const auto power = [&](const Point& x, int less) { return std::pow(2 + dot(slope, x), degree - less); };
  double value = -power(xi, 0);
  Point gradient = -degree * power(xi, 1) * slope;
  Tensor hessian = -degree * (degree - 1) * power(xi, 2) * outer(slope, slope);
  for (int node = 0; node < basis.size(); ++node) {
    const double nodal = power(basis.position(node), 0);
    value += nodal * basis.value(node, xi);
    gradient = gradient + nodal * basis.gradient(node, xi);
    hessian = hessian + nodal * basis.hessian(node, xi);
  }
  EXPECT_NEAR(value, 0, 1e-13);
  EXPECT_LT(norm(gradient), 1e-12);
  EXPECT_LT(std::sqrt(contract(hessian, hessian)), 1e-11);
}

TEST_P(EveryBasis, RestrictsToEachFacetsOwnBasis) {
  const Basis on_facet(dim - 1, degree);
  const Point s{0.3, dim == 3 ? 0.45 : 0, 0};
  for (int facet = 0; facet <= dim; ++facet) {
    const std::vector<int> nodes = basis.facet_nodes(facet);
    ASSERT_EQ(nodes.size(), on_facet.size());
    for (int i = 0; i < on_facet.size(); ++i) {
      EXPECT_NEAR(basis.value(nodes[i], facet_to_cell(dim, facet, s)), on_facet.value(i, s), 1e-14);
    }
  }
}

TEST_P(EveryBasis, ObeysTheDivergenceTheorem) {
  const Quadrature& inside = simplex_quadrature(dim, degree);
  const Quadrature& around = simplex_quadrature(dim - 1, degree);
  for (int node = 0; node < basis.size(); ++node) {
    Point balance{};
    for (int q = 0; q < inside.size(); ++q) {
      balance = balance + inside.weights[q] * basis.gradient(node, inside.points[q]);
    }
    for (int facet = 0; facet <= dim; ++facet) {
      for (int q = 0; q < around.size(); ++q) {
        const double value = basis.value(node, facet_to_cell(dim, facet, around.points[q]));
        balance = balance - around.weights[q] * value * reference_normal(dim, facet);
      }
    }
    EXPECT_LT(norm(balance), 1e-14);
  }
}

INSTANTIATE_TEST_SUITE_P(Basis, EveryBasis, testing::Combine(testing::Values(2, 3), testing::Values(1, 2, 3, 4)));

}  // namespace
}  // namespace piola
