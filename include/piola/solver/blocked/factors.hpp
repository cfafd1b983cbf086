#pragma once

#include <petscmat.h>

#include <memory>
#include <span>
#include <vector>

#include <vector>
#include "piola/solver/blocked/tiles.hpp"

#include "piola/element/dense.hpp"

namespace piola {

/// A factorisation that works on the dense tiles of an AIJ matrix, where general libraries work entry by entry or
/// spend their time between small blocks. It computes in double precision. All calls are collective.
class Factors {
 public:
  virtual ~Factors() = default;

  /// Factorises the matrix as it is now. Returns false on a rank that met a singular pivot.
  virtual bool update() = 0;
  /// On this rank's rows.
  virtual void solve(std::span<const double> right_side, std::span<double> solution) = 0;
  /// How many numbers this rank stores.
  [[nodiscard]] virtual std::size_t entry_count() const = 0;
};

/// Multifrontal LU. It pivots within panels of a front, and never delays a pivot. `single` stores the factors in
/// single precision.
std::unique_ptr<Factors> make_frontal_lu(std::shared_ptr<const Tiles> tiles, bool single);

/// ILU(0) by groups of rows, stored in single precision, inside restricted Schwarz with an overlap of 1.
std::unique_ptr<Factors> make_block_ilu(std::shared_ptr<const Tiles> tiles);

/// Schwarz's method: a direct solve, stored in single precision, on each of this rank's `pieces` in turn, which list
/// global row numbers in ascending order. It is multiplicative within a rank, and averages where ranks overlap.
std::unique_ptr<Factors> make_piece_solves(const Tiles& tiles, const std::vector<std::vector<PetscInt>>& pieces);

}  // namespace piola
