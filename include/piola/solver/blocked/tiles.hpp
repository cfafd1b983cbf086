#pragma once

#include <petscmat.h>

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/petsc/owned.hpp"

namespace piola {

/// A dense piece of a sparse matrix: the rows of one group, and consecutive columns of one group.
struct Tile {
  int row, column, rows, columns;
  int source, stride;  ///< where Tiles finds its entries
  PetscInt offset;
};

/// Reads an AIJ matrix in place, as dense tiles. It spans this rank's unknowns and the ghosts coupled to them, numbered
/// from 0 in their global order. A group is a run of rows with the same pattern, such as a facet's.
class Tiles {
 public:
  using Reader = std::function<ConstMatrix(const Tile&)>;

  /// Collective. The matrix must keep its pattern.
  explicit Tiles(Mat matrix);
  Tiles(const Tiles&) = delete;
  Tiles& operator=(const Tiles&) = delete;
  ~Tiles();

  [[nodiscard]] MPI_Comm comm() const { return PetscObjectComm(matrix_.object()); }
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

  /// Collective. Lends the matrix's present entries to `work`.
  void read(const std::function<void(const Reader&)>& work);

 private:
  enum Source { owned_columns, ghost_columns, ghost_rows, source_count };
  struct Pattern;

  void list_unknowns(std::span<const PetscInt> ghosts);
  void fetch_ghost_rows(MatReuse reuse);
  void cut(const Pattern& pattern, int source, int group);

  Owned<Mat> matrix_;
  std::array<Mat, source_count> sources_{};
  Mat* fetched_ = nullptr;
  Owned<IS> ghosts_, unknowns_;
  std::vector<PetscInt> global_;
  int first_owned_ = 0, end_owned_ = 0;
  std::vector<int> starts_, groups_;
  std::vector<Tile> tiles_;
  std::vector<std::size_t> tile_starts_;
};

}  // namespace piola
