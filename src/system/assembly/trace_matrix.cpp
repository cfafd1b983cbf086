#include "piola/system/assembly/trace_matrix.hpp"

#include <algorithm>
#include <cassert>
#include <functional>
#include <numeric>

#include "piola/mesh/coarse/limits.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/matrices.hpp"

namespace piola {

TraceMatrix::TraceMatrix(const Equations& equations)
    : equations_(equations), layout_(equations.model().layout), sources_(layout_.local_count()) {
  std::iota(sources_.begin(), sources_.end(), 0);
  for (const auto& [index, velocity] : layout_.displacement_pairs()) sources_[index] = velocity;
  preallocate();
}

PetscInt TraceMatrix::place(PetscInt index) const {
  return equations_.constraints().is_fixed(index) ? -1 : layout_.global(index);
}

bool TraceMatrix::starts_group(PetscInt index) const {
  return layout_.starts_group(index) || (index > 0 && equations_.constraints().is_fixed(index - 1));
}

Owned<Mat> TraceMatrix::create(MatType type) const {
  Owned<Mat> matrix;
  check(MatCreate(equations_.model().mesh.comm, matrix.out()));
  check(MatSetSizes(matrix, layout_.trace_count(), layout_.trace_count(), PETSC_DETERMINE, PETSC_DETERMINE));
  check(MatSetType(matrix, type));
  return matrix;
}

Owned<Mat> TraceMatrix::group_pattern() const {
  const Owned<Mat> counter = create(MATPREALLOCATOR);
  check(MatSetUp(counter));
  std::vector<PetscInt> rows;
  std::vector<PetscInt> columns;
  std::vector<double> zeros;
  for (const auto& term : equations_.terms()) {
    for (PetscInt number = 0; number < term->element_count(); ++number) {
      const Element element = term->element(number);
      rows.clear();
      columns.clear();
      for (const PetscInt i : element.rows) {
        if (starts_group(i) && place(i) >= 0) rows.push_back(place(i));
      }
      for (const PetscInt i : element.columns) {
        if (place(sources_[i]) >= 0) columns.push_back(place(sources_[i]));
      }
      for (std::vector<PetscInt>* places : {&rows, &columns}) {
        std::ranges::sort(*places);
        places->erase(std::unique(places->begin(), places->end()), places->end());
      }
      zeros.resize(rows.size() * columns.size());
      check(MatSetValues(counter, std::ssize(rows), rows.data(), std::ssize(columns), columns.data(), zeros.data(),
                         INSERT_VALUES));
    }
  }
  assemble(counter);
  Owned<Mat> pattern = create(MATAIJ);
  check(MatPreallocatorPreallocate(counter, PETSC_TRUE, pattern));
  return pattern;
}

void TraceMatrix::preallocate() {
  const PetscInt count = layout_.trace_count();
  const Owned<Mat> pattern = group_pattern();
  std::vector<PetscInt> columns;
  // Calls `work` for each of this rank's rows, with its columns in `columns`.
  const auto for_rows = [&](const std::function<void(PetscInt)>& work) {
    for (PetscInt i = 0; i < count; ++i) {
      if (place(i) < 0) {
        columns = {layout_.global(i)};
      } else if (starts_group(i)) {
        PetscInt length = 0;
        const PetscInt* found = nullptr;
        check(MatGetRow(pattern, place(i), &length, &found, nullptr));
        columns.assign(found, found + length);
        check(MatRestoreRow(pattern, place(i), &length, &found, nullptr));
      }
      work(i);
    }
  };
  std::vector<PetscInt> near(count);
  std::vector<PetscInt> far(count);
  for_rows([&](PetscInt i) {
    near[i] = std::ranges::count_if(columns, [this](PetscInt column) { return is_owned(column); });
    far[i] = std::ssize(columns) - near[i];
  });
  const Mesh& mesh = equations_.model().mesh;
  check_index_range("one rank's matrix", global_max(mesh.comm, std::accumulate(near.begin(), near.end(), 0.0)));
  matrix_ = create(MATAIJ);
  check(MatXAIJSetPreallocation(matrix_, 1, near.data(), far.data(), nullptr, nullptr));
  for_rows([&](PetscInt i) {
    const PetscInt row = layout_.global(i);
    values_.resize(columns.size());
    check(MatSetValues(matrix_, 1, &row, std::ssize(columns), columns.data(), values_.data(), INSERT_VALUES));
  });
  assemble(matrix_);

  owned_block_ = matrix_;
  if (size_of(mesh.comm) > 1) check(MatMPIAIJGetSeqAIJ(matrix_, &owned_block_, nullptr, nullptr));
}

bool TraceMatrix::is_owned(PetscInt place) const {
  return layout_.trace_count() > 0 && layout_.global(0) <= place && place < layout_.global(0) + layout_.trace_count();
}

void TraceMatrix::begin() {
  check(MatZeroEntries(matrix_));
  if (solid_) solid_->begin();
}

void TraceMatrix::add(const Element& element, ConstMatrix block) {
  if (solid_) solid_->add(element, sources_, block);
  order_.clear();
  for (int c = element.own; c < block.columns; ++c) {
    const PetscInt column = place(sources_[element.columns[c]]);
    if (column >= 0) order_.emplace_back(column, c);
  }
  if (order_.empty()) return;
  std::ranges::sort(order_);
  const bool columns_owned = is_owned(order_.front().first) && is_owned(order_.back().first);
  if (columns_owned) add_to_owned_rows(element, block);

  rows_.clear();
  values_.clear();
  for (int r = element.own; r < block.rows; ++r) {
    const PetscInt row = place(element.rows[r]);
    if (row < 0 || (columns_owned && is_owned(row))) continue;
    rows_.push_back(row);
    for (const auto& [column, c] : order_) values_.push_back(block(r, c));
  }
  columns_.clear();
  for (const auto& [column, c] : order_) columns_.push_back(column);
  check(MatSetValues(matrix_, std::ssize(rows_), rows_.data(), std::ssize(columns_), columns_.data(), values_.data(),
                     ADD_VALUES));
}

// MatSetValues searches every row for every entry. Here one search serves all rows of a group.
void TraceMatrix::add_to_owned_rows(const Element& element, ConstMatrix block) {
  PetscInt count = 0;
  PetscBool done = PETSC_FALSE;
  const PetscInt* starts = nullptr;
  const PetscInt* columns = nullptr;
  double* values = nullptr;
  check(MatGetRowIJ(owned_block_, 0, PETSC_FALSE, PETSC_FALSE, &count, &starts, &columns, &done));
  check(MatSeqAIJGetArray(owned_block_, &values));
  offsets_.resize(order_.size());
  for (int r = element.own; r < block.rows; ++r) {
    const PetscInt row = element.rows[r];
    if (!is_owned(place(row))) continue;
    assert((starts_group(row) || (r > 0 && element.rows[r - 1] == row - 1)) && "an element lists whole groups");
    if (starts_group(row)) {
      PetscInt offset = 0;
      for (std::size_t k = 0; k < order_.size(); ++k) {
        while (columns[starts[row] + offset] < order_[k].first - layout_.global(0)) ++offset;
        offsets_[k] = offset;
      }
    }
    double* entries = values + starts[row];
    for (std::size_t k = 0; k < order_.size(); ++k) entries[offsets_[k]] += block(r, order_[k].second);
  }
  check(MatSeqAIJRestoreArray(owned_block_, &values));
  check(MatRestoreRowIJ(owned_block_, 0, PETSC_FALSE, PETSC_FALSE, &count, &starts, &columns, &done));
}

void TraceMatrix::end() {
  const int dim = equations_.model().size.dim;
  for (const PetscInt i : equations_.constraints().fixed()) {
    if (i < layout_.trace_count()) check(MatSetValue(matrix_, layout_.global(i), layout_.global(i), 1, ADD_VALUES));
  }
  for (const auto& [first, free] : equations_.constraints().slips()) {
    const Tensor blocked = identity_tensor - free;
    for (int c = 0; c < dim * dim && first < layout_.trace_count(); ++c) {
      const PetscInt node = layout_.global(first);
      check(MatSetValue(matrix_, node + c / dim, node + c % dim, blocked[c / dim][c % dim], ADD_VALUES));
    }
  }
  assemble(matrix_);
  if (solid_) solid_->end();
}

}  // namespace piola
