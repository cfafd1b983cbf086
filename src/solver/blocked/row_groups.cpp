#include "piola/solver/blocked/row_groups.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

#include "piola/element/dense.hpp"
#include "piola/solver/blocked/compressed_rows.hpp"

namespace piola {
namespace {

constexpr int chunk_length = 4;
constexpr int lanes = 8;
using Floats = float __attribute__((vector_size(lanes * sizeof(float))));

constexpr int padded(int width) { return (width + lanes - 1) / lanes * lanes; }

Floats load(const float* from) {
  Floats values;
  std::memcpy(&values, from, sizeof values);
  return values;
}

template <int rows>
void add_rows(const float* A, int stride, int length, const float* x, double* y) {
  Floats sums[rows] = {};
  for (int c = 0; c < length; c += lanes) {
    const Floats right = load(x + c);
#pragma GCC unroll 3
    for (int r = 0; r < rows; ++r) {
      __builtin_prefetch(A + 3 * stride + 512 + r * stride + c);
      sums[r] += load(A + r * stride + c) * right;
    }
  }
#pragma GCC unroll 3
  for (int r = 0; r < rows; ++r) {
    const Floats& s = sums[r];
    y[r] += ((s[0] + s[4]) + (s[1] + s[5])) + ((s[2] + s[6]) + (s[3] + s[7]));
  }
}

}  // namespace

RowGroups::RowGroups(Mat matrix) : matrix_(shared(matrix)) {
  const CompressedRows rows(matrix);
  std::size_t rounded = 0;
  for (int row = 0; row < rows.count(); rounded += padded(groups_.back().width), ++row) {
    const std::span<const PetscInt> columns = rows.columns(row);
    if (row > 0 && std::ranges::equal(columns, rows.columns(row - 1))) continue;
    const auto width = static_cast<int>(columns.size());
    groups_.push_back({row, width, chunks_.size(), static_cast<std::size_t>(rows.offset(row)), rounded});
    widest_ = std::max(widest_, width);
    for (int c = 0; c < width; ++c) {
      if (c > 0 && columns[c] == columns[c - 1] + 1 && chunks_.back().length_less_one < chunk_length - 1) {
        ++chunks_.back().length_less_one;
      } else {
        chunks_.push_back({static_cast<std::uint32_t>(columns[c]), 0});
      }
    }
  }
  groups_.push_back({static_cast<int>(rows.count()), 0, chunks_.size(), 0, rounded});
  chunks_.shrink_to_fit();
}

std::vector<RowGroups::Strip> RowGroups::select(std::span<const int> targets, const std::vector<bool>& wanted) const {
  const CompressedRows rows(matrix_);
  std::vector<Strip> strips;
  for (int g = 0; g + 1 < std::ssize(groups_); ++g) {
    const std::span<const PetscInt> columns = rows.columns(groups_[g].first_row);
    int width = groups_[g].width;
    while (width > 0 && !wanted[columns[width - 1]]) --width;
    for (int row = groups_[g].first_row; row < groups_[g + 1].first_row && width > 0; ++row) {
      if (targets[row] < 0) continue;
      if (row == groups_[g].first_row || targets[row - 1] < 0) strips.push_back({g, row, 0, width, targets[row]});
      ++strips.back().rows;
    }
  }
  return strips;
}

template <class Number>
void RowGroups::gather(const Group& group, int count, const Number* x, Number* gathered) const {
  const Chunk* chunk = &chunks_[group.first_chunk];
  for (const Number* end = gathered + count; gathered < end; ++chunk) {
    std::memcpy(gathered, x + chunk->column, chunk_length * sizeof(Number));
    gathered += chunk->length_less_one + 1;
  }
}

void RowGroups::round_entries(const double* entries) {
  rounded_.resize(groups_.back().first_rounded);
  for (std::size_t g = 0; g + 1 < groups_.size(); ++g) {
    const Group& group = groups_[g];
    const int rows = groups_[g + 1].first_row - group.first_row;
    copy(ConstMatrix{entries + group.first_entry, rows, group.width},
         MatrixView<float>{rounded_.data() + group.first_rounded, rows, group.width, padded(group.width)});
  }
}

void RowGroups::add_products(std::span<const Strip> strips, std::span<const double> x, std::span<double> y,
                             bool single) {
  if (strips.empty()) return;
  // After x come the entries that a chunk may read beyond it, and then the room to gather in.
  const auto with_room = [&](auto& values) {
    values.resize(x.size() + chunk_length + padded(widest_) + 2 * lanes);
    std::ranges::copy(x, values.begin());
    return values.data() + x.size() + chunk_length;
  };
  const double* entries = nullptr;
  check(MatSeqAIJGetArrayRead(matrix_, &entries));
  if (single && std::exchange(stale_, false)) round_entries(entries);
  float* single_gathered = single ? with_room(single_x_) : nullptr;
  double* double_gathered = single ? nullptr : with_room(double_x_);
  double flops = 0;
  for (const Strip& strip : strips) {
    const Group& group = groups_[strip.group];
    const std::size_t skipped = strip.first_row - group.first_row;
    flops += 2.0 * strip.rows * strip.columns;
    if (!single) {
      gather(group, strip.columns, double_x_.data(), double_gathered);
      add_product(
          1, ConstMatrix{entries + group.first_entry + skipped * group.width, strip.rows, strip.columns, group.width},
          double_gathered, &y[strip.target]);
      continue;
    }
    gather(group, strip.columns, single_x_.data(), single_gathered);
    std::fill_n(single_gathered + strip.columns, lanes, 0.0F);
    const int stride = padded(group.width);
    const float* A = &rounded_[group.first_rounded + skipped * stride];
    int r = 0;
    for (; r + 3 <= strip.rows; r += 3)
      add_rows<3>(A + r * stride, stride, strip.columns, single_gathered, &y[strip.target + r]);
    for (; r < strip.rows; ++r)
      add_rows<1>(A + r * stride, stride, strip.columns, single_gathered, &y[strip.target + r]);
  }
  check(MatSeqAIJRestoreArrayRead(matrix_, &entries));
  check(PetscLogFlops(flops));
}

}  // namespace piola
