#include "piola/system/terms/fluid_cells.hpp"

#include "piola/petsc/check.hpp"

namespace piola {
namespace {

FluidParameters parameters_for(const Model& model, Regime regime, const Units& units) {
  const Case& setup = model.setup;
  const FluidSettings& fluid = model.fluid();
  if (regime != Regime::projection) {
    return {fluid.density,
            fluid.viscosity,
            fluid.viscosity_law.get(),
            setup.fluid_stabilization,
            setup.upwind,
            setup.scheme == Scheme::conservative};
  }
  // A trace of viscosity ties the traces to the cells.
  const double viscosity =
      1e-6 * fluid.density * units.fluid_size * units.fluid_size / units.time / setup.fluid_stabilization;
  return {.density = fluid.density,
          .viscosity = viscosity,
          .stabilization = setup.fluid_stabilization,
          .convection = false};
}

VectorData force_for(const Model& model, Regime regime, const Units& units) {
  const auto exact = model.exact;
  if (regime != Regime::projection) {
    return exact ? VectorData{[exact](const Point& x, double t) { return exact->fluid_force(x, t); }}
                 : data_of(model.setup.fluid_force);
  }
  return {[exact, &model, inertia = model.fluid().density / units.time](const Point& x, double t) {
    return inertia * (exact ? exact->velocity(x, t).value : model.setup.initial_velocity(x, t));
  }};
}

}  // namespace

FluidCells::FluidCells(const Model& model, Regime regime, const Units& units)
    : model_(model),
      fluid_(parameters_for(model, regime, units)),
      kernel_(make_fluid_kernel(model.size.dim, model.size.order)),
      force_(model.size.dim, model.size.order, force_for(model, regime, units)),
      with_shape_(model.moving && model.setup.shape_derivatives.value_or(true)),
      closures_(2 * FluidKernel::batch_size * model.size.fluid),
      rows_(FluidKernel::batch_size * model.size.mesh),
      moved_(model.size.cell_vector) {}

FluidCells::Batch FluidCells::load(const LocalState& state, std::span<const PetscInt> cells) {
  const int width = model_.size.fluid;
  fluid_.shift = state.stage.shift;
  for (std::size_t lane = 0; lane < cells.size(); ++lane) {
    double* closure = &closures_[2 * lane * width];
    gather(state.values, model_.layout.closure(cells[lane]), closure);
    gather(state.history, model_.layout.closure(cells[lane]), closure + width);
    batch_[lane] = {model_.nodes(cells[lane]), closure, closure + width};
  }
  return {batch_.data(), cells.size()};
}

void FluidCells::for_batches(const LocalState& state,
                             const std::function<void(std::span<const PetscInt>, Batch)>& work) {
  for (std::span<const PetscInt> left = model_.fluid_cells; !left.empty();) {
    const std::span<const PetscInt> cells = left.first(std::min(left.size(), batch_.size()));
    work(cells, load(state, cells));
    left = left.subspan(cells.size());
  }
}

const double* FluidCells::moved_nodes(const FluidCell& cell) {
  for (std::size_t a = 0; a < moved_.size(); ++a) moved_[a] = cell.nodes[a] + cell.state[model_.size.mesh + a];
  return moved_.data();
}

void FluidCells::add_residual(const LocalState& state, Residual& residual) {
  const CellSizes& size = model_.size;
  for_batches(state, [&](std::span<const PetscInt> cells, Batch batch) {
    const int folded = kernel_->residuals(fluid_, batch, rows_.data());
    if (folded >= 0) residual.folded_cell = cells[folded];
    for (std::size_t lane = 0; lane < cells.size() && folded < 0; ++lane) {
      double* rows = &rows_[lane * size.mesh];
      if (force_) force_.add_piola(moved_nodes(batch[lane]), state.stage.time, -state.stage.load, rows + size.velocity);
      scatter_add(rows, model_.layout.closure(cells[lane]).first(size.mesh), residual.rows);
    }
  });
  check(PetscLogFlops(kernel_->residual_flops() * element_count()));
}

Element FluidCells::element(PetscInt number) const {
  const std::span<const PetscInt> closure = model_.layout.closure(model_.fluid_cells[number]);
  const std::span<const PetscInt> rows = closure.first(model_.size.mesh);
  return {rows, with_shape_ ? closure : rows, model_.size.velocity_traces};
}

void FluidCells::jacobian(const LocalState& state, PetscInt number, Matrix block) {
  const CellSizes& size = model_.size;
  const FluidCell& cell = load(state, {&model_.fluid_cells[number], 1})[0];
  kernel_->jacobian(fluid_, cell, block);
  if (force_ && with_shape_) {
    force_.add_piola_slopes(moved_nodes(cell), state.stage.time, -state.stage.load,
                            block.block(size.velocity, size.mesh, size.cell_vector, size.cell_vector));
  }
  check(PetscLogFlops(kernel_->jacobian_flops(with_shape_)));
}

void FluidCells::momenta(const LocalState& state, std::span<double> local) {
  const CellSizes& size = model_.size;
  for_batches(state, [&](std::span<const PetscInt> cells, Batch batch) {
    kernel_->momenta(fluid_, batch, rows_.data());
    for (std::size_t lane = 0; lane < cells.size(); ++lane) {
      scatter(&rows_[lane * size.cell_vector],
              model_.layout.closure(cells[lane]).subspan(size.velocity, size.cell_vector), local);
    }
  });
}

double FluidCells::kinetic_energy(const LocalState& state) {
  double sum = 0;
  for_batches(state, [&](std::span<const PetscInt>, Batch batch) { sum += kernel_->kinetic_energy(fluid_, batch); });
  return sum;
}

std::span<const double> FluidCells::cell_residual(const LocalState& state, PetscInt cell) {
  const Batch batch = load(state, {&cell, 1});
  kernel_->residuals(fluid_, batch, rows_.data());
  return {rows_.data(), static_cast<std::size_t>(model_.size.mesh)};
}

std::vector<Tensor> FluidCells::viscous_stress(const LocalState& state, PetscInt cell) {
  std::vector<Tensor> stress(model_.size.low_nodes);
  const Batch batch = load(state, {&cell, 1});
  kernel_->viscous_stress(fluid_, batch[0], stress.data());
  return stress;
}

}  // namespace piola
