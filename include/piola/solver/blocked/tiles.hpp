#pragma once

#include <petscmat.h>

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/petsc/owned.hpp"

namespace piola {

/// A dense piece of a sparse matrix: the rows of one group, and consecutive columns of one group.
struct Tile {
  /// Continuous traces have a tile for every dozen entries, so its size counts.
  static constexpr int most_rows = 4096;

  int row, column;
  int rows : 14, columns : 14;
  int source : 4, stride;  ///< where Tiles finds its entries
  PetscInt offset;
};

/// Reads an AIJ matrix in place, as dense tiles. It spans this rank's unknowns and the ghosts coupled to them, numbered
/// from 0 in their global order. A group is a run of rows with the same pattern, such as a facet's.
class Tiles {
 public:
  /// Holds the matrix's present entries open, and finds a tile's.
  class Reader {
   public:
    explicit Reader(const Tiles& tiles);
    Reader(const Reader&) = delete;
    Reader& operator=(const Reader&) = delete;
    ~Reader();

    ConstMatrix operator()(const Tile& tile) const {
      return {entries_[tile.source] + tile.offset, tile.rows, tile.columns, tile.stride};
    }

   private:
    std::array<Mat, 3> sources_;
    std::array<const double*, 3> entries_{};
  };

  /// Collective. The matrix must keep its pattern.
  explicit Tiles(Mat matrix);
  /// A diagonal block of `whole`. `numbers` gives each of its unknowns' numbers in the block, ascending, or -1. The
  /// block is distributed like the rows of `layout`; if that is null, all of it is this rank's alone.
  Tiles(const Tiles& whole, std::span<const PetscInt> numbers, Mat layout);

  [[nodiscard]] MPI_Comm comm() const {
    return matrix_ != nullptr ? PetscObjectComm(matrix_.object()) : PETSC_COMM_SELF;
  }
  [[nodiscard]] Mat matrix() const { return matrix_; }
  [[nodiscard]] int size() const { return static_cast<int>(global_.size()); }
  [[nodiscard]] const std::vector<PetscInt>& global() const { return global_; }
  /// This rank's own unknowns lie between those of the lower and the higher ranks.
  [[nodiscard]] int first_owned() const { return first_owned_; }
  [[nodiscard]] int end_owned() const { return end_owned_; }
  [[nodiscard]] int owner(int unknown) const;

  [[nodiscard]] int group_count() const { return static_cast<int>(starts_.size()) - 1; }
  [[nodiscard]] int start(int group) const { return starts_[group]; }
  [[nodiscard]] int width(int group) const { return starts_[group + 1] - starts_[group]; }
  [[nodiscard]] int group_of(int unknown) const { return groups_[unknown]; }
  [[nodiscard]] std::span<const Tile> in_rows_of(int group) const {
    return {tiles_.data() + tile_starts_[group], tiles_.data() + tile_starts_[group + 1]};
  }
  /// The groups of those tiles' columns, in ascending order.
  [[nodiscard]] std::vector<int> neighbours(int group) const;

  /// Collective. Call it when the matrix's entries have changed. It serves all blocks of these tiles too.
  void fetch_ghost_rows() const;

 private:
  enum Source { owned_columns, ghost_columns, ghost_rows, source_count };
  struct Pattern;
  struct Storage;

  void list_unknowns(std::span<const PetscInt> ghosts);
  void cut(const Pattern& pattern, int source, int group);
  void cut_block(const Tiles& whole, int whole_row, int group, std::span<const int> places);

  Owned<Mat> matrix_;
  std::shared_ptr<Storage> storage_;
  std::vector<PetscInt> global_;
  int first_owned_ = 0, end_owned_ = 0;
  std::vector<int> starts_, groups_;
  std::vector<Tile> tiles_;
  std::vector<std::size_t> tile_starts_;
};

}  // namespace piola
