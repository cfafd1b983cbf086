#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace piola {

struct Model;
enum class Region : std::uint8_t;

/// One state, in a form that does not depend on the partition.
struct StoredState {
  double time = 0;
  /// For each of this rank's cells in turn its closure: `Snapshot::fluid_width` or `solid_width` numbers in physical
  /// units. What neighbours share is repeated, so the form is the same with both kinds of trace.
  std::vector<double> closures;
  /// The lumped unknowns by name, the same on all ranks.
  std::map<std::string, double> lumped;
};

/// The contents of a checkpoint: all that the time integrator needs to continue.
struct Snapshot {
  bool steady = false;
  std::int64_t step = 0;
  double next_dt = 0;
  int fluid_width = 0;
  int solid_width = 0;
  std::vector<StoredState> states;  ///< up to three, the newest last
  /// The time derivative at the newest state, for an integrator that carries one.
  std::optional<StoredState> rate{};
  std::string integrator{};                 ///< as -ts_type names it; empty if steady or not known
  std::map<std::string, double> numbers{};  ///< whatever else the integrator keeps, the same on all ranks
};

/// The newest state of a run that may have had another mesh or order. Each rank holds an even share of its cells,
/// wherever they lie.
struct EarlierState {
  std::string file;  ///< for messages
  int dim = 0;
  int order = 0;
  bool steady = false;
  std::vector<Region> regions;
  std::vector<double> nodes;  ///< laid out like Mesh::nodes
  StoredState state;
};

/// What a restart did with each part of the stored state, in words for the user.
struct Handover {
  std::vector<std::string> carried, dropped, begun;
};

/// The name of an outlet's group in a checkpoint of format 1, which numbers its outlets and does not name them.
inline std::string numbered_outlet(std::size_t number) { return '#' + std::to_string(number + 1); }

// Between stored states and local arrays in physical units. All collective.

/// A snapshot with the model's closure widths, and no state yet.
Snapshot empty_snapshot(const Model& model);
StoredState pack_state(const Model& model, std::span<const double> values, double time);
/// Lumped unknowns that the stored state lacks start as in a new run.
std::vector<double> unpack_state(const Model& model, const StoredState& stored);
/// Lumped unknowns that the stored rate lacks get the rate 0.
std::vector<double> unpack_rate(const Model& model, const StoredState& stored);

/// Collective. Gives the stored lumped unknowns the names that the model has for them, which differ if a group is now
/// called by its number, and reports what unpacking will do.
Handover match_state(const Model& model, Snapshot& snapshot);

}  // namespace piola
