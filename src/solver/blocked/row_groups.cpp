#include "piola/solver/blocked/row_groups.hpp"

#include <algorithm>
#include <utility>

#include "piola/element/dense.hpp"
#include "piola/solver/blocked/compressed_rows.hpp"

namespace piola {

RowGroups::RowGroups(Mat matrix, bool single) : matrix_(shared(matrix)), single_(single) {
  const CompressedRows rows(matrix);
  for (int row = 0; row < rows.count(); ++row) {
    const std::span<const PetscInt> columns = rows.columns(row);
    if (row > 0 && std::ranges::equal(columns, rows.columns(row - 1))) continue;
    groups_.push_back({row, columns_.size(), static_cast<std::size_t>(rows.offset(row))});
    columns_.insert(columns_.end(), columns.begin(), columns.end());
    gathered_.resize(std::max(gathered_.size(), columns.size()));
  }
  const std::size_t entry_count = rows.count() > 0 ? rows.offset(rows.count()) : 0;
  groups_.push_back({static_cast<int>(rows.count()), columns_.size(), entry_count});
  columns_.shrink_to_fit();
}

std::vector<RowGroups::Strip> RowGroups::select(std::span<const int> targets, const std::vector<bool>& wanted) const {
  std::vector<Strip> strips;
  for (int g = 0; g + 1 < std::ssize(groups_); ++g) {
    const int* columns = columns_.data() + groups_[g].first_column;
    auto width = static_cast<int>(groups_[g + 1].first_column - groups_[g].first_column);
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
void RowGroups::multiply(const Number* entries, std::span<const Strip> strips, std::span<const double> x,
                         std::span<double> y) {
  double flops = 0;
  double* gathered = gathered_.data();
  for (const Strip& strip : strips) {
    const Group& group = groups_[strip.group];
    const int* columns = &columns_[group.first_column];
    const auto stride = static_cast<int>(groups_[strip.group + 1].first_column - group.first_column);
    for (int c = 0; c < strip.columns; ++c) gathered[c] = x[columns[c]];
    const Number* first =
        entries + group.first_entry + static_cast<std::size_t>(strip.first_row - group.first_row) * stride;
    add_product(1, MatrixView<const Number>{first, strip.rows, strip.columns, stride}, gathered, &y[strip.target]);
    flops += 2.0 * strip.rows * strip.columns;
  }
  check(PetscLogFlops(flops));
}

void RowGroups::add_products(std::span<const Strip> strips, std::span<const double> x, std::span<double> y) {
  const double* entries = nullptr;
  check(MatSeqAIJGetArrayRead(matrix_, &entries));
  if (single_) {
    if (std::exchange(stale_, false)) rounded_.assign(entries, entries + groups_.back().first_entry);
    multiply(rounded_.data(), strips, x, y);
  } else {
    multiply(entries, strips, x, y);
  }
  check(MatSeqAIJRestoreArrayRead(matrix_, &entries));
}

}  // namespace piola
