#include "piola/physics/materials.hpp"

namespace piola {

// Each is defined in its own file under materials/.
SolidModel linear_elastic_model();
SolidModel st_venant_kirchhoff_model();

const std::vector<SolidModel>& solid_models() {
  static const std::vector<SolidModel> models{linear_elastic_model(), st_venant_kirchhoff_model()};
  return models;
}

const std::vector<FluidModel>& fluid_models() {
  static const std::vector<FluidModel> models{
      {"newtonian", {}, [](double, std::span<const double>) { return nullptr; }}};
  return models;
}

}  // namespace piola
