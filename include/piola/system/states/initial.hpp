#pragma once

#include <span>
#include <vector>

#include "piola/system/model.hpp"

// The states that a run starts from, as local arrays in physical units.

namespace piola {

/// Collective. The solid's initial fields and the lumped unknowns' initial values. The fluid is at rest on its initial
/// mesh, with the pressure of the prestress or else 0.
std::vector<double> initial_values(const Model& model);
/// Copies the fluid's pressure, in the cells and on the facets.
void copy_pressure(const Model& model, std::span<const double> from, std::span<double> to);

}  // namespace piola
