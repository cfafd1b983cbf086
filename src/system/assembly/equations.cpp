#include "piola/system/assembly/equations.hpp"

#include <algorithm>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/terms/inlets.hpp"
#include "piola/system/terms/links.hpp"
#include "piola/system/terms/lumped_equations.hpp"
#include "piola/system/terms/mesh_cells.hpp"
#include "piola/system/terms/rotated_seam.hpp"
#include "piola/system/terms/surfaces.hpp"

namespace piola {

Equations::Equations(const Model& model, Regime regime)
    : model_(model),
      regime_(regime),
      units_(model, regime),
      constraints_(model, regime),
      boundary_values_(model, regime, units_, constraints_),
      fluid_(std::make_shared<FluidCells>(model, regime, units_)),
      solid_(std::make_shared<SolidCells>(model, regime)),
      surfaces_(std::make_shared<Surfaces>(model, regime)),
      targets_(model.layout.local_count()) {
  if (solves_solid(regime) && model.has_solid()) terms_.push_back(solid_);
  if (solves_fluid(regime) && model.has_fluid()) {
    terms_.push_back(without_coupled_inlets(fluid_, constraints_));
    if (model.moving) terms_.push_back(std::make_shared<MeshCells>(model));
    terms_.push_back(std::make_shared<Links>(model, regime, units_));
  }
  terms_.push_back(without_coupled_inlets(surfaces_, constraints_));
  if (solves_lumped(regime) && !model.lumped.empty()) {
    terms_.push_back(std::make_shared<LumpedEquations>(model));
    terms_.push_back(std::make_shared<CoupledInlets>(model, units_, boundary_values_.inlets()));
  }
  for (auto& term : terms_) term = without_images(term, model);
  for (const auto& term : terms_) events_.emplace_back(std::string(term->name()) + "Residual");
  current_.values = current_.history = residual_.entries = targets_;
}

Owned<Vec> Equations::create_state() const {
  Owned<Vec> state;
  check(VecCreateMPI(model_.mesh.comm, model_.layout.state_count(), PETSC_DETERMINE, state.out()));
  return state;
}

double Equations::displacement_derivative() const {
  if (is_static(regime_)) return units_.time;
  return regime_ == Regime::transient ? 1 / current_.stage.shift : 0;
}

void Equations::expand(Vec state, std::vector<double>& values) const {
  const ReadEntries scaled(state);
  values.resize(targets_.size());
  for (std::size_t i = 0; i < scaled.size(); ++i) values[i] = units_.unknowns[i] * scaled[i];
  model_.layout.update_vector_ghosts(values);
}

std::vector<double> Equations::physical(Vec state) const {
  std::vector<double> values;
  expand(state, values);
  for (const auto& [displacement, velocity] : model_.layout.displacement_pairs())
    values[velocity] *= velocity_derivative();
  model_.layout.update_images(values);
  return values;
}

void Equations::store(std::span<const double> values, Vec state) const {
  const WriteEntries scaled(state);
  for (std::size_t i = 0; i < scaled.size(); ++i) scaled[i] = values[i] / units_.unknowns[i];
  for (const auto& [displacement, velocity] : model_.layout.displacement_pairs()) {
    if (is_static(regime_) && displacement < std::ssize(scaled)) scaled[velocity] = scaled[displacement];
  }
}

void Equations::begin(const Stage& stage, Vec history, Vec guess) {
  const Layout& layout = model_.layout;
  current_.stage = stage;
  if (history != nullptr) expand(history, current_.history);
  std::vector<double>& values = current_.values;
  expand(guess, values);

  for (int i = 0; i < layout.lumped_count() && regime_ == Regime::prestress; ++i) {
    values[layout.lumped(i)] = model_.lumped[i].initial;
  }

  // A constrained unknown is 0 unless the regime holds it or a condition sets it.
  std::ranges::fill(targets_, 0);
  for (const PetscInt i : constraints_.fixed()) targets_[i] = is_held_in(regime_, layout.kind(i)) ? values[i] : 0;
  constraints_.impose(targets_, values);
  layout.update_images(values);
  boundary_values_.apply(current_);
  const double factor = displacement_derivative();
  for (const auto& [displacement, velocity] : layout.displacement_pairs()) {
    targets_[displacement] = factor == 0 ? values[displacement] : -factor * current_.history[displacement];
    if (constraints_.is_dirichlet(velocity))
      values[velocity] = (values[displacement] - targets_[displacement]) / factor;
  }
  constraints_.take_targets(values, targets_);
  constraints_.impose(targets_, values);
  for (const auto& [displacement, velocity] : layout.displacement_pairs()) {
    values[displacement] = factor * values[velocity] + targets_[displacement];
  }
  layout.update_images(values);
  store(values, guess);
  collectively(model_.mesh.comm, [&] {
    for (const auto& term : terms_) term->begin(stage);
  });
}

const LocalState& Equations::evaluate(Vec state) {
  std::vector<double>& values = current_.values;
  expand(state, values);
  constraints_.impose(targets_, values);
  if (boundary_values_.depend_on_mesh()) {
    model_.layout.update_images(values);
    // The Jacobian leaves out this dependence of the Dirichlet data on the mesh.
    boundary_values_.apply_to_fluid(current_);
    constraints_.take_targets(values, targets_);
    constraints_.impose(targets_, values);
  }
  const double factor = displacement_derivative();
  for (const auto& [displacement, velocity] : model_.layout.displacement_pairs()) {
    values[displacement] = factor * values[velocity] + targets_[displacement];
    values[velocity] *= velocity_derivative();
  }
  model_.layout.update_images(values);
  return current_;
}

std::optional<Point> Equations::residual(Vec state, Vec result) {
  const MPI_Comm comm = model_.mesh.comm;
  evaluate(state);
  std::ranges::fill(residual_.entries, 0);
  residual_.folded_cell = -1;
  collectively(comm, [&] {
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      const Event::Scope scope(events_[t]);
      terms_[t]->add_residual(current_, residual_);
    }
  });
  if (on_any_rank(comm, residual_.folded_cell >= 0)) {
    std::vector<double> found;
    if (const PetscInt cell = residual_.folded_cell; cell >= 0) {
      const Point centre = model_.centre(cell);
      found = {centre[0], centre[1], centre[2], static_cast<double>(model_.mesh.cells[cell].region)};
    }
    found = gather_everywhere(comm, found);
    folded_region_ = static_cast<Region>(found[3]);
    return load_point(found.data(), 3);
  }
  model_.layout.sum_vector_ghosts(residual_.entries);
  write_residual(state, result);
  return std::nullopt;
}

