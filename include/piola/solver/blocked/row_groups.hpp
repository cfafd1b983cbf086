#pragma once

#include <petscmat.h>

#include <span>
#include <vector>

#include "piola/petsc/owned.hpp"

namespace piola {

/// Multiplies by a sequential AIJ matrix group by group: a run of rows with one pattern, such as a facet's, is a dense
/// block in its storage. PETSc's own product takes five rows at most, and falls well short of the memory's bandwidth.
class RowGroups {
 public:
  /// Consecutive rows of one group, and where their products go.
  struct Strip {
    int group, first_row, rows;
    int columns;  ///< how many of the group's first columns count
    int target;
  };

  /// The matrix must keep its pattern. With `single`, products read a copy of its entries in single precision, which
  /// halves the traffic from memory.
  RowGroups(Mat matrix, bool single);

  /// Call it when the entries have changed.
  void expire() { stale_ = true; }

  /// The strips of the rows whose `targets` are not negative, less the last columns that are not `wanted`.
  [[nodiscard]] std::vector<Strip> select(std::span<const int> targets, const std::vector<bool>& wanted) const;
  /// y[target] += A x, in those strips.
  void add_products(std::span<const Strip> strips, std::span<const double> x, std::span<double> y);

 private:
  struct Group {
    int first_row;
    std::size_t first_column;  ///< in `columns_`
    std::size_t first_entry;
  };

  template <class Number>
  void multiply(const Number* entries, std::span<const Strip> strips, std::span<const double> x, std::span<double> y);

  Owned<Mat> matrix_;
  std::vector<Group> groups_;  ///< and one past the last
  std::vector<int> columns_;
  bool single_;
  bool stale_ = true;
  std::vector<float> rounded_;
  std::vector<double> gathered_;
};

}  // namespace piola
