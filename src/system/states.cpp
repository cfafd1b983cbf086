#include "piola/system/states.hpp"

#include <algorithm>
#include <limits>

#include "piola/element/nodal.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

using Field = std::function<Point(const Point&)>;

/// Projects a field on the solid's cells and facets. `half` is 0 for the velocity and 1 for the displacement.
void project_on_solid(const Model& model, const Field& field, int half, std::span<double> values) {
  const CellSizes& size = model.size;
  const Projector on_cells(size.dim, size.dim, size.order);
  const Projector on_facets(size.dim - 1, size.dim, size.order);
  std::vector<double> nodes(size.trace_vector);
  for (const PetscInt cell : model.solid_cells) {
    const PetscInt* closure = &model.layout.closure(cell)[half * size.solid];
    on_cells.project(model.nodes(cell), field, &values[closure[0]]);
    for (int f = 0; f < size.facets; ++f) {
      for (int a = 0; a < size.trace_vector; ++a) {
        nodes[a] = model.nodes(cell)[model.tables.on_side[f][a / size.dim] * size.dim + a % size.dim];
      }
      on_facets.project(nodes.data(), field, &values[closure[size.cell_vector + f * size.trace_vector]]);
    }
  }
}

}  // namespace

std::vector<double> initial_values(const Model& model) {
  const Case& setup = model.setup;
  std::vector<double> values(model.layout.local_count(), Layout::unset);
  collectively(model.mesh.comm, [&] {
    if (model.exact) {
      project_on_solid(
          model, [&](const Point& X) { return model.exact->displacement(X, 0).rate; }, 0, values);
      project_on_solid(
          model, [&](const Point& X) { return model.exact->displacement(X, 0).value; }, 1, values);
      return;
    }
    int half = 0;
    for (const VectorFormula* field : {&setup.initial_solid_velocity, &setup.initial_displacement}) {
      if (!field->is_zero())
        project_on_solid(
            model, [field](const Point& X) { return (*field)(X, 0); }, half, values);
      ++half;
    }
  });
  for (int i = 0; i < std::ssize(model.lumped); ++i) values[model.layout.lumped(i)] = model.lumped[i].initial;
  model.layout.settle(values);
  return values;
}

bool needs_projection(const Model& model, std::span<const double> initial) {
  if (!model.has_fluid()) return false;
  const int dim = model.size.dim;
  bool moves = !model.setup.initial_velocity.is_zero();
  collectively(model.mesh.comm, [&] {
    for (const Side& side : model.sides) {
      for (int a = 0; a < model.size.trace_vector; ++a) {
        moves = moves ||
                (side.on(Border::interface) && (initial[side.velocity[a]] != 0 || initial[side.displacement[a]] != 0));
        const Condition* motion = model.setup.time.steady ? nullptr : side.rule->motion;
        moves = moves || (motion != nullptr && norm(motion->vector(load_point(&side.nodes[a - a % dim], dim), 0)) != 0);
      }
    }
    for (const PetscInt cell : model.fluid_cells) {
      moves = moves || (model.exact && norm(model.exact->velocity(model.centre(cell), 0).value) != 0);
    }
  });
  return on_any_rank(model.mesh.comm, moves);
}

void set_initial_pressure(const Model& model, std::span<double> values) {
  const CellSizes& size = model.size;
  const std::optional<Formula>& pressure = model.setup.prestress_pressure;
  std::vector<double> pressures(values.size(), Layout::unset);
  collectively(model.mesh.comm, [&] {
    for (const PetscInt cell : model.fluid_cells) {
      const double value = pressure ? (*pressure)(model.centre(cell), 0) : 0;
      const std::span<const PetscInt> closure = model.layout.closure(cell);
      for (int a = 0; a < size.mesh; ++a) {
        if (a < size.velocity || a >= size.pressure_traces)
          pressures[closure[a]] = std::max(pressures[closure[a]], value);
      }
    }
  });
  model.layout.combine(pressures, MPI_MAX);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = pressures[i] == Layout::unset ? values[i] : pressures[i];
}

}  // namespace piola
