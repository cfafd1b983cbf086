#include "piola/system/numbering/units.hpp"

#include <cmath>

#include "piola/petsc/collective.hpp"

namespace piola {

double geometric_mean(MPI_Comm comm, const std::vector<PetscInt>& cells, const std::function<double(PetscInt)>& value) {
  std::array<double, 2> sums{0, static_cast<double>(cells.size())};
  for (const PetscInt cell : cells) sums[0] += std::log(value(cell));
  reduce_in_place(comm, sums, MPI_SUM);
  return sums[1] > 0 ? std::exp(sums[0] / sums[1]) : 1;
}

Units::Units(const Model& model, Regime regime) {
  const MPI_Comm comm = model.mesh.comm;
  const int dim = model.size.dim;
  const auto size_of_cell = [&model](PetscInt cell) { return model.cell_size(cell); };
  const auto in_solid = [&](double SolidSettings::*property) {
    return geometric_mean(comm, model.solid_cells, [&](PetscInt cell) { return model.solid(cell).*property; });
  };
  fluid_size = geometric_mean(comm, model.fluid_cells, size_of_cell);
  const double solid_size = geometric_mean(comm, model.solid_cells, size_of_cell);
  const double shear_modulus = in_solid(&SolidSettings::mu);
  const double solid_density = model.setup.time.steady ? 0 : in_solid(&SolidSettings::density);
  const FluidSettings& fluid = model.fluid();

  if (!model.setup.time.steady) {
    time = model.setup.time.step;
  } else if (model.has_fluid()) {
    const double length = fluid_size * std::pow(static_cast<double>(model.mesh.fluid_cell_count), 1.0 / dim);
    time = model.has_solid() ? length * std::sqrt(fluid.density / shear_modulus)
                             : length * length * fluid.density / fluid.viscosity;
  }

  // An estimate of the diagonal entry of a velocity trace, from the penalty and the inertia.
  const auto diagonal = [&](double size, double penalty, double density) {
    const double inertia = is_static(regime) ? 0 : density * size * size / time;
    return std::pow(size, dim - 2) * (penalty + inertia);
  };
  const double in_fluid =
      model.has_fluid() ? diagonal(fluid_size, model.setup.fluid_stabilization * fluid.viscosity, fluid.density) : 0;
  const double on_solid =
      in_fluid + diagonal(solid_size, model.setup.stabilization * (shear_modulus * time), solid_density);
  const double velocity = 1 / std::sqrt(model.has_fluid() ? in_fluid : on_solid);
  const double solid_velocity = 1 / std::sqrt(on_solid);
  const double pressure = 1 / (velocity * std::pow(fluid_size, dim - 1));
  by_kind = {velocity, pressure, solid_velocity, time * velocity,       pressure,
             velocity, pressure, solid_velocity, time * solid_velocity, 0};

  const Layout& layout = model.layout;
  for (PetscInt i = 0; i < layout.local_count(); ++i) {
    const Unknown kind = layout.kind(i);
    // These equations are in the units of their unknowns; the others are forces and flow rates.
    const bool own_unit = kind == Unknown::mesh || kind == Unknown::displacement;
    unknowns.push_back(of(kind));
    equations.push_back(own_unit ? 1 / of(kind) : of(kind));
  }
  // Before the Piola map, a cell's velocity has the dimension of a flow rate.
  for (const PetscInt cell : model.fluid_cells) {
    const double flow = velocity * std::pow(model.cell_size(cell), dim - 1);
    for (const PetscInt i : layout.closure(cell).subspan(model.size.velocity, model.size.cell_vector)) {
      unknowns[i] = equations[i] = flow;
    }
  }
  const double flow_rate = velocity * std::pow(model.has_fluid() ? fluid_size : solid_size, dim - 1);
  const std::vector<LumpedScale> scales = lumped_scales(model, flow_rate, time, is_static(regime));
  for (int i = 0; i < layout.lumped_count(); ++i) {
    unknowns[layout.lumped(i)] = scales[i].unknown;
    equations[layout.lumped(i)] = 1 / scales[i].equation;
  }
}

}  // namespace piola
