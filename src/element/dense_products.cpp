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
  const ConstMatrix& B;
  const Matrix& C;

  /// A tile of C, of R rows by V registers. The last register starts at column `last` and is scaled by `weights`, which
  /// are 0 where it overlaps the one before. Inlining would spill registers.
  template <int R, int V>
  [[gnu::noinline]] void add_tile(int row, int column, int last, const Lanes& weights) const {
    Lanes sums[R][V];
#pragma GCC unroll 12
    for (int i = 0; i < R * V; ++i) sums[i / V][i % V] = Lanes{};
    const std::ptrdiff_t step = down;
    const double* a = A + row * step;
    const double* b = B.data + column;
    for (int k = 0; k < B.rows; ++k, a += across, b += B.stride) {
      Lanes right[V];
#pragma GCC unroll 3
      for (int v = 0; v < V; ++v) right[v] = load_once(b + (v == V - 1 ? last - column : v * lane_width));
#pragma GCC unroll 12
      for (int i = 0; i < R * V; ++i) sums[i / V][i % V] += a[i / V * step] * right[i % V];
    }
    const Matrix to = C.block(row, 0, R, C.columns);
    const double scale = factor;
    const Lanes last_weights = weights;
#pragma GCC unroll 4
    for (int r = 0; r < R; ++r) {
      // The last lanes may overlap the ones before. All are read first, and those that do not overlap are written last.
      Lanes entries[V];
#pragma GCC unroll 3
      for (int v = 0; v < V; ++v) entries[v] = load(&to(r, v == V - 1 ? last : column + v * lane_width));
      store(entries[V - 1] + last_weights * sums[r][V - 1], &to(r, last));
#pragma GCC unroll 2
      for (int v = 0; v < V - 1; ++v) store(entries[v] + scale * sums[r][v], &to(r, column + v * lane_width));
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
    const Lanes part = load_once(x + c);
    for (int r = 0; r < R; ++r) sums[r] += load(A + r * stride + c) * part;
  }
  if constexpr (R == lane_width) {
    store(load(y) + factor * totals(sums), y);
  } else {
    for (int r = 0; r < R; ++r) y[r] += factor * total(sums[r]);
  }
}

/// The processor's own prefetching loses track of several rows at once.
template <class Number>
void prefetch_beyond(const Number* rows, int count) {
  const char* ahead = reinterpret_cast<const char*>(rows) + 4096;
  for (std::size_t byte = 0; byte < count * sizeof(Number); byte += 64) __builtin_prefetch(ahead + byte);
}

template <class Number>
void add_to_vector(double factor, const MatrixView<const Number>& A, const double* x, double* y) {
  if (A.columns < lane_width) {
    for (int r = 0; r < A.rows; ++r) {
      for (int c = 0; c < A.columns; ++c) y[r] += factor * A(r, c) * x[c];
    }
    return;
  }
  const Lanes tail = tail_weights(A.columns) * load(x + A.columns - lane_width);
  int r = 0;
  for (; r + 4 <= A.rows; r += 4) {
    prefetch_beyond(&A(r, 0), 4 * A.columns);
    add_rows<4>(factor, &A(r, 0), A.stride, A.columns, x, tail, y + r);
  }
  if (A.rows - r == 3) add_rows<3>(factor, &A(r, 0), A.stride, A.columns, x, tail, y + r);
  if (A.rows - r == 2) add_rows<2>(factor, &A(r, 0), A.stride, A.columns, x, tail, y + r);
  if (A.rows - r == 1) add_rows<1>(factor, &A(r, 0), A.stride, A.columns, x, tail, y + r);
}

/// Adds R rows times their factors to y, but for the last lanes, whose sum it returns.
template <int R, class Number>
Lanes add_combination(double factor, const Number* A, int stride, int length, const double* x, double* y) {
  double factors[R];
  for (int r = 0; r < R; ++r) factors[r] = factor * x[r];
  const auto combination = [&](int c, Lanes sum) {
    for (int r = 0; r < R; ++r) sum += factors[r] * load(A + r * stride + c);
    return sum;
  };
  for (int c = 0; c < length - lane_width; c += lane_width) store(combination(c, load(y + c)), y + c);
  return combination(length - lane_width, Lanes{});
}

template <class Number>
void add_transposed_to_vector(double factor, const MatrixView<const Number>& A, const double* x, double* y) {
  if (A.columns < lane_width) {
    for (int r = 0; r < A.rows; ++r) {
      for (int c = 0; c < A.columns; ++c) y[c] += factor * A(r, c) * x[r];
    }
    return;
  }
  Lanes tail{};
  int r = 0;
  for (; r + 6 <= A.rows; r += 6) {
    prefetch_beyond(&A(r, 0), 6 * A.columns);
    tail += add_combination<6>(factor, &A(r, 0), A.stride, A.columns, x + r, y);
  }
  for (; r + 3 <= A.rows; r += 3) tail += add_combination<3>(factor, &A(r, 0), A.stride, A.columns, x + r, y);
  for (; r < A.rows; ++r) tail += add_combination<1>(factor, &A(r, 0), A.stride, A.columns, x + r, y);
  double* last = y + A.columns - lane_width;
  store(load(last) + tail_weights(A.columns) * tail, last);
}

}  // namespace

void add_product(double factor, const ConstMatrix& A, const ConstMatrix& B, const Matrix& C) {
  Product{factor, A.data, A.stride, 1, B, C}.add();
}

void add_transposed_product(const ConstMatrix& A, const ConstMatrix& B, const Matrix& C) {
  Product{1, A.data, 1, A.stride, B, C}.add();
}

void add_product(double factor, const ConstMatrix& A, const double* x, double* y) { add_to_vector(factor, A, x, y); }
void add_product(double factor, const MatrixView<const float>& A, const double* x, double* y) {
  add_to_vector(factor, A, x, y);
}

void add_transposed_product(double factor, const ConstMatrix& A, const double* x, double* y) {
  add_transposed_to_vector(factor, A, x, y);
}
void add_transposed_product(double factor, const MatrixView<const float>& A, const double* x, double* y) {
  add_transposed_to_vector(factor, A, x, y);
}

}  // namespace piola
