#include "piola/system/conditions/boundary_values.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {

BoundaryValues::BoundaryValues(const Model& model, Regime regime, const Units& units, const Constraints& constraints)
    : model_(model),
      constraints_(constraints),
      regime_(regime),
      time_unit_(units.time),
      projector_(model.size.dim - 1, model.size.dim, model.size.order),
      balances_(std::ranges::any_of(model.chambers, [regime](const Chamber& chamber) {
        return solves_lumped(regime) ? chamber.needs_balance(regime) : regime == Regime::projection && chamber.elastic;
      })) {
  if (!solves_fluid(regime)) return;
  const std::vector<Rule>& rules = model.boundaries.rules();
  for (const Condition& condition : model.setup.conditions) {
    if (std::ranges::count(rules, &condition, &Rule::inlet) > 0)
      inlets_.emplace_back(model, condition, regime, constraints);
  }
  // With continuous traces the solid moves the rim of any boundary that it touches.
  const bool rims_move = model.setup.traces == Traces::continuous && model.boundaries.has_interface();
  for (const Rule& rule : rules) {
    if (rule.border != Border::fluid || rule.dirichlet == nullptr || !model.moving) continue;
    const auto is_fixed_inlet = [&rule](const Inlet& inlet) {
      return &inlet.condition() == rule.inlet && inlet.amplitude() < 0;
    };
    const bool flows = rule.dirichlet->value || std::ranges::any_of(inlets_, is_fixed_inlet);
    depend_on_mesh_ =
        depend_on_mesh_ || (flows && (rule.slides || (rims_move && (balances_ || regime == Regime::projection))));
  }
}

std::vector<double> BoundaryValues::assemble(Border border, const SideValues& values) const {
  std::vector<double> sums(model_.layout.local_count());
  collectively(model_.mesh.comm, [&] {
    for (const Side& side : model_.sides) {
      if (!side.on(border) || side.rule->dirichlet == nullptr) continue;
      const std::vector<double> entries = values(side);
      for (int a = 0; a < model_.size.trace_vector; ++a)
        sums[side.velocity[a]] += constraints_.share(side, a) * entries[a];
    }
  });
  model_.layout.combine_vectors(sums);
  return sums;
}

std::vector<double> BoundaryValues::sample(const DirichletData& data, const Stage& stage,
                                           const std::vector<double>& positions, bool projected) const {
  const int dim = model_.size.dim;
  const auto field = [&](const Point& x) { return stage.load * data(x, stage.time); };
  std::vector<double> values(positions.size());
  if (!data.value) return values;
  if (projected) projector_.project(positions.data(), field, values.data());
  for (std::size_t a = 0; a < values.size() && !projected; a += dim) {
    store_point(field(load_point(&positions[a], dim)), &values[a], dim);
  }
  return values;
}

void BoundaryValues::apply(LocalState& guess) {
  if (solves_solid(regime_) && model_.has_solid()) {
    const std::vector<double> given = assemble(Border::solid, [&](const Side& side) {
      const DirichletData zero;
      return sample(regime_ == Regime::prestress ? zero : *side.rule->dirichlet, guess.stage, side.nodes,
                    model_.setup.traces == Traces::facet);
    });
    for (const auto& [displacement, velocity] : model_.layout.displacement_pairs()) {
      if (constraints_.is_dirichlet(velocity)) guess.values[displacement] = given[velocity];
    }
  }
  if (!solves_fluid(regime_) || !model_.has_fluid()) return;
  if (model_.boundaries.has_moving_wall()) move_mesh(guess);
  for (Inlet& inlet : inlets_) inlet.begin(guess);
  set_fluid_velocities(guess, true);
}

