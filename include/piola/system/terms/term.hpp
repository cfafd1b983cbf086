#pragma once

#include <petscsys.h>

#include <span>
#include <vector>

#include "piola/element/dense.hpp"
#include "piola/system/stage.hpp"

namespace piola {

/// The equations and the unknowns that a block of the Jacobian couples, as indices of local arrays. It holds all
/// components of a node, one after the other.
struct Element {
  std::span<const PetscInt> rows, columns;
  int own = 0;  ///< how many of the first rows and columns belong to it alone, and are condensed
};

struct Residual {
  std::vector<double> rows;   ///< a local array, in physical units
  PetscInt folded_cell = -1;  ///< one that has turned inside out
};

/// One rank's share of one part of the equations, in physical units and without constraints. It never communicates
/// after its construction.
class Term {
 public:
  virtual ~Term() = default;

  /// For the profile that -log_view prints.
  [[nodiscard]] virtual const char* name() const = 0;
  /// Called once a stage, for what does not depend on the unknowns.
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
