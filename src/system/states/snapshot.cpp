#include "piola/system/states/snapshot.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/mesh/groups.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/model.hpp"

namespace piola {
namespace {

std::vector<double> unpack(const Model& model, const StoredState& stored, bool is_rate) {
  std::vector<double> values(model.layout.local_count(), Layout::unset);
  const double* next = stored.closures.data();
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    scatter(next, model.layout.closure(cell), values);
    next += model.layout.closure(cell).size();
  }
  for (int i = 0; i < std::ssize(model.lumped); ++i) {
    const auto found = stored.lumped.find(model.lumped[i].name);
    const double fallback = is_rate ? 0 : model.lumped[i].initial;
    values[model.layout.lumped(i)] = found != stored.lumped.end() ? found->second : fallback;
  }
  model.layout.settle(values);
  return values;
}

/// The groups of the model's Windkessel outlets, in the order of the options.
std::vector<std::string> outlet_groups(const Model& model) {
  std::vector<std::string> groups;
  for (const LumpedUnknown& unknown : model.lumped) {
    if (unknown.name.ends_with(".capacitor")) groups.push_back(unknown.name.substr(0, unknown.name.rfind('.')));
  }
  return groups;
}

/// The model's name for a stored unknown `<group>.<quantity>`. Any other name is its own.
std::string name_in_model(const Model& model, const std::string& stored, std::size_t stored_count) {
  const std::size_t dot = stored.rfind('.');
  if (dot == std::string::npos) return stored;
  const auto facet_groups = [&](const std::string& word) {
    return find_groups(model.mesh.groups, model.mesh.dim - 1, word);
  };
  const std::string group = stored.substr(0, dot);
  const std::vector<std::string> outlets = outlet_groups(model);
  for (std::size_t number = 0; number < outlets.size(); ++number) {
    const bool same_place = group == numbered_outlet(number) && stored_count == 2 * outlets.size();
    const bool same_group = !facet_groups(group).empty() && facet_groups(group) == facet_groups(outlets[number]);
    if (same_place || same_group) return outlets[number] + stored.substr(dot);
  }
  return stored;
}

/// Collective.
bool mesh_is_displaced(const Model& model, const StoredState& stored) {
  bool displaced = false;
  const double* closure = stored.closures.data();
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    if (model.mesh.cells[cell].region == Region::fluid) {
      displaced = displaced || std::any_of(closure + model.size.mesh, closure + model.size.fluid,
                                           [](double component) { return component != 0; });
    }
    closure += model.layout.closure(cell).size();
  }
  return on_any_rank(model.mesh.comm, displaced);
}

}  // namespace

Snapshot empty_snapshot(const Model& model) {
  return {.fluid_width = model.size.fluid, .solid_width = 2 * model.size.solid, .states = {}};
}

StoredState pack_state(const Model& model, std::span<const double> values, double time) {
  StoredState stored{time, {}, {}};
  const Snapshot shape = empty_snapshot(model);
  stored.closures.reserve(model.fluid_cells.size() * shape.fluid_width + model.solid_cells.size() * shape.solid_width);
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    for (const PetscInt i : model.layout.closure(cell)) stored.closures.push_back(values[i]);
  }
  for (int i = 0; i < std::ssize(model.lumped); ++i)
    stored.lumped[model.lumped[i].name] = values[model.layout.lumped(i)];
  return stored;
}

std::vector<double> unpack_state(const Model& model, const StoredState& stored) { return unpack(model, stored, false); }

std::vector<double> unpack_rate(const Model& model, const StoredState& stored) { return unpack(model, stored, true); }

Handover match_state(const Model& model, Snapshot& snapshot) {
  const auto rename = [&](StoredState& state) {
    std::map<std::string, double> renamed;
    for (const auto& [name, value] : state.lumped) renamed[name_in_model(model, name, state.lumped.size())] = value;
    state.lumped = std::move(renamed);
  };
  std::ranges::for_each(snapshot.states, rename);
  if (snapshot.rate) rename(*snapshot.rate);

  Handover handover{{"the fields"}, {}, {}};
  const StoredState& newest = snapshot.states.back();
  if (!model.moving && mesh_is_displaced(model, newest)) {
    handover.dropped.emplace_back("the displacement of the mesh, which nothing moves now");
  }
  std::map<std::string, double> unclaimed = newest.lumped;
  const auto text = [](const std::string& name, double value) { return fmt::format("{} = {:.6g}", name, value); };
  for (const LumpedUnknown& unknown : model.lumped) {
    if (const auto stored = unclaimed.extract(unknown.name)) {
      handover.carried.push_back(text(unknown.name, stored.mapped()));
    } else {
      handover.begun.push_back(text(unknown.name, unknown.initial));
    }
  }
  for (const auto& [name, value] : unclaimed) handover.dropped.push_back(text(name, value));
  return handover;
}

}  // namespace piola
