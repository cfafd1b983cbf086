#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

namespace piola {

struct Model;

/// One state in a form that no partition changes.
struct StoredState {
  double time = 0;
  /// For each of this rank's cells in turn its closure: `Snapshot::fluid_width` or `solid_width` numbers in physical
  /// units. What neighbours share is repeated.
  std::vector<double> closures;
  /// The outlets' unknowns, the same on all ranks.
  std::vector<double> lumped;
};

/// All that the time stepper needs to go on.
struct Snapshot {
  bool steady = false;
  std::int64_t step = 0;
  double next_dt = 0;
  int fluid_width = 0;
  int solid_width = 0;
  std::vector<StoredState> states;  ///< up to three, the newest last
  /// The time derivative at the newest state, for an integrator that carries one.
  std::optional<StoredState> rate{};
};

// Between those and local arrays in physical units. All collective.

/// With the widths, and no state yet.
Snapshot empty_snapshot(const Model& model);
StoredState pack_state(const Model& model, std::span<const double> values, double time);
/// Outlets that the stored state lacks start as in a new run.
std::vector<double> unpack_state(const Model& model, const StoredState& stored);

}  // namespace piola
