#include "piola/element/dense.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>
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

/// Blocked Gauss-Jordan inversion with partial pivoting, in place. A panel is as many columns as a vector register
/// holds. Eliminating within it leaves there the multipliers, which one pass then applies to all other columns.
class Inversion {
 public:
  void operator()(Matrix A) {
    size_ = A.rows;
    width_ = (size_ + lane_width - 1) / lane_width;
    entries_.assign(static_cast<std::size_t>(size_) * width_, Lanes{});
    origins_.resize(size_);
    std::iota(origins_.begin(), origins_.end(), 0);
    panel_.resize(size_);
    rows_.resize(size_);
    for (int r = 0; r < size_; ++r) {
      rows_[r] = &entries_[r * width_];
      std::memcpy(rows_[r], &A(r, 0), size_ * sizeof(double));
    }
    for (int p = 0; p < width_; ++p) {
      const int first = p * lane_width;
      const int count = std::min(lane_width, size_ - first);
      for (int r = 0; r < size_; ++r) panel_[r] = rows_[r][p];
      [&]<int... lane>(std::integer_sequence<int, lane...>) {
        ((lane < count ? pivot_on<lane>(first + lane) : void()), ...);
      }
      (std::make_integer_sequence<int, lane_width>{});
      int v = 0;
      for (; v + 2 <= width_; v += 2) apply_panel<2>(first, count, v);
      if (v < width_) apply_panel<1>(first, count, v);
      for (int r = 0; r < size_; ++r) rows_[r][p] = panel_[r];
    }
    for (int r = 0; r < size_; ++r) {
      const auto* row = reinterpret_cast<const double*>(rows_[r]);
      for (int c = 0; c < size_; ++c) A(r, origins_[c]) = row[c];
    }
  }

 private:
  /// One elimination step within the panel. The pivot's column is overwritten by that of the inverse.
  template <int lane>
  void pivot_on(int k) {
    Lanes* panel = panel_.data();
    int best = k;
    double largest = 0;
    for (int r = k; r < size_; ++r) {
      const double size = std::abs(panel[r][lane]);
      best = size > largest ? r : best;
      largest = size > largest ? size : largest;
    }
    std::swap(panel[k], panel[best]);
    std::swap(rows_[k], rows_[best]);
    std::swap(origins_[k], origins_[best]);
    Lanes pivot_row = panel[k];
    const double inverse = 1 / pivot_row[lane];
    pivot_row[lane] = 1;
    pivot_row *= inverse;
    Lanes mask = Lanes{} + 1;
    mask[lane] = 0;
    for (int r = 0, count = size_; r < count; ++r) panel[r] = mask * panel[r] - panel[r][lane] * pivot_row;
    panel[k] = pivot_row;
  }

  /// Does the panel's steps to V registers of each row, from register `at` on.
  template <int V>
  void apply_panel(int first, int count, int at) {
    Lanes pivots[lane_width][V] = {};
#pragma GCC unroll 4
    for (int k = 0; k < lane_width; ++k) {
      for (int v = 0; v < V && k < count; ++v) pivots[k][v] = std::exchange(rows_[first + k][at + v], Lanes{});
    }
    const auto* factors = reinterpret_cast<const double*>(panel_.data());
    for (Lanes* row : rows_) {
      Lanes sums[V];
      for (int v = 0; v < V; ++v) sums[v] = row[at + v];
      for (int k = 0; k < lane_width; ++k) {
        for (int v = 0; v < V; ++v) sums[v] += factors[k] * pivots[k][v];
      }
      for (int v = 0; v < V; ++v) row[at + v] = sums[v];
      factors += lane_width;
    }
  }

  int size_ = 0, width_ = 0;  ///< the latter in registers
  std::vector<Lanes> entries_, panel_;
  std::vector<Lanes*> rows_;
  std::vector<int> origins_;
};

bool is_zero(ConstMatrix A) {
  for (int r = 0; r < A.rows; ++r) {
    for (int c = 0; c < A.columns; ++c) {
      if (A(r, c) != 0) return false;
    }
  }
  return true;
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
  thread_local Inversion inversion;
  inversion(A);
}

void eliminate(Matrix block, Matrix inverse, Matrix response) {
  const int own = inverse.rows;
  const int height = block.rows - own;
  const int width = response.columns;
  copy(block.block(0, 0, own, own), inverse);
  invert(inverse);
  // Skip leading unknowns whose rows of B and columns of C are zero, as those of a fluid cell's pressure are.
  int uncoupled = 0;
  while (uncoupled < own && is_zero(block.block(uncoupled, own, 1, width)) &&
         is_zero(block.block(own, uncoupled, height, 1)))
    ++uncoupled;
  const int coupled = own - uncoupled;
  set_zero(response);
  add_product(1, inverse.block(0, uncoupled, own, coupled), block.block(uncoupled, own, coupled, width), response);
  add_product(-1, block.block(own, uncoupled, height, coupled), response.block(uncoupled, 0, coupled, width),
              block.block(own, own, height, width));
}

}  // namespace piola
