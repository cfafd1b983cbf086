#pragma once

#include <petscmat.h>

#include <vector>

#include "piola/system/assembly/equations.hpp"

namespace piola {

/// The solid's own condensed matrix as a MATIS, which PCBDDC needs: each rank keeps the sum over its own cells,
/// unassembled. It is the symmetric part, since adaptive constraints need that. The fluid enters only as a block on the
/// diagonal for each node of the interface, without which a light solid would be corrected far too much. So it is for
/// preconditioning only.
class SolidMatrix {
 public:
  /// Collective. `rows` gives the matrix's row for each unknown of a local array, or -1; this rank owns `owned_count`.
  SolidMatrix(const Equations& equations, const std::vector<PetscInt>& rows, PetscInt owned_count);

  [[nodiscard]] Mat handle() const { return matrix_; }

  /// Collective. Sets all entries to 0.
  void begin();
  /// Adds the Schur complement of an element, or for a fluid cell its share of that. `sources` has TraceMatrix::source
  /// of each local index.
  void add(const Element& element, std::span<const PetscInt> sources, ConstMatrix block);
  /// Collective. Adds the constraints, and assembles.
  void end();

 private:
  [[nodiscard]] bool is_solid(const Element& element) const;
  [[nodiscard]] PetscInt place(PetscInt index) const;
  void preallocate(PetscInt count);
  void add_fluid_cell(const Element& element, ConstMatrix block);
  void insert_fluid_share();
  void make_positive_definite();

  const Equations& equations_;
  std::vector<PetscInt> places_;  ///< in this rank's matrix, for each unknown of a local array; or -1
  Owned<Mat> matrix_, local_;
  std::vector<PetscInt> rows_, columns_;
  std::vector<double> values_;
  bool all_semidefinite_ = true;  ///< the solid's elements that were added since `begin`
  double shift_ = 1e-10;          ///< the share of its diagonal that this rank's matrix gains
  /// The fluid's blocks, as a local array for each of their columns.
  std::vector<std::vector<double>> fluid_share_;
};

}  // namespace piola
