#include "piola/element/dense.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <vector>

namespace piola {
namespace {

/// A random matrix inside a wider one, whose margin no kernel may touch.
struct Sample {
  Sample(int rows, int columns)
      : entries((rows + 1) * (columns + 3)), view{entries.data(), rows, columns, columns + 3} {
    static std::mt19937 generator(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp)
    for (double& entry : entries) entry = std::uniform_real_distribution(-1.0, 1.0)(generator);
  }

  std::vector<double> entries;
  Matrix view;
};

double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i)
    largest = std::abs(a[i] - b[i]) <= largest ? largest : std::abs(a[i] - b[i]);
  return largest;
}

/// The entries of C after C += factor A B, by the definition.
std::vector<double> product_by_sums(double factor, ConstMatrix A, ConstMatrix B, const Sample& C) {
  std::vector<double> sums = C.entries;
  for (int r = 0; r < C.view.rows; ++r) {
    for (int c = 0; c < C.view.columns; ++c) {
      for (int k = 0; k < B.rows; ++k) sums[r * C.view.stride + c] += factor * A(r, k) * B(k, c);
    }
  }
  return sums;
}

// The sizes leave every remainder of the kernels' tiles.
TEST(Dense, ProductsOfEveryShape) {
  for (int rows = 1; rows <= 13; ++rows) {
    for (int columns = 1; columns <= 33; ++columns) {
      const int depth = 1 + (rows + columns) % 7;
      const Sample A(rows, depth);
      const Sample B(depth, columns);
      Sample C(rows, columns);
      std::vector<double> expected = product_by_sums(-0.5, A.view, B.view, C);
      add_product(-0.5, A.view, B.view, C.view);
      ASSERT_LT(largest_difference(C.entries, expected), 1e-14) << rows << " by " << columns;

      const Sample transposed(depth, rows);
      for (int i = 0; i < rows * depth; ++i) transposed.view(i % depth, i / depth) = A.view(i / depth, i % depth);
      expected = product_by_sums(1, A.view, B.view, C);
      add_transposed_product(transposed.view, B.view, C.view);
      ASSERT_LT(largest_difference(C.entries, expected), 1e-14) << rows << " by " << columns;
    }
  }
}

TEST(Dense, ProductsWithAVectorInBothPrecisions) {
  for (int rows = 1; rows <= 13; ++rows) {
    for (int columns = 1; columns <= 33; ++columns) {
      const Sample A(rows, columns);
      std::vector<float> rounded(rows * columns);
      const MatrixView<float> single{rounded.data(), rows, columns};
      copy(A.view, single);
      copy(single, A.view);
      const Sample x(1, columns);
      Sample y(1, rows);
      std::vector<double> expected = y.entries;
      for (int i = 0; i < rows * columns; ++i)
        expected[i / columns] += 5 * A.view(i / columns, i % columns) * x.entries[i % columns];
      add_product(2, A.view, x.entries.data(), y.entries.data());
      add_product(3, single, x.entries.data(), y.entries.data());
      ASSERT_LT(largest_difference(y.entries, expected), 1e-13) << rows << " by " << columns;

      Sample z(1, columns);
      expected = product_by_sums(5, {y.entries.data(), 1, rows}, A.view, z);
      add_transposed_product(2, A.view, y.entries.data(), z.entries.data());
      add_transposed_product(3, single, y.entries.data(), z.entries.data());
      ASSERT_LT(largest_difference(z.entries, expected), 1e-12) << rows << " by " << columns;
    }
  }
}

TEST(Dense, InvertsWithZerosOnTheDiagonal) {
  for (int size = 2; size <= 70; ++size) {
    const Sample A(size, size);
    for (int i = 0; i < size; ++i) A.view(i, i) = 0;
    const Sample inverse(size, size);
    copy(A.view, inverse.view);
    invert(inverse.view);
    const Sample minus_identity(size, size);
    set_zero(minus_identity.view);
    std::vector<double> zeros = minus_identity.entries;
    for (int i = 0; i < size; ++i) minus_identity.view(i, i) = -1;
    ASSERT_LT(largest_difference(product_by_sums(1, A.view, inverse.view, minus_identity), zeros), 1e-10) << size;
  }
}

TEST(Dense, ASingularMatrixHasNoFiniteInverse) {
  std::vector<double> entries{1, 2, 2, 4};
  invert({entries.data(), 2, 2});
  EXPECT_FALSE(std::isfinite(entries[0] + entries[1]));
}

TEST(Dense, EliminationLeavesTheSchurComplement) {
  std::vector<double> block{0, 2, 4, 6, 1, 0, 3, 5, 1, 1, 10, 20};
  std::vector<double> inverse(4);
  std::vector<double> response(4);
  eliminate({block.data(), 3, 4}, {inverse.data(), 2, 2}, {response.data(), 2, 2});
  EXPECT_EQ(inverse, (std::vector<double>{0, 1, 0.5, 0}));
  EXPECT_EQ(response, (std::vector<double>{3, 5, 2, 3}));
  EXPECT_EQ(block[10], 5);
  EXPECT_EQ(block[11], 12);
}

TEST(Dense, EliminationWithAnUnknownThatMeetsNoOuterOne) {
  std::vector<double> block{0, 2, 0, 0, 1, 1, 3, 5, 0, 7, 10, 20};
  std::vector<double> inverse(4);
  std::vector<double> response(4);
  eliminate({block.data(), 3, 4}, {inverse.data(), 2, 2}, {response.data(), 2, 2});
  EXPECT_EQ(response, (std::vector<double>{3, 5, 0, 0}));
  EXPECT_EQ(block[10], 10);
  EXPECT_EQ(block[11], 20);
}

}  // namespace
}  // namespace piola