void Equations::write_residual(Vec state, Vec result) const {
  const int dim = model_.size.dim;
  const PetscInt owned = model_.layout.state_count();
  const ReadEntries x(state);
  const WriteEntries f(result);
  for (PetscInt i = 0; i < owned; ++i) f[i] = units_.equations[i] * residual_.entries[i];
  for (const PetscInt i : constraints_.fixed()) {
    if (i < owned) f[i] = x[i] - targets_[i] / units_.unknowns[i];
  }
  for (const auto& [first, free] : constraints_.slips()) {
    if (first >= owned) continue;
    const Point miss = load_point(&x[first], dim) - (1 / units_.unknowns[first]) * load_point(&targets_[first], dim);
    store_point(free * (load_point(&f[first], dim) - miss) + miss, &f[first], dim);
  }
  const double factor = displacement_derivative() / units_.time;
  for (const auto& [displacement, velocity] : model_.layout.displacement_pairs()) {
    if (displacement >= owned) continue;
    f[displacement] = x[displacement] - (factor * x[velocity] + targets_[displacement] / units_.unknowns[displacement]);
  }
}

void Equations::conserved_form(Vec state, Vec result) {
  LocalState local{current_.stage, physical(state), current_.history};
  std::vector<double> conserved = local.values;
  fluid_->momenta(local, conserved);
  store(conserved, result);
}

}  // namespace piola
