#pragma once

#include <petscksp.h>

#include "piola/system/assembly/equations.hpp"

namespace piola {

/// Where a solid encloses a fluid, the solid sets the fluid's pressure, and the fluid's block alone is singular. A
/// preconditioner that works by blocks then gets a copy of the matrix with one pressure of each such chamber pinned.
/// The Krylov method makes up for that change of low rank. All calls are collective.
class PinnedMatrix {
 public:
  explicit PinnedMatrix(const Equations& equations);

  [[nodiscard]] bool is_needed() const { return needed_; }
  /// The copy, brought up to date with the condensed matrix.
  Mat copy_of(Mat matrix);

 private:
  const Model& model_;
  bool needed_;
  Owned<Mat> copy_;
};

}  // namespace piola
