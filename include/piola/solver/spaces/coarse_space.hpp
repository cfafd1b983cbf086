#pragma once

#include "piola/solver/spaces/space.hpp"

namespace piola {

/// A subspace, and the matrix that embeds it.
struct Coarsening {
  Space space;
  Owned<Mat> interpolation;
};

/// Collective. The continuous, piecewise linear fields, cut to the free unknowns of a space of traces. Each vertex has
/// its velocity, then its pressure; the lumped unknowns stay as they are.
Coarsening vertex_space(const Space& traces);

}  // namespace piola
