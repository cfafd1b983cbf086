#include "piola/system/manufactured_case.hpp"

#include "piola/petsc/errors.hpp"

namespace piola {

std::shared_ptr<const ManufacturedSolution> manufactured_solution(const Case& setup, int dim) {
  if (setup.manufactured == Manufactured::none) return nullptr;
  if (setup.manufactured == Manufactured::paper && dim != 2) {
    throw input_error("-manufactured paper: this solution is 2D and the mesh is 3D. Use -manufactured large.");
  }
  if (setup.solids.size() > 1) {
    throw input_error(
        "-manufactured: the solution is for one solid material. Remove the regions' own -solid_ options.");
  }
  if (setup.fluid && setup.fluid->viscosity_law) {
    throw input_error("-manufactured: the solution is for a constant viscosity. Use -fluid_model newtonian.");
  }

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
