#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "piola/physics/scalars.hpp"
#include "piola/system/model.hpp"

namespace piola {

/// Up to `lane_count` cells that a kernel computes at once, one in each SIMD lane of a Pack. It gathers their data from
/// local arrays. The last cell is repeated in the lanes that are left over.
class CellBatch {
 public:
  /// The cells of a list from `first` on.
  CellBatch(const Model& model, std::span<const PetscInt> cells, std::size_t first)
      : count_(static_cast<int>(std::min<std::size_t>(lane_count, cells.size() - first))) {
    for (int lane = 0; lane < lane_count; ++lane) {
      cells_[lane] = cells[first + std::min(lane, count_ - 1)];
      closures_[lane] = model.layout.closure(cells_[lane]).data();
      nodes_[lane] = model.nodes(cells_[lane]);
    }
  }

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] PetscInt cell(int lane) const { return cells_[lane]; }

  /// The initial positions of the nodes.
  void gather_nodes(std::span<Pack> to) const {
    const auto [a, b, c, d] = nodes_;
    for (std::size_t i = 0; i < to.size(); ++i) to[i] = Pack{a[i], b[i], c[i], d[i]};
  }

  /// The entries of the closures from `first` on, `count` of them.
  void gather(std::span<const double> local, int first, int count, Pack* to) const {
    const auto [a, b, c, d] = closures_;
    for (int i = first; i < first + count; ++i) *to++ = Pack{local[a[i]], local[b[i]], local[c[i]], local[d[i]]};
  }

  [[nodiscard]] const PetscInt* closure(int lane) const { return closures_[lane]; }

 private:
  int count_;
  std::array<PetscInt, lane_count> cells_{};
  std::array<const PetscInt*, lane_count> closures_{};
  std::array<const double*, lane_count> nodes_{};
};

/// Adds one lane of `values` to a local array.
inline void scatter_add(std::span<const Pack> values, int lane, const PetscInt* indices, std::span<double> local) {
  const double* value = reinterpret_cast<const double*>(values.data()) + lane;
  for (std::size_t i = 0; i < values.size(); ++i) local[indices[i]] += value[i * lane_count];
}

/// Tells a Term when to compute the Jacobians of a batch, as its elements are asked for one by one.
class BatchCursor {
 public:
  /// False if element `number` directly follows the last one asked for, in the same batch.
  bool needs_batch(PetscInt number) {
    const bool follows = number == last_ + 1 && number % lane_count != 0;
    last_ = number;
    return !follows;
  }

 private:
  PetscInt last_ = -1;
};

}  // namespace piola
