#include "piola/solver/blocked/tiles.hpp"

#include <petscsf.h>

#include <algorithm>
#include <functional>
#include <numeric>

#include "piola/petsc/check.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/solver/blocked/compressed_rows.hpp"

namespace piola {

/// The sequential matrices that hold the entries.
struct Tiles::Storage {
  explicit Storage(Mat assembled) : matrix(shared(assembled)), sources{assembled} {}
  Storage(const Storage&) = delete;
  Storage& operator=(const Storage&) = delete;
  ~Storage() {
    if (fetched != nullptr) static_cast<void>(MatDestroySubMatrices(1, &fetched));
  }

  void fetch(MatReuse reuse) {
    IS rows = ghosts;
    IS columns = unknowns;
    check(MatCreateSubMatrices(matrix, 1, &rows, &columns, reuse, &fetched));
    sources[ghost_rows] = fetched[0];
  }

  Owned<Mat> matrix;
  std::array<Mat, source_count> sources;
  Mat* fetched = nullptr;
  Owned<IS> ghosts, unknowns;
};

/// The pattern of a source, with its rows and columns named as Tiles does.
struct Tiles::Pattern {
  CompressedRows rows;
  std::function<int(int)> row_of;  ///< -1 for an unknown whose row is elsewhere
  std::function<int(PetscInt)> unknown_of;

