#include "piola/system/terms/solid_cells.hpp"

#include <algorithm>

#include "piola/petsc/check.hpp"
#include "piola/system/properties/solid_properties.hpp"

namespace piola {
namespace {

VectorData force_for(const Model& model) {
  if (!model.exact) return data_of(model.setup.solid_force);
  return {[exact = model.exact](const Point& X, double t) { return exact->solid_force(X, t); }};
}

/// The configuration from which the strain is measured. A linear law does not tell the unloaded shape from the meshed
/// one, so for it a prestress does the same.
Reference reference_of(const Model& model, Regime regime, const SolidLaw& law) {
  const bool unloaded = finds_unloaded_shape(model.setup.solids) && !law.traits.is_linear;
  if (regime == Regime::prestress) return unloaded ? Reference::finding_unloaded : Reference::finding_prestress;
  if (model.prestrain.empty()) return Reference::stress_free;
  return unloaded ? Reference::predeformed : Reference::prestressed;
}

/// A linear law cannot buckle, and continuous traces tie the cells together at their nodes.
bool stiffens_penalty(const Model& model, const SolidLaw& law) {
  return !law.traits.is_linear && model.setup.traces == Traces::facet;
}

bool has_symmetric_tangents(const Model& model, Regime regime) {
  return std::ranges::all_of(model.setup.solids, [&](const SolidSettings& solid) {
    const SolidLaw& law = *solid.formulas->law;
    return law.traits.is_symmetric && !stiffens_penalty(model, law) &&
           reference_of(model, regime, law) != Reference::finding_unloaded;
  });
}

}  // namespace

SolidCells::SolidCells(const Model& model, Regime regime)
    : model_(model),
      properties_(model.solid_properties),
      regime_(regime),
      is_symmetric_(has_symmetric_tangents(model, regime)),
      kernel_(make_solid_kernel(model.size.dim, model.size.order, model.setup.traces == Traces::continuous)),
      width_(static_cast<std::size_t>(kernel_->operators().columns) * model.size.dim),
      force_(model.size.dim, model.size.order, force_for(model)),
      operator_starts_{0},
      displacement_(width_),
      velocity_(width_),
      prestrain_(width_),
      acceleration_(model.size.cell_vector),
      residual_(width_) {
  const SolidProperties& properties = *properties_;
  for (PetscInt number = 0; number < element_count(); ++number) {
    const double penalty = properties.mean(number, &MaterialData::mu) * model.setup.stabilization;
    kernel_->operators().append(model.nodes(model.solid_cells[number]), penalty, properties.data(number), operators_);
    operator_starts_.push_back(operators_.size());
  }
  operators_.shrink_to_fit();
  if (model.setup.traces == Traces::continuous) list_distinct_unknowns();
}

bool SolidCells::can_stiffen() const {
  return std::ranges::any_of(model_.setup.solids, [this](const SolidSettings& solid) {
    return stiffens_penalty(model_, *solid.formulas->law);
  });
}

void SolidCells::list_distinct_unknowns() {
  const CellSizes& size = model_.size;
  distinct_.resize(2 * width_ * model_.solid_cells.size());
  PetscInt* to = distinct_.data();
  for (const PetscInt cell : model_.solid_cells) {
    const PetscInt* from = model_.layout.closure(cell).data();
    // The velocities, then the displacements.
    for (int field = 0; field < 2; ++field, to += width_) {
      std::copy_n(from, size.cell_vector, to);
      from += size.cell_vector;
      for (int f = 0; f < size.facets; ++f) {
        for (int n = 0; n < size.trace_nodes; ++n, from += size.dim) {
          std::copy_n(from, size.dim, to + kernel_->operators().trace_column(f, n) * size.dim);
        }
      }
    }
  }
}

Element SolidCells::element(PetscInt number) const {
  const std::span<const PetscInt> unknowns = distinct_.empty()
                                                 ? model_.layout.closure(model_.solid_cells[number])
                                                 : std::span(distinct_).subspan(2 * width_ * number, 2 * width_);
  return {unknowns.first(width_), unknowns.last(width_), model_.size.cell_vector};
}

SolidCell SolidCells::load(const LocalState& state, PetscInt number) {
  const SolidProperties& properties = *properties_;
  const SolidLaw& law = properties.law(number);
  const Element unknowns = element(number);
  const std::size_t start = operator_starts_[number];
  SolidCell cell{.operators = std::span(operators_).subspan(start, operator_starts_[number + 1] - start),
                 .law = &law,
                 .data = properties.data(number),
                 .reference = reference_of(model_, regime_, law),
                 .stiffens_penalty = stiffening_ && stiffens_penalty(model_, law),
                 .shift = state.stage.shift,
                 .displacement = displacement_.data(),
                 .velocity = velocity_.data()};
  gather(state.values, unknowns.columns, displacement_.data());
  gather(state.values, unknowns.rows.first(law.traits.uses_rate ? width_ : unknowns.own), velocity_.data());
  if (law.traits.uses_rate) {
    cell.retardation = properties.mean(number, &MaterialData::viscosity) / properties.mean(number, &MaterialData::mu);
  }
  if (cell.reference == Reference::prestressed || cell.reference == Reference::predeformed) {
    gather(model_.prestrain, unknowns.columns, prestrain_.data());
    // The prestrain grows with the loads that it balances.
    for (double& value : prestrain_) value *= state.stage.load;
    cell.prestrain = prestrain_.data();
  }
  return cell;
}

void SolidCells::find_gravity(const Stage& stage) {
  const VectorFormula& gravity = model_.setup.gravity;
  const int dim = model_.size.dim;
  gravity_.clear();
  for (const PetscInt cell : model_.solid_cells) {
    for (int n = 0; n < model_.size.nodes; ++n) {
      const Point value = stage.load * gravity(load_point(model_.nodes(cell) + n * dim, dim), stage.time);
      gravity_.insert(gravity_.end(), value.begin(), value.begin() + dim);
    }
    if (!gravity.varies_in_space()) return;
  }
}

void SolidCells::begin(const Stage& stage) {
  if (!model_.setup.gravity.is_zero()) find_gravity(stage);
  if (!force_) return;
  const std::size_t own = model_.size.cell_vector;
  loads_.assign(model_.solid_cells.size() * own, 0);
  for (PetscInt number = 0; number < element_count(); ++number) {
    force_.add_nodal(model_.nodes(model_.solid_cells[number]), stage.time, -stage.load, &loads_[number * own]);
  }
}

void SolidCells::add_residual(const LocalState& state, Residual& residual) {
  const std::size_t own = model_.size.cell_vector;
  for (PetscInt number = 0; number < element_count(); ++number) {
    const SolidCell cell = load(state, number);
    const std::span<const PetscInt> equations = element(number).rows;
    for (std::size_t a = 0; a < own; ++a) acceleration_[a] = cell.shift * velocity_[a] + state.history[equations[a]];
    // The weight -(rho_s g, z) joins the inertia, whose operator has the density.
    if (!gravity_.empty()) {
      const double* gravity = &gravity_[gravity_.size() > own ? number * own : 0];
      for (std::size_t a = 0; a < own; ++a) acceleration_[a] -= gravity[a];
    }
    if (!kernel_->residual(cell, acceleration_.data(), residual_.data())) {
      residual.folded_cell = model_.solid_cells[number];
      return;
    }
    scatter_add(residual_.data(), equations, residual.entries);
    if (force_) scatter_add(&loads_[number * own], equations.first(own), residual.entries);
  }
  check(PetscLogFlops(kernel_->residual_flops() * element_count()));
}

void SolidCells::jacobian(const LocalState& state, PetscInt number, Matrix block) {
  kernel_->jacobian(load(state, number), block);
  check(PetscLogFlops(kernel_->jacobian_flops()));
}

double SolidCells::energy(const LocalState& state) {
  double sum = 0;
  for (PetscInt number = 0; number < element_count(); ++number) sum += kernel_->energy(load(state, number));
  return sum;
}

void SolidCells::sample(const LocalState& state, PetscInt cell, const SamplePoints& points,
                        std::span<SolidSample> samples) {
  const auto number =
      static_cast<PetscInt>(std::ranges::lower_bound(model_.solid_cells, cell) - model_.solid_cells.begin());
  kernel_->sample(load(state, number), points, properties_->data(number, points, sampled_data_), samples);
}

}  // namespace piola
