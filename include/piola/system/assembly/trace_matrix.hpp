#pragma once

#include <petscmat.h>

#include <optional>
#include <span>
#include <vector>

#include "piola/system/assembly/solid_matrix.hpp"

namespace piola {

/// The sparse matrix of the condensed system. A fixed unknown has a 1 on the diagonal and no other entry.
class TraceMatrix {
 public:
  /// Collective. Allocates exactly what the equations' elements need.
  explicit TraceMatrix(const Equations& equations);

  [[nodiscard]] Mat handle() const { return matrix_; }
  /// The unknown that a column of an element depends on: a displacement's leader, or else itself.
  [[nodiscard]] PetscInt source(PetscInt column) const { return sources_[column]; }

  /// Collective. From now on it assembles the solid's MATIS too; see SolidMatrix.
  Mat assemble_solid(const std::vector<PetscInt>& rows, PetscInt owned_count) {
    return solid_.emplace(equations_, rows, owned_count).handle();
  }

  /// Collective. Sets all entries to 0.
  void begin();
  /// Adds the part of an element's block that lies past its own unknowns.
  void add(const Element& element, ConstMatrix block);
  /// Collective. Adds the rows of the constraints, and assembles.
  void end();

 private:
  /// The place of an unknown in the matrix; -1 if it has none or is fixed.
  [[nodiscard]] PetscInt place(PetscInt index) const;
  /// As in the Layout, but a fixed unknown also ends a group.
  [[nodiscard]] bool starts_group(PetscInt index) const;
  [[nodiscard]] Owned<Mat> create(MatType type) const;
  /// The matrix with the pattern of each group's first row.
  [[nodiscard]] Owned<Mat> outline() const;
  void preallocate();
  [[nodiscard]] bool is_owned(PetscInt place) const;
  /// With the columns in `order_`, which this rank must own.
  void add_to_owned_rows(const Element& element, ConstMatrix block);

  const Equations& equations_;
  const Layout& layout_;
  std::vector<PetscInt> sources_;
  Owned<Mat> matrix_;
  std::optional<SolidMatrix> solid_;
  Mat owned_block_ = nullptr;                    ///< the rows and columns of this rank
  std::vector<std::pair<PetscInt, int>> order_;  ///< an element's columns by their places
  std::vector<PetscInt> rows_, columns_, offsets_;
  std::vector<double> values_;
};

}  // namespace piola
