#pragma once

#include <petscmat.h>

#include <optional>
#include <span>
#include <vector>

#include "piola/system/assembly/solid_matrix.hpp"

namespace piola {

/// The AIJ matrix of the condensed system. The row and column of a fixed unknown hold only a 1 on the diagonal.
class TraceMatrix {
 public:
  /// Collective. Allocates exactly what the equations' elements need.
  explicit TraceMatrix(const Equations& equations);

  [[nodiscard]] Mat handle() const { return matrix_; }
  /// The unknown of the condensed system that an element's column is added to: for a displacement of the solid the
  /// velocity at its node, else the column itself.
  [[nodiscard]] PetscInt source(PetscInt column) const { return sources_[column]; }

  /// Collective. From now on it assembles the solid's MATIS too; see SolidMatrix.
  Mat assemble_solid(const std::vector<PetscInt>& rows, PetscInt owned_count) {
    return solid_.emplace(equations_, rows, owned_count).handle();
  }

  /// Collective. Sets all entries to 0.
  void begin();
  /// Adds the rows and columns of an element's block that follow its interior unknowns.
  void add(const Element& element, ConstMatrix block);
  /// Collective. Adds the rows of the constraints, and assembles.
  void end();

 private:
  /// The global row and column of a local index; -1 if it has none or is fixed.
  [[nodiscard]] PetscInt place(PetscInt index) const;
  /// As Layout::starts_group, but a fixed unknown also ends a group.
  [[nodiscard]] bool starts_group(PetscInt index) const;
  [[nodiscard]] Owned<Mat> create(MatType type) const;
  /// A matrix with the nonzero pattern of each group's first row, and the other rows empty.
  [[nodiscard]] Owned<Mat> group_pattern() const;
  void preallocate();
  [[nodiscard]] bool is_owned(PetscInt place) const;
  /// Adds directly to the arrays of the diagonal block. The columns are those in `order_`, and this rank must own them.
  void add_to_owned_rows(const Element& element, ConstMatrix block);

  const Equations& equations_;
  const Layout& layout_;
  std::vector<PetscInt> sources_;
  Owned<Mat> matrix_;
  std::optional<SolidMatrix> solid_;
  Mat owned_block_ = nullptr;                    ///< the diagonal block: the rows and columns that this rank owns
  std::vector<std::pair<PetscInt, int>> order_;  ///< an element's columns, as (global, in the block), ascending
  std::vector<PetscInt> rows_, columns_, offsets_;
  std::vector<double> values_;
};

}  // namespace piola
