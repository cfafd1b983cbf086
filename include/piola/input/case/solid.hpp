#pragma once

#include <memory>
#include <optional>
#include <string>

#include "piola/input/case/group_names.hpp"
#include "piola/physics/materials.hpp"

namespace piola {

struct SolidSettings {
  std::optional<GroupNames> group;  ///< the one region it is for; unset: every solid cell that no other entry claims
  double density = 0;
  double mu = 0;
  double lambda = 0;
  std::shared_ptr<const SolidMaterial> material;
  std::string model;
};

}  // namespace piola
