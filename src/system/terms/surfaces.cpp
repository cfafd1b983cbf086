#include "piola/system/terms/surfaces.hpp"

#include <algorithm>

#include "piola/physics/boundary_laws.hpp"

namespace piola {
namespace {

void add_load(const Rule& rule, Frame frame, int dim, std::vector<SurfaceLaw>& laws) {
  if (rule.is(ConditionKind::pressure) && !rule.main->scalar.is_zero()) {
    laws.push_back(pressure_load(data_of(rule.main->scalar), frame, dim));
  }
  if (rule.is(ConditionKind::traction) && !rule.main->vector.is_zero()) {
    laws.push_back(traction_load(data_of(rule.main->vector), frame, dim));
  }
}

std::vector<SurfaceLaw> fluid_laws(const Model& model, Regime regime, const Units& units, const Rule& rule) {
  const int dim = model.size.dim;
  std::vector<SurfaceLaw> laws;
  if (regime == Regime::projection || !solves_fluid(regime)) return laws;
  if (model.keeps_volume) {
    const double volume_unit = units.of(Unknown::mesh) * std::pow(units.fluid_size, dim - 1);
    laws.push_back(enclosed_volume(units.of(Unknown::lumped) / volume_unit, dim));
  }
  if (!rule.is_open()) return laws;
  laws.push_back(open_boundary(model.fluid().density, model.setup.backflow));
  add_load(rule, Frame::current, dim, laws);
  if (rule.is(ConditionKind::windkessel)) {
    laws.push_back(outlet({rule.main->numbers[0], rule.main->numbers[1], rule.main->numbers[2]}));
  }
  return laws;
}

std::vector<SurfaceLaw> solid_laws(const Model& model, Regime regime, const Rule& rule) {
  const int dim = model.size.dim;
  std::vector<SurfaceLaw> laws;
  if (!solves_solid(regime)) return laws;
  const bool prestress = regime == Regime::prestress;
  add_load(rule, prestress ? Frame::initial : Frame::material, dim, laws);
  if (rule.support != nullptr) {
    laws.push_back(elastic_support(rule.support->numbers[0], rule.support->numbers[1]));
  }
  if (rule.border != Border::interface) return laws;
  if (prestress && model.setup.prestress_pressure) {
    laws.push_back(pressure_load(data_of(*model.setup.prestress_pressure), Frame::initial, dim));
  }
  if (model.exact) {
    laws.emplace_back([exact = model.exact](const SurfacePoint& at, SurfaceFlux& flux) {
      const double area = norm(at.initial_area);
      const Point load = exact->interface_load(at.initial_position, (1 / area) * at.initial_area, at.time);
      flux.force = flux.force - at.load * area * load;
    });
  }
  return laws;
}

PetscInt lumped_unknown(const Model& model, const Side& side) {
  const Layout& layout = model.layout;
  if (side.rule->is(ConditionKind::windkessel)) {
    const std::vector<const Condition*>& outlets = model.boundaries.outlets();
    return layout.lumped(2 * static_cast<int>(std::ranges::find(outlets, side.rule->main) - outlets.begin()));
  }
  return model.keeps_volume && side.region == Region::fluid ? layout.lumped(layout.lumped_count() - 1)
                                                            : layout.nowhere();
}

SurfacePoint moment_of(const Stage& stage) { return {.time = stage.time, .shift = stage.shift, .load = stage.load}; }

}  // namespace

Surfaces::Surfaces(const Model& model, Regime regime, const Units& units)
    : model_(model),
      kernel_(model.size.dim, model.tables.trace),
      width_(2 * model.size.trace_vector + 1),
      closure_(2 * width_),
      prestrain_(model.size.trace_vector) {
  const std::vector<Rule>& rules = model.boundaries.rules();
  for (const Rule& rule : rules) {
    laws_.push_back(fluid_laws(model, regime, units, rule));
    laws_.push_back(solid_laws(model, regime, rule));
  }
  for (const Side& side : model.sides) {
    const std::vector<SurfaceLaw>& laws =
        laws_[2 * (side.rule - rules.data()) + (side.region == Region::solid ? 1 : 0)];
    if (laws.empty()) continue;
    Loaded& facet = facets_.emplace_back(Loaded{&side, &laws, side.velocity, side.velocity});
    facet.columns.insert(facet.columns.end(), side.displacement.begin(), side.displacement.end());
    facet.rows.push_back(lumped_unknown(model, side));
    facet.columns.push_back(facet.rows.back());
    for (int n = 0; n < model.size.trace_nodes && side.rule->is(ConditionKind::windkessel); ++n) {
      facet.columns.push_back(
          model.layout.closure(side.cell)[model.size.pressure_traces + side.facet * model.size.trace_nodes + n]);
    }
  }
}

SurfaceFacet Surfaces::load(const LocalState& state, const Loaded& facet) {
  const std::span<const PetscInt> indices = std::span(facet.columns).first(width_);
  gather(state.values, indices, closure_.data());
  gather(state.history, indices, closure_.data() + width_);
  const Side& side = *facet.side;
  const bool prestressed = side.region == Region::solid && !model_.prestrain.empty();
  if (prestressed) gather(model_.prestrain, side.displacement, prestrain_.data());
  return {side.nodes.data(), side.orientation, closure_.data(), closure_.data() + width_,
          prestressed ? prestrain_.data() : nullptr};
}

void Surfaces::add_residual(const LocalState& state, Residual& residual) {
  std::vector<double> rows(width_);
  for (const Loaded& facet : facets_) {
    kernel_.residual(*facet.laws, load(state, facet), moment_of(state.stage), rows.data());
    scatter_add(rows.data(), facet.rows, residual.rows);
  }
}

void Surfaces::jacobian(const LocalState& state, PetscInt number, Matrix block) {
  kernel_.jacobian(*facets_[number].laws, load(state, facets_[number]), moment_of(state.stage), block);
}

}  // namespace piola
