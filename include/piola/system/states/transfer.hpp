#pragma once

#include <span>
#include <string>

#include "piola/system/model.hpp"
#include "piola/system/states/snapshot.hpp"

namespace piola {

/// Collective. Interpolates the fields of another run at the model's nodes, matching points by their initial
/// positions, into a local array in physical units. What that run lacks keeps its value. The fluid's velocity and mesh
/// still need a projection. Returns a notice of what was carried over, and throws an input error if that run has a
/// region but does not cover the model's.
std::string transfer_state(const EarlierState& earlier, const Model& model, std::span<double> values);

}  // namespace piola
