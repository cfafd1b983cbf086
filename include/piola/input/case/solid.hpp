#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <span>
#include <string>

#include "piola/input/case/group_names.hpp"
#include "piola/physics/materials.hpp"

namespace piola {

struct SolidFormulas;

struct SolidSettings {
  std::optional<GroupNames> group;  ///< the one region it is for; unset: every solid cell that no other entry claims
  int number = 0;                   ///< its place in Case::solids
  /// Typical values. One that varies in space is NaN in the Case, and its mean over the region in Model::solid.
  double density = 0, mu = 0, lambda = 0;
  std::shared_ptr<const SolidMaterial> material;  ///< with the Case's values, for exact solutions
  std::string model;
  bool has_fibers = false;
  /// Whether Case::prestress_pressure is that of -unloaded_pressure.
  bool finds_unloaded_shape = false;
  std::shared_ptr<const SolidFormulas> formulas;  ///< the law and all its parameters
};

inline bool has_fibers(std::span<const SolidSettings> solids) {
  return std::ranges::any_of(solids, &SolidSettings::has_fibers);
}

inline bool finds_unloaded_shape(std::span<const SolidSettings> solids) {
  return std::ranges::any_of(solids, &SolidSettings::finds_unloaded_shape);
}

/// The option that gave Case::prestress_pressure, for messages.
inline std::string prestress_option(std::span<const SolidSettings> solids) {
  return finds_unloaded_shape(solids) ? "-unloaded_pressure" : "-prestress_pressure";
}

}  // namespace piola
