#include "piola/element/quadrature.hpp"

#include <gtest/gtest.h>

#include <algorithm>

#include "piola/element/basis.hpp"

namespace piola {
namespace {

double factorial(int n) { return std::tgamma(n + 1); }

// Products of powers of the barycentric coordinates span the polynomials, and Dirichlet's formula integrates them.
TEST(Quadrature, IntegratesPolynomialsOfItsDegree) {
  for (int dim = 1; dim <= 3; ++dim) {
    for (int degree = 0; degree <= (dim == 3 ? 14 : 24); ++degree) {
      const Quadrature& rule = simplex_quadrature(dim, degree);
      const Basis lattice(dim, degree);
      for (int node = 0; node < lattice.size(); ++node) {
        const auto [a, b, c, d] = lattice.index(node);
        double sum = 0;
        for (int q = 0; q < rule.size(); ++q) {
          const auto [x, y, z] = rule.points[q];
          sum += rule.weights[q] * std::pow(1 - x - y - z, a) * std::pow(x, b) * std::pow(y, c) * std::pow(z, d);
        }
        const double exact = factorial(a) * factorial(b) * factorial(c) * factorial(d) / factorial(degree + dim);
        ASSERT_NEAR(sum / exact, 1, 1e-13) << "dimension " << dim << ", degree " << degree;
      }
    }
  }
}

TEST(Quadrature, HasInnerPointsAndPositiveWeights) {
  for (int dim = 1; dim <= 3; ++dim) {
    for (int degree = 0; degree <= 20; ++degree) {
      const Quadrature& rule = simplex_quadrature(dim, degree);
      EXPECT_GT(std::ranges::min(rule.weights), 0);
      for (const Point& xi : rule.points) {
        ASSERT_LT(xi[0] + xi[1] + xi[2], 1);
        for (int i = 0; i < 3; ++i) ASSERT_TRUE(i < dim ? xi[i] > 0 : xi[i] == 0);
      }
    }
  }
}

TEST(Quadrature, NeedsNoMorePointsThanThePublishedRules) {
  const std::vector<int> triangle{1, 1, 3, 6, 6, 7, 12, 15, 16, 19, 25, 28, 33};
  const std::vector<int> tetrahedron{1, 1, 4, 8, 14, 14, 24, 35, 46, 59, 81};
  for (int degree = 0; degree <= 12; ++degree) EXPECT_LE(simplex_quadrature(2, degree).size(), triangle[degree]);
  for (int degree = 0; degree <= 10; ++degree) EXPECT_LE(simplex_quadrature(3, degree).size(), tetrahedron[degree]);
}

}  // namespace
}  // namespace piola
