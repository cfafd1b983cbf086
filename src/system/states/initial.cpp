#include "piola/system/states/initial.hpp"

#include <algorithm>

#include "piola/element/nodal.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

using Field = std::function<Point(const Point&)>;

/// Projects a field on the solid's cells and facets; continuous traces take its values at their nodes. `half` is 0 for
/// the velocity and 1 for the displacement.
void project_on_solid(const Model& model, const Field& field, int half, std::span<double> values) {
  const CellSizes& size = model.size;
  const Projector on_cells(size.dim, size.dim, size.order);
  const Projector on_facets(size.dim - 1, size.dim, size.order);
  std::vector<double> nodes(size.trace_vector);
  std::vector<double> closure(size.solid);
  for (const PetscInt cell : model.solid_cells) {
    on_cells.project(model.nodes(cell), field, closure.data());
    for (int f = 0; f < size.facets; ++f) {
      double* trace = &closure[size.cell_vector + f * size.trace_vector];
      for (int a = 0; a < size.trace_vector; a += size.dim) {
        const Point X = load_point(model.nodes(cell) + model.tables.on_side[f][a / size.dim] * size.dim, size.dim);
        store_point(X, &nodes[a], size.dim);
        if (model.setup.traces == Traces::continuous) store_point(field(X), trace + a, size.dim);
      }
      if (model.setup.traces == Traces::facet) on_facets.project(nodes.data(), field, trace);
    }
    scatter(closure.data(), model.layout.closure(cell).subspan(half * size.solid, size.solid), values);
  }
}

/// A facet gets the greater of its two cells' pressures.
void set_pressure(const Model& model, const Formula& pressure, std::span<double> values) {
  const CellSizes& size = model.size;
  for (const PetscInt cell : model.fluid_cells) {
    const double value = pressure(model.centre(cell), 0);
    const std::span<const PetscInt> closure = model.layout.closure(cell);
    for (int a = 0; a < size.mesh; ++a) {
      if (a < size.velocity || a >= size.pressure_traces) values[closure[a]] = std::max(values[closure[a]], value);
    }
  }
}

}  // namespace

std::vector<double> initial_values(const Model& model) {
  const Case& setup = model.setup;
  std::vector<double> values(model.layout.local_count(), Layout::unset);
  collectively(model.mesh.comm, [&] {
    if (setup.prestress_pressure) set_pressure(model, *setup.prestress_pressure, values);
    const auto exact_velocity = [&](const Point& X) { return model.exact->displacement(X, 0).rate; };
    const auto exact_displacement = [&](const Point& X) { return model.exact->displacement(X, 0).value; };
    const auto project = [&](const Field& exact, const VectorFormula& given, int half) {
      const Field field = model.exact ? exact : [&given](const Point& X) { return given(X, 0); };
      if (model.exact || !given.is_zero()) project_on_solid(model, field, half, values);
    };
    project(exact_velocity, setup.initial_solid_velocity, 0);
    project(exact_displacement, setup.initial_displacement, 1);
  });
  for (int i = 0; i < std::ssize(model.lumped); ++i) values[model.layout.lumped(i)] = model.lumped[i].initial;
  model.layout.settle(values);
  return values;
}

void copy_pressure(const Model& model, std::span<const double> from, std::span<double> to) {
  for (PetscInt i = 0; i < model.layout.local_count(); ++i) {
    const Unknown kind = model.layout.kind(i);
    if (kind == Unknown::pressure_cell || kind == Unknown::pressure_trace) to[i] = from[i];
  }
}

}  // namespace piola
