#include "piola/element/dense.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "lanes.hpp"

namespace piola {
namespace {

template <class From, class To>
void copy_rows(MatrixView<const From> from, MatrixView<To> to) {
  for (int row = 0; row < from.rows; ++row) {
    const From* source = &from(row, 0);
    To* target = &to(row, 0);
    for (int c = 0; c < from.columns; ++c) target[c] = static_cast<To>(source[c]);
  }
}

/// One step of Gauss and Jordan, on rows padded to whole lanes. The pivot's column takes that of the inverse.
void pivot_on(Matrix A, int k) {
  double* pivot_row = &A(k, 0);
  const double inverse = 1 / pivot_row[k];
  Lanes hole = Lanes{} + 1;
  hole[k % lane_width] = 0;
  const int at = k - k % lane_width;
  pivot_row[k] = 1;
  for (int c = 0; c < A.stride; c += lane_width) store(inverse * load(pivot_row + c), pivot_row + c);
  const Lanes beside_pivot = load(pivot_row + at);
  const int stride = A.stride;
  for (int r = 0; r < A.rows; ++r) {
    double* row = &A(r, 0);
    const double factor = row[k];
    if (r == k || factor == 0) continue;
    const Lanes replaced = hole * load(row + at) - factor * beside_pivot;
    for (int c = 0; c < stride; c += lane_width) store(load(row + c) - factor * load(pivot_row + c), row + c);
    store(replaced, row + at);
  }
}

}  // namespace

void set_zero(Matrix A) {
  if (A.stride == A.columns) A = {A.data, 1, A.rows * A.columns};
  for (int row = 0; row < A.rows; ++row) std::fill_n(&A(row, 0), A.columns, 0.0);
}

void copy(ConstMatrix from, Matrix to) { copy_rows(from, to); }
void copy(ConstMatrix from, MatrixView<float> to) { copy_rows(from, to); }
void copy(MatrixView<const float> from, Matrix to) { copy_rows(from, to); }

void add(ConstMatrix from, Matrix to) {
  const int whole = from.columns - from.columns % lane_width;
  for (int row = 0; row < from.rows; ++row) {
    const double* source = &from(row, 0);
    double* target = &to(row, 0);
    for (int c = 0; c < whole; c += lane_width) store(load(target + c) + load(source + c), target + c);
    for (int c = 0; c < lane_width - 1; ++c) {
      if (whole + c < from.columns) target[whole + c] += source[whole + c];
    }
  }
}

// At these sizes LAPACK spends most of its time outside the arithmetic.
void invert(Matrix A) {
  const int n = A.rows;
  const int stride = (n + lane_width - 1) / lane_width * lane_width;
  thread_local std::vector<double> entries;
  thread_local std::vector<int> origins;
  entries.assign(static_cast<std::size_t>(n) * stride, 0);
  origins.resize(n);
  const Matrix work{entries.data(), n, n, stride};
  copy(A, work);
  for (int k = 0; k < n; ++k) origins[k] = k;
  for (int k = 0; k < n; ++k) {
    int best = k;
    double largest = 0;
    for (int r = k; r < n; ++r) {
      const double size = std::abs(work(r, k));
      best = size > largest ? r : best;
      largest = size > largest ? size : largest;
    }
    if (best != k) std::swap_ranges(&work(k, 0), &work(k, 0) + stride, &work(best, 0));
    std::swap(origins[k], origins[best]);
    pivot_on(work, k);
  }
  for (int r = 0; r < n; ++r) {
    for (int c = 0; c < n; ++c) A(r, origins[c]) = work(r, c);
  }
}

void eliminate(Matrix block, Matrix inverse, Matrix response) {
  const int own = inverse.rows;
  copy(block.block(0, 0, own, own), inverse);
  invert(inverse);
  set_zero(response);
  add_product(1, inverse, block.block(0, own, own, response.columns), response);
  add_product(-1, block.block(own, 0, block.rows - own, own), response,
              block.block(own, own, block.rows - own, response.columns));
}

}  // namespace piola
