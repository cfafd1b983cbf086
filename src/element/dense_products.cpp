// Products of small matrices, kept in registers. BLAS would spend as long on packing them as on multiplying.

#include <cstddef>

#include "lanes.hpp"
#include "piola/element/dense.hpp"

namespace piola {
namespace {

/// C += factor A B. A is read by two strides, so it may be a transpose.
struct Product {
  double factor;
  const double* A;
  int down, across;
  ConstMatrix B;
  Matrix C;

  /// R rows of V lanes. The last lanes start at `last`, and count with `weights`.
  template <int R, int V>
  void add_tile(int row, int column, int last, Lanes weights) const {
    Lanes sums[R][V] = {};
    const double* a = A + static_cast<std::ptrdiff_t>(row) * down;
    const double* b = B.data;
    for (int k = 0; k < B.rows; ++k, a += across, b += B.stride) {
      Lanes right[V];
      for (int v = 0; v < V; ++v) right[v] = load(b + (v == V - 1 ? last : column + v * lane_width));
      for (int r = 0; r < R; ++r) {
        for (int v = 0; v < V; ++v) sums[r][v] += a[r * down] * right[v];
      }
    }
    const Matrix to = C.block(row, 0, R, C.columns);
    const double scale = factor;
#pragma GCC unroll 8
    for (int r = 0; r < R; ++r) {
      for (int v = 0; v < V - 1; ++v) {
        double* c = &to(r, column + v * lane_width);
        store(load(c) + scale * sums[r][v], c);
      }
      store(load(&to(r, last)) + weights * sums[r][V - 1], &to(r, last));
    }
  }

  template <int V>
  void add_strip(int column, int last, Lanes weights) const {
    int row = 0;
    for (; row + 4 <= C.rows; row += 4) add_tile<4, V>(row, column, last, weights);
    if (C.rows - row == 3) add_tile<3, V>(row, column, last, weights);
    if (C.rows - row == 2) add_tile<2, V>(row, column, last, weights);
    if (C.rows - row == 1) add_tile<1, V>(row, column, last, weights);
  }

  void add_narrow() const {
    for (int r = 0; r < C.rows; ++r) {
      for (int c = 0; c < C.columns; ++c) {
        double sum = 0;
        for (int k = 0; k < B.rows; ++k) sum += A[r * down + k * across] * B(k, c);
        C(r, c) += factor * sum;
      }
    }
  }

  void add() const {
    if (C.columns < lane_width) return add_narrow();
    int column = 0;
    for (; C.columns - column > 4 * lane_width; column += 3 * lane_width) {
      add_strip<3>(column, column + 2 * lane_width, Lanes{} + factor);
    }
    if (C.columns - column > 3 * lane_width) {
      add_strip<2>(column, column + lane_width, Lanes{} + factor);
      column += 2 * lane_width;
    }
    const int left = C.columns - column;
    const Lanes weights = factor * tail_weights(left);
    if (left > 2 * lane_width) return add_strip<3>(column, C.columns - lane_width, weights);
    if (left > lane_width) return add_strip<2>(column, C.columns - lane_width, weights);
    add_strip<1>(column, C.columns - lane_width, weights);
  }
};

template <int R, class Number>
void add_rows(double factor, const Number* A, int stride, int length, const double* x, Lanes tail, double* y) {
  Lanes sums[R];
  for (int r = 0; r < R; ++r) sums[r] = load(A + r * stride + length - lane_width) * tail;
  for (int c = 0; c < length - lane_width; c += lane_width) {
    for (int r = 0; r < R; ++r) sums[r] += load(A + r * stride + c) * load(x + c);
  }
  for (int r = 0; r < R; ++r) {
    double sum = sums[r][0] + sums[r][1];
    if constexpr (lane_width == 4) sum += sums[r][lane_width - 2] + sums[r][lane_width - 1];
    y[r] += factor * sum;
  }
}

template <class Number>
void add_to_vector(double factor, MatrixView<const Number> A, const double* x, double* y) {
  if (A.columns < lane_width) {
    for (int r = 0; r < A.rows; ++r) {
      for (int c = 0; c < A.columns; ++c) y[r] += factor * A(r, c) * x[c];
    }
    return;
  }
  const Lanes tail = tail_weights(A.columns) * load(x + A.columns - lane_width);
  int r = 0;
  for (; r + 4 <= A.rows; r += 4) {
    // The processor's own prefetching loses track of several rows at once.
    const char* ahead = reinterpret_cast<const char*>(&A(r, 0)) + 4096;
    for (std::size_t byte = 0; byte < 4 * sizeof(Number) * A.columns; byte += 64) __builtin_prefetch(ahead + byte);
    add_rows<4>(factor, &A(r, 0), A.stride, A.columns, x, tail, y + r);
  }
  for (; r < A.rows; ++r) add_rows<1>(factor, &A(r, 0), A.stride, A.columns, x, tail, y + r);
}

}  // namespace

void add_product(double factor, ConstMatrix A, ConstMatrix B, Matrix C) {
  Product{factor, A.data, A.stride, 1, B, C}.add();
}

void add_transposed_product(ConstMatrix A, ConstMatrix B, Matrix C) { Product{1, A.data, 1, A.stride, B, C}.add(); }

void add_product(double factor, ConstMatrix A, const double* x, double* y) { add_to_vector(factor, A, x, y); }
void add_product(double factor, MatrixView<const float> A, const double* x, double* y) {
  add_to_vector(factor, A, x, y);
}

}  // namespace piola
