#include "piola/system/terms/links.hpp"

namespace piola {

Links::Links(const Model& model, Regime regime, const Units& units) : model_(model) {
  for (const Side& side : model.sides) {
    if (side.region == Region::fluid && side.on(Border::interface)) tie_mesh_to(side);
  }
  for (const Chamber& chamber : model.chambers) {
    if (chamber.cell < 0 || !chamber.needs_balance(regime)) continue;
    pin_pressure(chamber, !chamber.volume.empty() && regime == Regime::steady, units);
  }
}

void Links::tie_mesh_to(const Side& side) {
  const int dim = model_.size.dim;
  const std::vector<PetscInt> solid = model_.layout.on_facet(side.cell, side.facet, Layout::displacement);
  for (int a = 0; a < model_.size.trace_vector; a += dim) {
    Link& link = links_.emplace_back();
    link.rows.assign(&side.displacement[a], &side.displacement[a] + dim);
    link.columns = link.rows;
    link.matrix.resize(2 * dim * dim);
    for (int i = 0; i < dim; ++i) {
      link.columns.push_back(solid[a + i]);
      link.matrix[2 * dim * i + i] = 1;
      link.matrix[2 * dim * i + dim + i] = -1;
    }
  }
}

void Links::pin_pressure(const Chamber& chamber, bool by_volume, const Units& units) {
  const int count = model_.size.trace_nodes;
  const PetscInt pinned = by_volume ? model_.lumped_index(chamber.volume) : chamber.pressures[0];
  const double weight = -1 / (count * units.of(Unknown::pressure_trace) * units.unknowns[pinned]);
  links_.push_back({chamber.pressures, {pinned}, std::vector(count, weight)});
}

void Links::add_residual(const LocalState& state, Residual& residual) {
  for (const Link& link : links_) {
    const std::size_t width = link.columns.size();
    for (std::size_t c = 0; c < link.matrix.size(); ++c) {
      residual.entries[link.rows[c / width]] += link.matrix[c] * state.values[link.columns[c % width]];
    }
  }
}

void Links::jacobian(const LocalState& /*state*/, PetscInt number, Matrix block) {
  copy({links_[number].matrix.data(), block.rows, block.columns}, block);
}

}  // namespace piola
