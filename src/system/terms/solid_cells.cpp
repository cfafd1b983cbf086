#include "piola/system/terms/solid_cells.hpp"

#include <algorithm>

#include "piola/petsc/check.hpp"

namespace piola {
namespace {

VectorData force_for(const Model& model) {
  if (!model.exact) return data_of(model.setup.solid_force);
  return {[exact = model.exact](const Point& X, double t) { return exact->solid_force(X, t); }};
}

}  // namespace

SolidCells::SolidCells(const Model& model, Regime regime)
    : model_(model),
      small_strain_(regime == Regime::prestress),
      kernel_(make_solid_kernel(model.size.dim, model.size.order)),
      force_(model.size.dim, model.size.order, force_for(model)),
      operators_(model.solid_cells.size() * kernel_->operator_count()),
      closure_(2 * model.size.solid),
      prestrain_(model.size.solid),
      rows_(model.size.solid) {
  double* operators = operators_.data();
  for (const PetscInt cell : model.solid_cells) {
    kernel_->prepare(model.nodes(cell), model.solid(cell).mu * model.setup.stabilization, operators);
    operators += kernel_->operator_count();
  }
}

SolidCell SolidCells::load(const LocalState& state, PetscInt number) {
  const PetscInt cell = model_.solid_cells[number];
  const std::span<const PetscInt> closure = model_.layout.closure(cell);
  const bool prestressed = !model_.prestrain.empty();
  gather(state.values, closure, closure_.data());
  if (prestressed) gather(model_.prestrain, closure.last(model_.size.solid), prestrain_.data());
  // The prestress grows with the loads that it balances.
  for (double& value : prestrain_) value *= state.stage.load;
  return {&operators_[static_cast<std::size_t>(number) * kernel_->operator_count()],
          model_.solid(cell).material.get(),
          model_.solid(cell).density,
          &closure_[model_.size.solid],
          prestressed ? prestrain_.data() : nullptr,
          small_strain_};
}

void SolidCells::begin(const Stage& stage) {
  if (!force_) return;
  const std::size_t width = model_.size.cell_vector;
  loads_.assign(model_.solid_cells.size() * width, 0);
  for (PetscInt number = 0; number < element_count(); ++number) {
    force_.add_nodal(model_.nodes(model_.solid_cells[number]), stage.time, -stage.load, &loads_[number * width]);
  }
}

void SolidCells::add_residual(const LocalState& state, Residual& residual) {
  const std::size_t width = model_.size.cell_vector;
  for (PetscInt number = 0; number < element_count(); ++number) {
    const SolidCell cell = load(state, number);
    const std::span<const PetscInt> rows = element(number).rows;
    double* acceleration = closure_.data();
    for (std::size_t a = 0; a < width; ++a) acceleration[a] = state.stage.shift * closure_[a] + state.history[rows[a]];
    kernel_->residual(cell, acceleration, rows_.data());
    scatter_add(rows_.data(), rows, residual.rows);
    if (force_) scatter_add(&loads_[number * width], rows.first(width), residual.rows);
  }
  check(PetscLogFlops(kernel_->residual_flops() * element_count()));
}

Element SolidCells::element(PetscInt number) const {
  const std::span<const PetscInt> closure = model_.layout.closure(model_.solid_cells[number]);
  return {closure.first(model_.size.solid), closure.last(model_.size.solid), model_.size.cell_vector};
}

void SolidCells::jacobian(const LocalState& state, PetscInt number, Matrix block) {
  kernel_->jacobian(load(state, number), state.stage.shift * state.stage.shift, block);
  check(PetscLogFlops(kernel_->jacobian_flops()));
}

double SolidCells::energy(const LocalState& state) {
  double sum = 0;
  for (PetscInt number = 0; number < element_count(); ++number)
    sum += kernel_->energy(load(state, number), closure_.data());
  return sum;
}

std::vector<Tensor> SolidCells::cauchy_stress(const LocalState& state, PetscInt cell, const SamplePoints& points) {
  const auto number = std::ranges::lower_bound(model_.solid_cells, cell) - model_.solid_cells.begin();
  const SolidCell data = load(state, static_cast<PetscInt>(number));
  std::vector<Tensor> stress(points.size());
  for (int q = 0; q < points.size(); ++q)
    stress[q] = kernel_->cauchy_stress(data, &points.low_values[q * points.low_count]);
  return stress;
}

}  // namespace piola
