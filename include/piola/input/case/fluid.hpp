#pragma once

#include <cmath>
#include <memory>
#include <string>
#include <vector>

#include "piola/input/case/group_names.hpp"
#include "piola/physics/materials.hpp"

namespace piola {

struct FluidSettings {
  double density = 0;
  double viscosity = 0;                               ///< dynamic
  std::shared_ptr<const ViscosityLaw> viscosity_law;  ///< null: constant
  std::string model;
  double permeability = HUGE_VAL;
  std::vector<FluidSettings> regions;  ///< those with a viscosity or a permeability of their own
  GroupNames group;                    ///< of one of those
};

}  // namespace piola
