#pragma once

#include <petscsys.h>

#include <span>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/system/stage.hpp"

namespace piola {

/// The equations (rows) and unknowns (columns) of one dense block of the Jacobian, as local indices. Each group of the
/// Layout among the rows is listed whole and in order.
struct Element {
  std::span<const PetscInt> rows, columns;
  int own = 0;  ///< the first `own` rows and columns are interior unknowns, which static condensation eliminates
};

struct Residual {
  std::vector<double> entries;  ///< a local array, in physical units
  PetscInt folded_cell = -1;    ///< a cell that has inverted, if any
};

/// One term of the weak form, summed over this rank's cells or facets, in physical units and without the Dirichlet
/// conditions. It never communicates after its construction.
class Term {
 public:
  virtual ~Term() = default;

  /// For the profile that -log_view prints.
  [[nodiscard]] virtual const char* name() const = 0;
  /// Called before each nonlinear solve, to compute what does not depend on the unknowns.
  virtual void begin(const Stage& /*stage*/) {}
  virtual void add_residual(const LocalState& state, Residual& residual) = 0;

  [[nodiscard]] virtual PetscInt element_count() const = 0;
  [[nodiscard]] virtual Element element(PetscInt number) const = 0;
  /// Writes all of an element's block.
  virtual void jacobian(const LocalState& state, PetscInt number, Matrix block) = 0;
  /// Whether its blocks are symmetric, which spares storing a part of them.
  [[nodiscard]] virtual bool is_symmetric() const { return false; }
};

}  // namespace piola
