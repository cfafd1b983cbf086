#pragma once

#include <span>
#include <vector>

#include "piola/system/model.hpp"
#include "piola/system/snapshot.hpp"

// States as local arrays in physical units that a run starts from. All collective.

namespace piola {

/// The solid's initial fields and the outlets' initial pressures. The fluid is at rest on its initial mesh.
std::vector<double> initial_values(const Model& model);
/// False if the fluid and its mesh start at rest.
bool needs_projection(const Model& model, std::span<const double> initial);
/// Sets the fluid's pressure to that of the prestress, or else to 0.
void set_initial_pressure(const Model& model, std::span<double> values);

}  // namespace piola
