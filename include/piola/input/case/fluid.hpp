#pragma once

#include <memory>
#include <string>

#include "piola/physics/materials.hpp"

namespace piola {

struct FluidSettings {
  double density = 0;
  double viscosity = 0;                               ///< dynamic
  std::shared_ptr<const ViscosityLaw> viscosity_law;  ///< null: constant
  std::string model;
};

}  // namespace piola
