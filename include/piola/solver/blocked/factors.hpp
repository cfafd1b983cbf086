#pragma once

#include <petscmat.h>

#include <memory>
#include <vector>

#include "piola/element/dense.hpp"

namespace piola {

/// A factorisation that works on the dense tiles of an AIJ matrix, where general libraries work entry by entry or
/// spend their time between small blocks. It computes in double precision. All calls are collective.
class Factors {
 public:
  virtual ~Factors() = default;

  /// Factorises the matrix as it is now. Returns false on a rank that met a singular pivot.
  virtual bool update() = 0;
  virtual void solve(Vec right_side, Vec solution) = 0;
  /// How many numbers this rank stores.
  [[nodiscard]] virtual std::size_t entry_count() const = 0;
};

/// Multifrontal LU. It pivots within panels of a front, and never delays a pivot. `single` stores the factors in
/// single precision.
std::unique_ptr<Factors> make_frontal_lu(Mat matrix, bool single);

/// ILU(0) by groups of rows, stored in single precision, inside restricted Schwarz with an overlap of 1.
std::unique_ptr<Factors> make_block_ilu(Mat matrix);

}  // namespace piola
