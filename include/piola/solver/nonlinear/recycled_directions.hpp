#pragma once

#include <petscvec.h>

#include <deque>
#include <vector>

#include "piola/petsc/owned.hpp"

namespace piola {

/// Recent changes s of the state, each with the change y of the residual that it caused, so that y is about J s for the
/// true Jacobian J. They solve the part of J x = b that lies in the span of the y, and leave only the rest to the
/// linear solver and its older Jacobian:
///
///     c minimises |b - Y c|,    x = S c + J_old^-1 (b - Y c).
///
/// Within a solve that is Anderson mixing. A finished solve leaves one pair, its whole correction to the first guess.
/// Those change smoothly from step to step, so they act as an extrapolation of high order. All calls are collective.
class RecycledDirections {
 public:
  [[nodiscard]] bool empty() const { return pairs_.empty(); }
  void clear();
  /// After an iteration.
  void add(Vec state, Vec state_before, Vec residual, Vec residual_before);
  /// After a solve that converged.
  void end_solve();

  /// b -= Y c.
  void reduce(Vec right_side);
  /// x += S c, with the c of the last `reduce`.
  void complete(Vec solution) const;

 private:
  struct Pair {
    Owned<Vec> step, response;     ///< s and y
    std::vector<double> products;  ///< of y with the y of this and each earlier pair, the newest first
  };

  void drop_oldest();
  void drop_newest();
  /// Finds the products of the newest pair.
  void update_products();
  [[nodiscard]] std::vector<Vec> newest_first(Owned<Vec> Pair::*part) const;

  std::deque<Pair> pairs_;
  std::vector<Pair> spare_;
  std::size_t of_this_solve_ = 0;
  std::vector<double> coefficients_;
};

}  // namespace piola
