#include "piola/system/conditions/manufactured_case.hpp"

namespace piola {

std::shared_ptr<const ManufacturedSolution> manufactured_solution(const Case& setup, int dim) {
  if (setup.manufactured == Manufactured::none) return nullptr;
  ManufacturedParameters parameters;
  parameters.dim = dim;
  if (setup.fluid) {
    parameters.fluid_density = setup.fluid->density;
    parameters.viscosity = setup.fluid->viscosity;
  }
  if (!setup.solids.empty()) {
    parameters.solid_density = setup.solids.front().density;
    parameters.material = setup.solids.front().material;
  }
  return setup.manufactured == Manufactured::paper ? paper_solution(parameters) : large_solution(parameters);
}

}  // namespace piola