// A node takes the mean over the moving walls that hold it.
void BoundaryValues::move_mesh(LocalState& guess) const {
  std::vector<double> sums(guess.values.size());
  std::vector<double> counts(sums.size());
  collectively(model_.mesh.comm, [&] {
    for (const Side& side : model_.sides) {
      if (side.rule->motion == nullptr) continue;
      const std::vector<double> given = sample(*side.rule->motion->displacement, guess.stage, side.nodes, false);
      for (int a = 0; a < model_.size.trace_vector; ++a) {
        if (model_.is_solid_node(side, a)) continue;
        sums[side.displacement[a]] += given[a];
        ++counts[side.displacement[a]];
      }
    }
  });
  model_.layout.combine_vectors(sums);
  model_.layout.combine(counts);
  for (std::size_t i = 0; i < sums.size(); ++i) {
    if (counts[i] > 0) guess.values[i] = sums[i] / counts[i];
  }
}

std::vector<double> BoundaryValues::wall_velocity(const Side& side, double from, double to) const {
  const DirichletData& motion = *side.rule->motion->displacement;
  const std::vector<double> before = sample(motion, {.time = from}, side.nodes, false);
  std::vector<double> velocity = sample(motion, {.time = to}, side.nodes, false);
  for (std::size_t a = 0; a < velocity.size(); ++a) velocity[a] = (velocity[a] - before[a]) / (to - from);
  return velocity;
}

std::vector<double> BoundaryValues::fluid_velocity(const Side& side, const LocalState& state) const {
  const Stage& stage = state.stage;
  const bool moves = side.rule->is_wall && side.rule->motion != nullptr;
  if (moves && regime_ == Regime::projection) return wall_velocity(side, stage.time, stage.time + 1e-4 * time_unit_);
  std::vector<double> velocity = sample(*side.rule->dirichlet, stage, Model::moved_nodes(side, state.values),
                                        model_.setup.traces == Traces::facet);
  for (int a = 0; a < model_.size.trace_vector && moves && regime_ == Regime::transient; ++a) {
    velocity[a] = stage.shift * state.values[side.displacement[a]] + state.history[side.displacement[a]];
  }
  return velocity;
}

void BoundaryValues::set_fluid_velocities(LocalState& state, bool with_coupled) {
  const std::vector<double> given =
      assemble(Border::fluid, [&](const Side& side) { return fluid_velocity(side, state); });
  for (PetscInt i = 0; i < std::ssize(given); ++i) {
    if (constraints_.is_dirichlet(i) && model_.layout.kind(i) == Unknown::fluid_trace) state.values[i] = given[i];
  }
  for (Inlet& inlet : inlets_) {
    if (with_coupled || inlet.amplitude() < 0) inlet.apply(state);
  }
  if (!balances_) return;
  // An inflow that the solid's initial velocity makes no room for begins with the first step.
  if (!model_.exact && regime_ != Regime::projection) check_balance(state);
  balance_flows(state);
}

int BoundaryValues::balanced_chamber(const Side& side) const {
  const int chamber = side.on(Border::fluid) && side.rule->dirichlet != nullptr ? model_.chamber_of[side.cell] : -1;
  return chamber >= 0 && model_.chambers[chamber].needs_balance(regime_) ? chamber : -1;
}

