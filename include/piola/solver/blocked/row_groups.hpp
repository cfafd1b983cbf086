#pragma once

#include <petscmat.h>

#include <cstdint>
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

  /// The matrix must keep its pattern.
  explicit RowGroups(Mat matrix);

  /// Call it when the entries have changed.
  void expire() { stale_ = true; }

  /// The strips of the rows whose `targets` are not negative, less the last columns that are not `wanted`.
  [[nodiscard]] std::vector<Strip> select(std::span<const int> targets, const std::vector<bool>& wanted) const;
  /// y[target] += A x, in those strips. With `single` it computes in single precision, on a copy of the entries, which
  /// halves the traffic from memory.
  void add_products(std::span<const Strip> strips, std::span<const double> x, std::span<double> y, bool single);

 private:
  struct Group {
    int first_row, width;
    std::size_t first_chunk, first_entry, first_rounded;
  };
  /// Up to four consecutive columns of a group, which one vector instruction copies.
  struct Chunk {
    std::uint32_t column : 30;
    std::uint32_t length_less_one : 2;
  };

  /// Copies the entries of x in the first `count` columns of a group, or a few more.
  template <class Number>
  void gather(const Group& group, int count, const Number* x, Number* gathered) const;
  void round_entries(const double* entries);

  Owned<Mat> matrix_;
  std::vector<Group> groups_;  ///< and one past the last
  std::vector<Chunk> chunks_;
  int widest_ = 0;
  bool stale_ = true;
  std::vector<float> rounded_;  ///< each row padded with zeros to whole vector registers
  std::vector<float> single_x_;
  std::vector<double> double_x_;
};

}  // namespace piola
