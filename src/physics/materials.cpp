#include "piola/physics/materials.hpp"

namespace piola {

// Each is defined in its own file under materials/.
SolidModel linear_elastic_model();
SolidModel st_venant_kirchhoff_model();
SolidModel neo_hookean_model();
SolidModel mooney_rivlin_model();
SolidModel holzapfel_gasser_ogden_model();
FluidModel carreau_yasuda_model();

const std::vector<SolidModel>& solid_models() {
  static const std::vector<SolidModel> models{linear_elastic_model(), st_venant_kirchhoff_model(), neo_hookean_model(),
                                              mooney_rivlin_model(), holzapfel_gasser_ogden_model()};
  return models;
}

const std::vector<FluidModel>& fluid_models() {
  static const std::vector<FluidModel> models{
      {"newtonian", {}, [](double, std::span<const double>) { return nullptr; }}, carreau_yasuda_model()};
  return models;
}

}  // namespace piola
