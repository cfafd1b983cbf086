#include "piola/system/terms/links.hpp"

#include "piola/petsc/collective.hpp"
#include "piola/physics/boundary_laws.hpp"

namespace piola {

Links::Links(const Model& model, Regime regime, const Units& units) : model_(model) {
  const Layout& layout = model.layout;
  if (is_last_rank(model.mesh.comm)) outlet_count_ = model.boundaries.outlets().size();
  for (int outlet = 0; outlet < static_cast<int>(outlet_count_); ++outlet) {
    const std::vector<PetscInt> pair{layout.lumped(2 * outlet), layout.lumped(2 * outlet + 1)};
    links_.push_back({pair, pair, {}, {}});
  }
  for (const Side& side : model.sides) {
    if (side.region == Region::fluid && side.on(Border::interface)) tie_mesh_to(side);
  }
  for (const Chamber& chamber : model.chambers) {
    if (chamber.elastic && regime == Regime::transient) continue;
    pin_pressure(chamber, model.keeps_volume && regime == Regime::steady, units.of(Unknown::pressure_trace));
  }
}

// Each facet adds the mesh's displacement less its own, so a node ends at the mean over its facets.
void Links::tie_mesh_to(const Side& side) {
  const int dim = model_.size.dim;
  const PetscInt point = model_.mesh.first_facet + model_.mesh.cells[side.cell].facets[side.facet];
  const PetscInt solid = model_.layout.first(point, Layout::displacement);
  for (int a = 0; a < model_.size.trace_vector; a += dim) {
    Link& link = links_.emplace_back();
    link.rows.assign(&side.displacement[a], &side.displacement[a] + dim);
    link.columns = link.rows;
    link.by_values.resize(2 * dim * dim);
    for (int i = 0; i < dim; ++i) {
      link.columns.push_back(solid + a + i);
      link.by_values[2 * dim * i + i] = 1;
      link.by_values[2 * dim * i + dim + i] = -1;
    }
  }
}

// The mass equations sum to the net flow through the boundary, which is 0. So whatever is added to one of them must
// vanish: a pressure there, or the change of the enclosed volume.
void Links::pin_pressure(const Chamber& chamber, bool by_volume, double pressure_unit) {
  const Layout& layout = model_.layout;
  const int count = model_.size.trace_nodes;
  const std::vector<PetscInt> rows(chamber.pressures.begin(), chamber.pressures.end());
  const PetscInt pinned = by_volume ? layout.lumped(layout.lumped_count() - 1) : rows[0];
  links_.push_back({rows, {pinned}, std::vector(count, -1 / (count * pressure_unit * pressure_unit)), {}});
  if (by_volume) links_.push_back({{pinned}, {pinned}, {1}, {}});
}

// The facets add minus the resistance times the flow to the first row. The second takes the flow from the pressure.
void Links::begin(const Stage& stage) {
  for (std::size_t outlet = 0; outlet < outlet_count_; ++outlet) {
    const std::vector<double>& numbers = model_.boundaries.outlets()[outlet]->numbers;
    const Windkessel windkessel{numbers[0], numbers[1], numbers[2]};
    const double resistance = windkessel.resistance(stage.shift);
    const double share = resistance > 0 ? windkessel.behind(stage.shift) / resistance : 0;
    const double at_rest = windkessel.at_rest(stage.shift, 1);
    links_[outlet].by_values = {1, 0, -share, 1};
    links_[outlet].by_history = {0, -at_rest, 0, -(1 - share) * at_rest};
  }
}

void Links::add_residual(const LocalState& state, Residual& residual) {
  for (const Link& link : links_) {
    const std::size_t width = link.columns.size();
    for (std::size_t c = 0; c < link.by_values.size(); ++c) {
      const PetscInt column = link.columns[c % width];
      const double past = link.by_history.empty() ? 0 : link.by_history[c] * state.history[column];
      residual.rows[link.rows[c / width]] += link.by_values[c] * state.values[column] + past;
    }
  }
}

void Links::jacobian(const LocalState& /*state*/, PetscInt number, Matrix block) {
  copy({links_[number].by_values.data(), block.rows, block.columns}, block);
}

}  // namespace piola
