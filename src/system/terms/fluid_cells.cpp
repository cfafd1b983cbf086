#include "piola/system/terms/fluid_cells.hpp"

#include <cassert>

#include "piola/petsc/check.hpp"

namespace piola {
namespace {

std::vector<FluidParameters> parameters_for(const Model& model, Regime regime, const Units& units) {
  const Case& setup = model.setup;
  std::vector<FluidParameters> fluids;
  for (const FluidSettings* fluid : model.fluids) {
    FluidParameters& parameters = fluids.emplace_back();
    parameters.density = fluid->density;
    parameters.stabilization = setup.fluid_stabilization;
    if (regime == Regime::projection) {
      // The penalty, which determines the tangential traces, needs a little viscosity.
      parameters.viscosity =
          1e-6 * fluid->density * units.fluid_size * units.fluid_size / units.time / setup.fluid_stabilization;
      parameters.convection = false;
    } else {
      parameters.viscosity = fluid->viscosity;
      parameters.law = fluid->viscosity_law.get();
      parameters.drag = fluid->viscosity / fluid->permeability;
      parameters.upwind = setup.upwind;
      parameters.conservative = setup.scheme == Scheme::conservative;
    }
  }
  return fluids;
}

VectorData force_for(const Model& model, Regime regime, const Units& units) {
  const auto exact = model.exact;
  const Case& setup = model.setup;
  const double density = model.fluid().density;
  if (regime == Regime::projection) {
    return {[exact, &setup, inertia = density / units.time](const Point& x, double t) {
              return inertia * (exact ? exact->velocity(x, t).value : setup.initial_velocity(x, t));
            },
            exact || setup.initial_velocity.varies_in_space()};
  }
  if (exact) return {[exact](const Point& x, double t) { return exact->fluid_force(x, t); }};
  if (setup.fluid_force.is_zero() && setup.gravity.is_zero()) return {};
  return {
      [&setup, density](const Point& x, double t) { return setup.fluid_force(x, t) + density * setup.gravity(x, t); },
      setup.fluid_force.varies_in_space() || setup.gravity.varies_in_space()};
}

/// With continuous traces, the cells' closures with each node of the velocity trace once; else empty.
std::vector<PetscInt> distinct_closures(const Model& model) {
  if (model.setup.traces != Traces::continuous) return {};
  const CellSizes& size = model.size;
  const std::vector<int> numbers = number_trace_nodes(size.dim, size.order, true);
  std::vector<PetscInt> distinct;
  for (const PetscInt cell : model.fluid_cells) {
    const std::span<const PetscInt> closure = model.layout.closure(cell);
    distinct.insert(distinct.end(), closure.begin(), closure.begin() + size.velocity_traces);
    const std::size_t first = distinct.size();
    for (int a = 0; a < size.facets * size.trace_vector; ++a) {
      const std::size_t place = first + numbers[a / size.dim] * size.dim + a % size.dim;
      if (place == distinct.size()) distinct.push_back(closure[size.velocity_traces + a]);
      assert(distinct[place] == closure[size.velocity_traces + a]);
    }
    distinct.insert(distinct.end(), closure.begin() + size.pressure_traces, closure.end());
  }
  distinct.shrink_to_fit();
  return distinct;
}

}  // namespace

FluidCells::FluidCells(const Model& model, Regime regime, const Units& units)
    : model_(model),
      fluids_(parameters_for(model, regime, units)),
      force_(force_for(model, regime, units)),
      varying_force_(model.size.dim, model.size.order, force_.varies_in_space ? force_ : VectorData{}),
      shape_derivatives_(model.moving && model.setup.shape_derivatives.value_or(true)),
      distinct_closures_(distinct_closures(model)),
      kernel_(make_fluid_kernel(model.size.dim, model.size.order, model.setup.traces == Traces::continuous)),
      batch_(model.size),
      results_(model.size.mesh),
      moved_(model.size.cell_vector),
      loads_(model.size.cell_vector) {}

void FluidCells::load_velocity(const LocalState& state, const CellBatch& cells) {
  const CellSizes& size = model_.size;
  for (int lane = 0; lane < lane_count; ++lane) batch_.fluid[lane] = &parameters(cells.cell(lane));
  cells.gather_nodes(batch_.nodes);
  cells.gather(state.values, size.velocity, size.cell_vector, &batch_.state[size.velocity]);
  if (model_.moving) cells.gather(state.values, size.mesh, size.cell_vector, &batch_.state[size.mesh]);
}

void FluidCells::load(const LocalState& state, const CellBatch& cells) {
  const CellSizes& size = model_.size;
  load_velocity(state, cells);
  batch_.shift = state.stage.shift;
  cells.gather(state.values, 0, size.velocity, batch_.state.data());
  cells.gather(state.values, size.velocity_traces, size.mesh - size.velocity_traces,
               &batch_.state[size.velocity_traces]);
  cells.gather(state.history, size.velocity, size.cell_vector, &batch_.history[size.velocity]);
  if (model_.moving) cells.gather(state.history, size.mesh, size.cell_vector, &batch_.history[size.mesh]);
}

void FluidCells::set_uniform_force(const Stage& stage) {
  if (force_ && !force_.varies_in_space) batch_.force = stage.load * force_.at({}, stage.time);
}

const double* FluidCells::moved_nodes(const LocalState& state, PetscInt cell) {
  gather(state.values, model_.layout.closure(cell).last(moved_.size()), moved_.data());
  for (std::size_t a = 0; a < moved_.size(); ++a) moved_[a] += model_.nodes(cell)[a];
  return moved_.data();
}

void FluidCells::add_residual(const LocalState& state, Residual& residual) {
  const CellSizes& size = model_.size;
  set_uniform_force(state.stage);
  for (std::size_t first = 0; first < model_.fluid_cells.size(); first += lane_count) {
    const CellBatch cells(model_, model_.fluid_cells, first);
    load(state, cells);
    const int folded = kernel_->residual(batch_, results_.data());
    if (folded >= 0) residual.folded_cell = cells.cell(folded);
    for (int lane = 0; lane < cells.count() && folded < 0; ++lane) {
      scatter_add(results_, lane, cells.closure(lane), residual.entries);
      if (!varying_force_) continue;
      std::ranges::fill(loads_, 0);
      varying_force_.add_piola(moved_nodes(state, cells.cell(lane)), state.stage.time, -state.stage.load,
                               loads_.data());
      scatter_add(loads_.data(), {cells.closure(lane) + size.velocity, loads_.size()}, residual.entries);
    }
  }
  check(PetscLogFlops(kernel_->residual_flops() * element_count()));
}

Element FluidCells::element(PetscInt number) const {
  const std::size_t width = distinct_closures_.size() / model_.fluid_cells.size();
  const std::span<const PetscInt> closure = width > 0 ? std::span(distinct_closures_).subspan(number * width, width)
                                                      : model_.layout.closure(model_.fluid_cells[number]);
  const std::span<const PetscInt> equations = closure.first(closure.size() - model_.size.cell_vector);
  return {equations, shape_derivatives_ ? closure : equations, model_.size.velocity_traces};
}

void FluidCells::jacobian(const LocalState& state, PetscInt number, Matrix block) {
  const CellSizes& size = model_.size;
  const int lane = static_cast<int>(number % lane_count);
  if (cursor_.needs_batch(number)) {
    set_uniform_force(state.stage);
    load(state, CellBatch(model_, model_.fluid_cells, number - lane));
    kernel_->linearise(batch_, shape_derivatives_);
  }
  kernel_->jacobian(lane, block);
  if (varying_force_ && shape_derivatives_) {
    varying_force_.add_piola_derivative(moved_nodes(state, model_.fluid_cells[number]), state.stage.time,
                                        -state.stage.load,
                                        block.block(size.velocity, block.rows, size.cell_vector, size.cell_vector));
  }
  check(PetscLogFlops(kernel_->jacobian_flops(shape_derivatives_)));
}

void FluidCells::momenta(const LocalState& state, std::span<double> local) {
  const CellSizes& size = model_.size;
  for (std::size_t first = 0; first < model_.fluid_cells.size(); first += lane_count) {
    const CellBatch cells(model_, model_.fluid_cells, first);
    load_velocity(state, cells);
    kernel_->momenta(batch_, results_.data());
    for (int lane = 0; lane < cells.count(); ++lane) {
      for (int a = 0; a < size.cell_vector; ++a) local[cells.closure(lane)[size.velocity + a]] = results_[a][lane];
    }
  }
}

double FluidCells::kinetic_energy(const LocalState& state) {
  const CellSizes& size = model_.size;
  double sum = 0;
  for (std::size_t first = 0; first < model_.fluid_cells.size(); first += lane_count) {
    const CellBatch cells(model_, model_.fluid_cells, first);
    load_velocity(state, cells);
    kernel_->momenta(batch_, results_.data());
    const Pack doubled = combine(&batch_.state[size.velocity], results_.data(), size.cell_vector);
    for (int lane = 0; lane < cells.count(); ++lane) sum += doubled[lane];
  }
  return sum / 2;
}

void FluidCells::cell_residuals(const LocalState& state, std::span<const PetscInt> cells, std::span<double> residuals) {
  set_uniform_force(state.stage);
  double* next = residuals.data();
  for (std::size_t first = 0; first < cells.size(); first += lane_count) {
    const CellBatch batch(model_, cells, first);
    load(state, batch);
    kernel_->residual(batch_, results_.data());
    for (int lane = 0; lane < batch.count(); ++lane) {
      for (const Pack& entry : results_) *next++ = entry[lane];
    }
  }
}

void FluidCells::viscous_stress(const LocalState& state, std::span<const PetscInt> cells, std::span<Tensor> stress) {
  for (std::size_t first = 0; first < cells.size(); first += lane_count) {
    const CellBatch batch(model_, cells, first);
    load(state, batch);
    kernel_->viscous_stress(batch_, batch.count(), &stress[first * model_.size.low_nodes]);
  }
}

}  // namespace piola
