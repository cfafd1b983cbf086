#pragma once

#include <span>
#include <vector>

#include "piola/system/model.hpp"
#include "piola/system/solution.hpp"

// States as local arrays in physical units: the one that a run starts from, and those of checkpoints. All collective.

namespace piola {

/// The solid's initial fields and the outlets' initial pressures. The fluid is at rest on its initial mesh.
std::vector<double> initial_values(const Model& model);
/// False if the fluid and its mesh start at rest.
bool needs_projection(const Model& model, std::span<const double> initial);
/// Sets the fluid's pressure to that of the prestress, or else to 0.
void set_initial_pressure(const Model& model, std::span<double> values);

/// With the widths, and no state yet.
Snapshot empty_snapshot(const Model& model);
StoredState pack_state(const Model& model, std::span<const double> values, double time);
/// Outlets that the stored state lacks start as in a new run.
std::vector<double> unpack_state(const Model& model, const StoredState& stored);

}  // namespace piola