  [[nodiscard]] PetscInt offset(int unknown) const { return rows.offset(row_of(unknown)); }
  [[nodiscard]] std::span<const PetscInt> columns(int unknown) const { return rows.columns(row_of(unknown)); }
};

namespace {

int owner_of(Mat matrix, PetscInt row) {
  PetscLayout layout = nullptr;
  PetscMPIInt rank = 0;
  check(MatGetLayouts(matrix, &layout, nullptr));
  check(PetscLayoutFindOwner(layout, row, &rank));
  return rank;
}

/// Collective. Sends each number to a rank, and returns those that came.
std::vector<PetscInt> exchange(MPI_Comm comm, const std::vector<PetscInt>& numbers, std::vector<PetscSFNode> ranks) {
  Owned<PetscSF> forest;
  const PetscInt* count = nullptr;
  check(PetscSFCreate(comm, forest.out()));
  check(PetscSFSetGraph(forest, 1, std::ssize(ranks), nullptr, PETSC_COPY_VALUES, ranks.data(), PETSC_COPY_VALUES));
  check(PetscSFComputeDegreeBegin(forest, &count));
  check(PetscSFComputeDegreeEnd(forest, &count));
  std::vector<PetscInt> received(*count);
  check(PetscSFGatherBegin(forest, MPIU_INT, numbers.data(), received.data()));
  check(PetscSFGatherEnd(forest, MPIU_INT, numbers.data(), received.data()));
  return received;
}

/// Collective. The other ranks' unknowns that are coupled to this rank's, in either direction.
std::vector<PetscInt> coupled_ghosts(Mat matrix, Mat far_block, const PetscInt* far_columns) {
  PetscInt first = 0;
  PetscInt end = 0;
  PetscInt far_count = 0;
  check(MatGetOwnershipRange(matrix, &first, &end));
  check(MatGetSize(far_block, nullptr, &far_count));
  std::vector<int> owners(far_count);
  for (PetscInt c = 0; c < far_count; ++c) owners[c] = owner_of(matrix, far_columns[c]);
  std::vector<PetscInt> rows;
  std::vector<PetscSFNode> ranks;
  // Newer releases of PETSc leave columns without entries in a submatrix's far block.
  std::vector<bool> used(far_count);
  const CompressedRows far(far_block);
  for (PetscInt row = first; row < end; ++row) {
    int last = -1;
    for (const PetscInt column : far.columns(row - first)) {
      used[column] = true;
      if (std::exchange(last, owners[column]) == owners[column]) continue;
      rows.push_back(row);
      ranks.push_back({last, 0});
    }
  }
  std::vector<PetscInt> ghosts = exchange(PetscObjectComm(reinterpret_cast<PetscObject>(matrix)), rows, ranks);
  for (PetscInt c = 0; c < far_count; ++c) {
    if (used[c]) ghosts.push_back(far_columns[c]);
  }
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
  return ghosts;
}

}  // namespace

Tiles::Tiles(Mat matrix) : matrix_(shared(matrix)), storage_(std::make_shared<Storage>(matrix)) {
  std::array<Mat, source_count>& sources = storage_->sources;
  const PetscInt* far_columns = nullptr;
  if (is_of_type(matrix, MATMPIAIJ)) {
    check(MatMPIAIJGetSeqAIJ(matrix, &sources[owned_columns], &sources[ghost_columns], &far_columns));
    list_unknowns(coupled_ghosts(matrix, sources[ghost_columns], far_columns));
    storage_->fetch(MAT_INITIAL_MATRIX);
  } else if (is_of_type(matrix, MATSEQAIJ)) {
    list_unknowns({});
  } else {
    throw input_error(
        "The preconditioners frontal, blockilu and pieces need an assembled AIJ matrix. Choose another here.");
  }

  const auto owned_row = [this](int i) { return first_owned_ <= i && i < end_owned_ ? i - first_owned_ : -1; };
  const auto ghost_row = [this](int i) {
    return i < first_owned_ ? i : i >= end_owned_ ? i - end_owned_ + first_owned_ : -1;
  };
  const std::array<Pattern, source_count> patterns{
      Pattern{CompressedRows(sources[owned_columns]), owned_row, [this](PetscInt c) { return first_owned_ + c; }},
      Pattern{CompressedRows(sources[ghost_columns]), owned_row,
              [&](PetscInt c) { return std::ranges::lower_bound(global_, far_columns[c]) - global_.begin(); }},
      Pattern{CompressedRows(sources[ghost_rows]), ghost_row, std::identity()}};
  for (int i = 0; i < size(); ++i) {
    const auto repeats = [i](const Pattern& part) { return std::ranges::equal(part.columns(i), part.columns(i - 1)); };
    const bool starts = i == 0 || i == first_owned_ || i == end_owned_ || !std::ranges::all_of(patterns, repeats);
    if (starts || i - starts_.back() == Tile::most_rows) starts_.push_back(i);
    groups_.push_back(static_cast<int>(starts_.size()) - 1);
  }
  starts_.push_back(size());
  tile_starts_.push_back(0);
  for (int group = 0; group < group_count(); ++group) {
    for (int source = 0; source < source_count; ++source) cut(patterns[source], source, group);
    tile_starts_.push_back(tiles_.size());
  }
  tiles_.shrink_to_fit();
}

Tiles::Tiles(const Tiles& whole, std::span<const PetscInt> numbers, Mat layout)
    : matrix_(layout != nullptr ? shared(layout) : Owned<Mat>()), storage_(whole.storage_) {
  const auto is_owned = [&](int i) { return layout == nullptr || (whole.first_owned_ <= i && i < whole.end_owned_); };
  // A ghost stays only if the block still couples it to this rank.
  std::vector<bool> coupled(whole.size());
  const auto reach = [&](int from, int from_count, int to, int to_count) {
    const bool member = std::ranges::any_of(numbers.subspan(from, from_count), [](PetscInt n) { return n >= 0; });
    if (member && is_owned(from) && !is_owned(to)) std::fill_n(coupled.begin() + to, to_count, true);
  };
  if (layout != nullptr && whole.end_owned_ - whole.first_owned_ < whole.size()) {
    for (const Tile& tile : whole.tiles_) {
      reach(tile.row, tile.rows, tile.column, tile.columns);
      reach(tile.column, tile.columns, tile.row, tile.rows);
    }
  }

  std::vector<int> places(whole.size(), -1);
  std::vector<int> whole_rows;
  for (int i = 0; i < whole.size(); ++i) {
    if (numbers[i] < 0 || !(is_owned(i) || coupled[i])) continue;
    if (i == 0 || places[i - 1] < 0 || whole.groups_[i - 1] != whole.groups_[i]) {
      starts_.push_back(size());
      whole_rows.push_back(i);
    }
    places[i] = size();
    global_.push_back(numbers[i]);
    groups_.push_back(static_cast<int>(starts_.size()) - 1);
    if (!is_owned(i) && i < whole.first_owned_) first_owned_ = size();
    if (is_owned(i) || i < whole.first_owned_) end_owned_ = size();
  }
  starts_.push_back(size());
  tile_starts_.push_back(0);
  for (int group = 0; group < group_count(); ++group) {
    cut_block(whole, whole_rows[group], group, places);
    tile_starts_.push_back(tiles_.size());
  }
  tiles_.shrink_to_fit();
}

void Tiles::cut_block(const Tiles& whole, int whole_row, int group, std::span<const int> places) {
  for (const Tile& tile : whole.in_rows_of(whole.group_of(whole_row))) {
    const PetscInt offset = tile.offset + static_cast<PetscInt>(whole_row - tile.row) * tile.stride;
    for (int c = 0; c < tile.columns; ++c) {
      const int column = places[tile.column + c];
      if (column < 0) continue;
      if (c == 0 || places[tile.column + c - 1] < 0) {
        tiles_.push_back({start(group), column, width(group), 0, tile.source, tile.stride, offset + c});
      }
      ++tiles_.back().columns;
    }
  }
}

void Tiles::list_unknowns(std::span<const PetscInt> ghosts) {
  PetscInt first = 0;
  PetscInt end = 0;
  check(MatGetOwnershipRange(matrix_, &first, &end));
  first_owned_ = static_cast<int>(std::ranges::lower_bound(ghosts, first) - ghosts.begin());
  end_owned_ = first_owned_ + static_cast<int>(end - first);
  global_.assign(ghosts.begin(), ghosts.end());
  global_.insert(global_.begin() + first_owned_, end - first, 0);
  std::iota(global_.begin() + first_owned_, global_.begin() + end_owned_, first);
  check(ISCreateGeneral(PETSC_COMM_SELF, std::ssize(ghosts), ghosts.data(), PETSC_COPY_VALUES, storage_->ghosts.out()));
  check(ISCreateGeneral(PETSC_COMM_SELF, size(), global_.data(), PETSC_COPY_VALUES, storage_->unknowns.out()));
}

void Tiles::fetch_ghost_rows() const {
  if (storage_->fetched != nullptr) storage_->fetch(MAT_REUSE_MATRIX);
}

void Tiles::cut(const Pattern& pattern, int source, int group) {
  const std::span<const PetscInt> columns = pattern.columns(start(group));
  int previous = -1;
  for (int k = 0; k < std::ssize(columns); ++k) {
    const int column = pattern.unknown_of(columns[k]);
    if (k == 0 || column != previous + 1 || groups_[column] != groups_[previous]) {
      tiles_.push_back({start(group), column, width(group), 0, source, static_cast<int>(columns.size()),
                        pattern.offset(start(group)) + k});
    }
    ++tiles_.back().columns;
    previous = column;
  }
}

int Tiles::owner(int unknown) const { return owner_of(matrix_, global_[unknown]); }

std::vector<int> Tiles::neighbours(int group) const {
  std::vector<int> found;
  for (const Tile& tile : in_rows_of(group)) found.push_back(groups_[tile.column]);
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

Tiles::Reader::Reader(const Tiles& tiles) : sources_(tiles.storage_->sources) {
  for (int s = 0; s < source_count && sources_[s] != nullptr; ++s)
    check(MatSeqAIJGetArrayRead(sources_[s], &entries_[s]));
}

Tiles::Reader::~Reader() {
  for (int s = 0; s < source_count && sources_[s] != nullptr; ++s) {
    static_cast<void>(MatSeqAIJRestoreArrayRead(sources_[s], &entries_[s]));
  }
}

}  // namespace piola
