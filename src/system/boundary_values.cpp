#include "piola/system/boundary_values.hpp"

#include <fmt/core.h>

#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/system/constraints.hpp"
#include "piola/system/inlet_profile.hpp"

namespace piola {

BoundaryValues::BoundaryValues(const Model& model, Regime regime, const Units& units)
    : model_(model),
      regime_(regime),
      time_unit_(units.time),
      projector_(model.size.dim - 1, model.size.dim, model.size.order) {
  for (const Condition& condition : model.setup.conditions) {
    if (condition.kind != ConditionKind::flowrate || !solves_fluid(regime)) continue;
    Inlet& inlet = inlets_.emplace_back();
    inlet.condition = &condition;
    for (const Side& side : model.sides) {
      if (side.rule->main == &condition) inlet.sides.push_back(&side);
    }
    inlet.profile = condition.flat_profile ? std::vector(inlet.sides.size() * model.size.trace_nodes, 1.0)
                                           : developed_profile(model, inlet.sides);
  }
  for (const Rule& rule : model.boundaries.rules()) {
    const bool given = rule.is(ConditionKind::flowrate) || rule.is(ConditionKind::velocity);
    depend_on_mesh_ = depend_on_mesh_ || (given && rule.slides && model.moving && solves_fluid(regime));
  }
}

void BoundaryValues::apply(LocalState& guess) const {
  collectively(model_.mesh.comm, [&] {
    for (const Side& side : model_.sides) {
      if (!side.on(Border::solid) || !solves_solid(regime_)) continue;
      if (has_given_velocity(side) || model_.exact) set_solid_displacement(side, guess);
    }
  });
  if (!solves_fluid(regime_)) return;
  if (model_.moving) move_mesh(guess);
  apply_to_fluid(guess);
}

void BoundaryValues::apply_to_fluid(LocalState& state) const {
  collectively(model_.mesh.comm, [&] {
    for (const Side& side : model_.sides) {
      if (side.on(Border::fluid) && (has_given_velocity(side) || model_.exact)) set_fluid_velocity(side, state);
    }
  });
  for (const Inlet& inlet : inlets_) set_inflow(inlet, state);
  if (pressure_floats(model_, regime_) && regime_ != Regime::projection) balance_flows(state);
}

void BoundaryValues::move_mesh(LocalState& guess) const {
  if (!model_.exact && !model_.boundaries.has_moving_wall()) return;
  const int dim = model_.size.dim;
  const double t = guess.stage.time;
  std::vector<double> sums(guess.values.size());
  std::vector<double> counts(sums.size());
  collectively(model_.mesh.comm, [&] {
    for (const Side& side : model_.sides) {
      if (!side.on(Border::fluid) || (!model_.exact && side.rule->motion == nullptr)) continue;
      for (int a = 0; a < model_.size.trace_vector; a += dim) {
        const Point X = load_point(&side.nodes[a], dim);
        const Point shift =
            model_.exact ? model_.exact->mesh_displacement(X, t).value : side.rule->motion->vector(X, t);
        for (int i = 0; i < dim; ++i) {
          sums[side.displacement[a + i]] += guess.stage.load * shift[i];
          ++counts[side.displacement[a + i]];
        }
      }
    }
  });
  model_.layout.combine(sums);
  model_.layout.combine(counts);
  for (std::size_t i = 0; i < sums.size(); ++i) {
    if (counts[i] > 0) guess.values[i] = sums[i] / counts[i];
  }
}

void BoundaryValues::set_fluid_velocity(const Side& side, LocalState& guess) const {
  const Rule& rule = *side.rule;
  const auto [t, shift, load] = guess.stage;
  double* velocity = &guess.values[side.velocity[0]];
  if (model_.exact || rule.is(ConditionKind::velocity)) {
    const auto field = [&, t = t, load = load](const Point& x) {
      return load * (model_.exact ? model_.exact->velocity(x, t).value : rule.main->vector(x, t));
    };
    projector_.project(Model::moved_nodes(side, guess.values).data(), field, velocity);
    return;
  }
  const int dim = model_.size.dim;
  for (int a = 0; a < model_.size.trace_vector; ++a) {
    velocity[a] = 0;
    if (rule.motion == nullptr) continue;
    const PetscInt node = side.displacement[a];
    if (regime_ == Regime::transient) velocity[a] = shift * guess.values[node] + guess.history[node];
    if (regime_ == Regime::projection) {
      const Point X = load_point(&side.nodes[a - a % dim], dim);
      const double step = 1e-4 * time_unit_;
      velocity[a] = (rule.motion->vector(X, t + step) - rule.motion->vector(X, t))[a % dim] / step;
    }
  }
}

void BoundaryValues::set_solid_displacement(const Side& side, LocalState& guess) const {
  double* displacement = &guess.values[side.displacement[0]];
  const Stage& stage = guess.stage;
  if (regime_ == Regime::prestress || side.rule->is(ConditionKind::clamp)) {
    std::fill_n(displacement, model_.size.trace_vector, 0.0);
    return;
  }
  const auto field = [&](const Point& X) {
    return stage.load *
           (model_.exact ? model_.exact->displacement(X, stage.time).value : side.rule->main->vector(X, stage.time));
  };
  projector_.project(side.nodes.data(), field, displacement);
}

double BoundaryValues::outflow(const Side& side, const std::vector<double>& positions, const double* velocity) const {
  const WeightedPoints& at = model_.tables.trace;
  const int dim = model_.size.dim;
  double sum = 0;
  for (int q = 0; q < at.size(); ++q) {
    sum += at.weights[q] *
           dot(interpolate(at, q, velocity, dim), area_vector(tangents(at, q, positions.data(), dim), dim));
  }
  return side.orientation * sum;
}

void BoundaryValues::set_inflow(const Inlet& inlet, LocalState& guess) const {
  const int dim = model_.size.dim;
  const double* profile = inlet.profile.data();
  double unit_flow = 0;
  for (const Side* side : inlet.sides) {
    const std::vector<double> positions = Model::moved_nodes(*side, guess.values);
    double* velocity = &guess.values[side->velocity[0]];
    int n = 0;
    for (const Point& normal : model_.nodal_normals(*side, positions.data())) {
      store_point(*profile++ * normal, velocity + dim * n++, dim);
    }
    unit_flow += outflow(*side, positions, velocity);
  }
  const double wanted = guess.stage.load * inlet.condition->scalar({}, guess.stage.time);
  const double factor = -wanted / global_sum(model_.mesh.comm, unit_flow);
  for (const Side* side : inlet.sides) {
    for (const PetscInt i : side->velocity) guess.values[i] *= factor;
  }
}

// Data that balance in the limit miss by the error of the mesh and the step. That much is taken off the normal
// velocity, in proportion to the speed.
void BoundaryValues::balance_flows(LocalState& guess) const {
  constexpr double largest_mismatch = 0.01;
  const int dim = model_.size.dim;
  std::vector<std::pair<const Side*, std::vector<double>>> corrections;
  std::array<double, 2> flows{};  // net, and of the correction
  for (const Side& side : model_.sides) {
    if (!side.on(Border::fluid) || !has_given_velocity(side)) continue;
    const std::vector<double> positions = Model::moved_nodes(side, guess.values);
    const double* velocity = &guess.values[side.velocity[0]];
    std::vector<double>& correction = corrections.emplace_back(&side, positions).second;
    const std::vector<Point> normals = model_.nodal_normals(side, positions.data());
    for (int a = 0; a < model_.size.trace_vector; a += dim) {
      store_point(norm(load_point(velocity + a, dim)) * normals[a / dim], &correction[a], dim);
    }
    flows[0] += outflow(side, positions, velocity);
    flows[1] += outflow(side, positions, correction.data());
  }
  reduce_in_place(model_.mesh.comm, flows, MPI_SUM);
  if (flows[1] == 0) return;
  if (std::abs(flows[0]) > largest_mismatch * flows[1] && !model_.exact) {
    throw input_error(fmt::format(
        "The given velocities cannot balance: at t = {:.6g} a volume of {:.4g} a second {} a fluid that has no open "
        "boundary. Make the flows match, or open one with -bc_pressure_<g>.",
        guess.stage.time, std::abs(flows[0]) / guess.stage.load, flows[0] < 0 ? "enters" : "leaves"));
  }
  for (const auto& [side, correction] : corrections) {
    for (std::size_t a = 0; a < correction.size(); ++a) {
      guess.values[side->velocity[a]] -= flows[0] / flows[1] * correction[a];
    }
  }
}

}  // namespace piola
