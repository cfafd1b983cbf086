#pragma once

#include <vector>

#include "piola/element/dense.hpp"

namespace piola {

/// A small dense matrix, kept in double or in single precision. Its products are computed in double precision.
class StoredMatrix {
 public:
  StoredMatrix() = default;
  StoredMatrix(int rows, int columns, bool single)
      : rows_(rows), columns_(columns), exact_(single ? 0 : size()), rounded_(single ? size() : 0) {}

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  [[nodiscard]] int size() const { return rows_ * columns_; }

  /// Takes the leading rows and columns of a matrix.
  void store(ConstMatrix from) {
    if (size() == 0) return;
    if (rounded_.empty()) return copy(from.block(0, 0, rows_, columns_), Matrix{exact_.data(), rows_, columns_});
    copy(from.block(0, 0, rows_, columns_), MatrixView<float>{rounded_.data(), rows_, columns_});
  }
  void load(Matrix to) const { rounded_.empty() ? copy(exact(), to) : copy(rounded(), to); }

  /// y += factor A x.
  void add_product(double factor, const double* x, double* y) const {
    rounded_.empty() ? piola::add_product(factor, exact(), x, y) : piola::add_product(factor, rounded(), x, y);
  }
  /// y += factor A^T x.
  void add_transposed_product(double factor, const double* x, double* y) const {
    if (rounded_.empty()) return piola::add_transposed_product(factor, exact(), x, y);
    piola::add_transposed_product(factor, rounded(), x, y);
  }

 private:
  [[nodiscard]] ConstMatrix exact() const { return {exact_.data(), rows_, columns_}; }
  [[nodiscard]] MatrixView<const float> rounded() const { return {rounded_.data(), rows_, columns_}; }

  int rows_ = 0, columns_ = 0;
  std::vector<double> exact_;
  std::vector<float> rounded_;
};

}  // namespace piola