// The compatibility condition of a closed fluid, <u.n, 1> = 0. It is tested on the data themselves, free of the errors
// of the time step and of nodes that two conditions share.
void BoundaryValues::check_balance(const LocalState& state) const {
  constexpr double largest_mismatch = 0.01;
  const int dim = model_.size.dim;
  const Stage& stage = state.stage;
  std::vector<double> net(model_.chambers.size());
  std::vector<double> gross(net.size());  // the speed times the area
  collectively(model_.mesh.comm, [&] {
    for (const Side& side : model_.sides) {
      const int chamber = balanced_chamber(side);
      if (chamber < 0) continue;
      const std::vector<double> positions = Model::moved_nodes(side, state.values);
      std::vector<double> velocity = sample(*side.rule->dirichlet, stage, positions, true);
      for (int a = 0; a < model_.size.trace_vector && side.rule->inlet != nullptr; ++a) {
        velocity[a] = velocity_at(model_, regime_, state, side, a);
      }
      std::vector<double> earlier = velocity;
      if (side.rule->is_wall && side.rule->motion != nullptr && regime_ == Regime::transient) {
        // Where the wall turns round, its speed over the step gives the scale.
        velocity = wall_velocity(side, stage.time - 1e-4 / stage.shift, stage.time);
        earlier = wall_velocity(side, std::max(0.0, stage.time - 1 / stage.shift), stage.time);
      }
      const std::vector<double> weights = flux_weights(model_, side, positions);
      const std::vector<Point> normals = model_.nodal_normals(side, positions.data());
      for (int a = 0; a < model_.size.trace_vector; a += dim) {
        const Point area = load_point(&weights[a], dim);
        net[chamber] += dot(area, load_point(&velocity[a], dim));
        gross[chamber] += dot(area, normals[a / dim]) *
                          std::max(norm(load_point(&velocity[a], dim)), norm(load_point(&earlier[a], dim)));
      }
    }
  });
  reduce_in_place(model_.mesh.comm, net, MPI_SUM);
  reduce_in_place(model_.mesh.comm, gross, MPI_SUM);
  collectively(model_.mesh.comm, [&] {
    for (std::size_t i = 0; i < net.size(); ++i) {
      const PetscInt cell = model_.chambers[i].cell;
      if (cell < 0 || std::abs(net[i]) <= largest_mismatch * gross[i]) continue;
      throw input_error(
          fmt::format("The given velocities cannot balance: at t = {:.6g} a volume of {:.4g} a second {} the fluid "
                      "around {}, which "
                      "has no open boundary. Make the flows match, or open one with -bc_pressure_<g>.",
                      stage.time, std::abs(net[i]) / stage.load, net[i] < 0 ? "enters" : "leaves",
                      position_text(dim, model_.centre(cell))));
    }
  });
}

// Compatible data still miss <u.n, 1> = 0 by the discretisation error, which would leave the mass equations without a
// solution. So u becomes u - c |u| n, with the constant c of each chamber that makes the net flow 0.
void BoundaryValues::balance_flows(LocalState& state) const {
  const int dim = model_.size.dim;
  const auto correction = [&](const std::vector<double>& factors) {
    return assemble(Border::fluid, [&](const Side& side) {
      std::vector<double> entries(model_.size.trace_vector);
      const int chamber = balanced_chamber(side);
      if (chamber < 0) return entries;
      const std::vector<Point> normals = model_.nodal_normals(side, Model::moved_nodes(side, state.values).data());
      for (int a = 0; a < model_.size.trace_vector; a += dim) {
        const double speed = norm(load_point(&state.values[side.velocity[a]], dim));
        store_point(factors[chamber] * speed * normals[a / dim], &entries[a], dim);
      }
      return entries;
    });
  };
  std::vector<double> net(model_.chambers.size());
  std::vector<double> unit_flow(net.size());
  const std::vector<double> unit = correction(std::vector(net.size(), 1.0));
  for (const Side& side : model_.sides) {
    const bool moves_with_solid = regime_ == Regime::projection && side.on(Border::interface);
    const int chamber = moves_with_solid ? model_.chamber_of[side.cell] : balanced_chamber(side);
    if (chamber < 0) continue;
    const std::vector<double> weights = flux_weights(model_, side, Model::moved_nodes(side, state.values));
    for (int a = 0; a < model_.size.trace_vector; ++a) {
      net[chamber] += weights[a] * velocity_at(model_, regime_, state, side, a);
      unit_flow[chamber] += weights[a] * unit[side.velocity[a]];
    }
  }
  reduce_in_place(model_.mesh.comm, net, MPI_SUM);
  reduce_in_place(model_.mesh.comm, unit_flow, MPI_SUM);
  for (std::size_t i = 0; i < net.size(); ++i) net[i] = unit_flow[i] == 0 ? 0 : net[i] / unit_flow[i];
  const std::vector<double> excess = correction(net);
  for (std::size_t i = 0; i < excess.size(); ++i) state.values[i] -= excess[i];
}

}  // namespace piola
