#include "piola/system/equations.hpp"

#include <algorithm>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/terms/links.hpp"
#include "piola/system/terms/mesh_cells.hpp"
#include "piola/system/terms/surfaces.hpp"

namespace piola {

Equations::Equations(const Model& model, Regime regime)
    : model_(model),
      regime_(regime),
      units_(model, regime),
      constraints_(model, regime),
      boundary_values_(model, regime, units_),
      fluid_(std::make_shared<FluidCells>(model, regime, units_)),
      solid_(std::make_shared<SolidCells>(model, regime)),
      targets_(model.layout.local_count()) {
  if (solves_solid(regime) && model.has_solid()) terms_.push_back(solid_);
  if (solves_fluid(regime) && model.has_fluid()) {
    terms_.push_back(fluid_);
    if (model.moving) terms_.push_back(std::make_shared<MeshCells>(model));
    terms_.push_back(std::make_shared<Links>(model, regime, units_));
  }
  terms_.push_back(std::make_shared<Surfaces>(model, regime, units_));
  for (const auto& term : terms_) events_.emplace_back(std::string(term->name()) + "Residual");
  current_.values = current_.history = residual_.rows = targets_;
}

Owned<Vec> Equations::create_state() const {
  Owned<Vec> state;
  check(VecCreateMPI(model_.mesh.comm, model_.layout.state_count(), PETSC_DETERMINE, state.out()));
  return state;
}

double Equations::displacement_slope() const {
  if (is_static(regime_)) return units_.time;
  return regime_ == Regime::transient ? 1 / current_.stage.shift : 0;
}

void Equations::expand(Vec state, std::vector<double>& values) const {
  const ReadEntries scaled(state);
  values.resize(targets_.size());
  for (std::size_t i = 0; i < scaled.size(); ++i) values[i] = units_.unknowns[i] * scaled[i];
  model_.layout.update_ghosts(values);
}

std::vector<double> Equations::physical(Vec state) const {
  std::vector<double> values;
  expand(state, values);
  for (const auto& [index, leader] : model_.layout.followers()) values[leader] *= velocity_slope();
  return values;
}

void Equations::store(std::span<const double> values, Vec state) const {
  const WriteEntries scaled(state);
  for (std::size_t i = 0; i < scaled.size(); ++i) scaled[i] = values[i] / units_.unknowns[i];
  for (const auto& [index, leader] : model_.layout.followers()) {
    if (is_static(regime_) && index < std::ssize(scaled)) scaled[leader] = scaled[index];
  }
}

void Equations::begin(const Stage& stage, Vec history, Vec guess) {
  const Layout& layout = model_.layout;
  current_.stage = stage;
  if (history != nullptr) expand(history, current_.history);
  std::vector<double>& values = current_.values;
  expand(guess, values);

  // A fixed unknown is 0 unless the regime holds it or a condition sets it.
  const bool holds = regime_ == Regime::projection || regime_ == Regime::prestress;
  std::ranges::fill(targets_, 0);
  for (const PetscInt i : constraints_.fixed()) targets_[i] = holds && layout.kind(i) != Unknown::mesh ? values[i] : 0;
  constraints_.impose(targets_, values);
  boundary_values_.apply(current_);
  const double slope = displacement_slope();
  for (const auto& [index, leader] : layout.followers()) {
    targets_[index] = slope == 0 ? values[index] : -slope * current_.history[index];
    if (slope != 0 && constraints_.is_fixed(leader)) values[leader] = (values[index] - targets_[index]) / slope;
    values[index] = slope * values[leader] + targets_[index];
  }
  for (const PetscInt i : constraints_.fixed()) targets_[i] = values[i];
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
    // The Jacobian leaves this dependence out.
    boundary_values_.apply_to_fluid(current_);
    for (const PetscInt i : constraints_.fixed()) targets_[i] = values[i];
  }
  const double slope = displacement_slope();
  for (const auto& [index, leader] : model_.layout.followers()) {
    values[index] = slope * values[leader] + targets_[index];
    values[leader] *= velocity_slope();
  }
  return current_;
}

std::optional<Point> Equations::residual(Vec state, Vec rows) {
  const MPI_Comm comm = model_.mesh.comm;
  evaluate(state);
  std::ranges::fill(residual_.rows, 0);
  residual_.folded_cell = -1;
  collectively(comm, [&] {
    for (std::size_t t = 0; t < terms_.size(); ++t) {
      const Event::Scope scope(events_[t]);
      terms_[t]->add_residual(current_, residual_);
    }
  });
  if (on_any_rank(comm, residual_.folded_cell >= 0)) {
    const Point centre = residual_.folded_cell >= 0 ? model_.centre(residual_.folded_cell) : Point{};
    return load_point(gather_everywhere(comm, std::span(centre).first(residual_.folded_cell >= 0 ? 3 : 0)).data(), 3);
  }
  model_.layout.reduce_ghosts(residual_.rows);
  write_rows(state, rows);
  return std::nullopt;
}

void Equations::write_rows(Vec state, Vec rows) const {
  const int dim = model_.size.dim;
  const PetscInt owned = model_.layout.state_count();
  const ReadEntries x(state);
  const WriteEntries f(rows);
  for (PetscInt i = 0; i < owned; ++i) f[i] = units_.equations[i] * residual_.rows[i];
  for (const PetscInt i : constraints_.fixed()) {
    if (i < owned) f[i] = x[i] - targets_[i] / units_.unknowns[i];
  }
  for (const auto& [first, free] : constraints_.guides()) {
    if (first >= owned) continue;
    const Point node = load_point(&x[first], dim);
    store_point(free * (load_point(&f[first], dim) - node) + node, &f[first], dim);
  }
  const double slope = displacement_slope() / units_.time;
  for (const auto& [index, leader] : model_.layout.followers()) {
    if (index < owned) f[index] = x[index] - (slope * x[leader] + targets_[index] / units_.unknowns[index]);
  }
}

void Equations::conserved_form(Vec state, Vec result) {
  LocalState local{current_.stage, physical(state), current_.history};
  std::vector<double> conserved = local.values;
  fluid_->momenta(local, conserved);
  store(conserved, result);
}

}  // namespace piola
