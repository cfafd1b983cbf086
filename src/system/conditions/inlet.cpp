#include "piola/system/conditions/inlet.hpp"

#include <algorithm>

#include "piola/element/nodal.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {

std::vector<double> flux_weights(const Model& model, const Side& side, const std::vector<double>& positions) {
  const WeightedPoints& at = model.tables.trace;
  const int dim = model.size.dim;
  std::vector<double> weights(positions.size());
  for (int q = 0; q < at.size(); ++q) {
    const Point area = side.orientation * at.weights[q] * area_vector(tangents(at, q, positions.data(), dim), dim);
    for (int a = 0; a < model.size.trace_vector; ++a)
      weights[a] += at.values[q * at.node_count + a / dim] * area[a % dim];
  }
  return weights;
}

Inlet::Inlet(const Model& model, const Condition& condition, Regime regime, const Constraints& constraints)
    : model_(model),
      condition_(condition),
      regime_(regime),
      section_(model, condition),
      amplitude_(solves_lumped(regime) ? model.lumped_index(lumped_name(condition.groups, "flow")) : -1),
      profile_(section_.sides().size() * model.size.trace_nodes, 1.0) {
  const double precedence = std::ranges::find(model.boundaries.rules(), &condition, &Rule::inlet)->precedence;
  for (PetscInt i = 0; i < model.layout.local_count(); ++i) {
    if (constraints.precedence(i) == precedence) own_.push_back(i);
  }
  if (!on_any_rank(model.mesh.comm, !own_.empty())) {
    throw input_error(
        condition.groups.option +
        ": all nodes of this inlet lie on its rim, so no fluid can enter. Refine the mesh there, or raise -order.");
  }
  if (condition.inflow->profile != Inflow::Profile::flat && section_.has_profile())
    profile_ = section_.solve(0, profile_);

  // With -Laplace(w) = 1, the integral of |grad w|^2 is that of w.
  const int dim = model.size.dim;
  std::array<double, 2> integrals{};  // of 1 and of w
  const double* w = profile_.data();
  for (const Side* side : section_.sides()) {
    Piece& piece = pieces_.emplace_back(Piece{side, {}});
    for (int a = 0; a < model.size.trace_vector; ++a) piece.shares.push_back(constraints.share(*side, a));
    const std::vector<double> weights = flux_weights(model, *side, side->nodes);
    int n = 0;
    for (const Point& normal : model.nodal_normals(*side, side->nodes.data())) {
      const double area = dot(load_point(&weights[dim * n++], dim), normal);
      integrals = {integrals[0] + area, integrals[1] + area * *w++};
    }
  }
  reduce_in_place(model.mesh.comm, integrals, MPI_SUM);
  shear_per_flow_ = 1 / (integrals[0] * integrals[1]);
}

double Inlet::flow_rate(const LocalState& state) const {
  const Formula& rate = condition_.inflow->rate;
  std::vector<double> variables;
  for (const std::string& name : rate.variables()) variables.push_back(state.values[model_.lumped_index(name)]);
  return state.stage.load * rate({}, state.stage.time, variables);
}

void Inlet::begin(const LocalState& state) {
  if (condition_.inflow->profile != Inflow::Profile::womersley || !section_.has_profile() || is_static(regime_)) return;
  const int dim = model_.size.dim;
  const double shear = shear_per_flow_ * std::pow(flow_rate(state), 2);
  double viscosity = 0;  // the largest, if the section crosses regions
  for (const Side* side : section_.sides()) {
    const FluidSettings& fluid = model_.fluid(side->cell);
    viscosity = std::max(viscosity, fluid.viscosity_law ? fluid.viscosity_law->at(shear).viscosity : fluid.viscosity);
  }
  const double inertia = model_.fluid().density / global_max(model_.mesh.comm, viscosity);
  memory_.clear();
  collectively(model_.mesh.comm, [&] {
    for (const Side* side : section_.sides()) {
      const std::vector<double> positions = Model::moved_nodes(*side, state.values);
      int a = 0;
      for (const Point& normal : model_.nodal_normals(*side, positions.data())) {
        const Point past = load_point(&state.history[side->velocity[a]], dim);
        // A run starts from the initial velocity, with developed flow for what that lacks of the flow rate.
        memory_.push_back(regime_ == Regime::transient
                              ? -inertia * dot(past, normal)
                              : dot(model_.setup.initial_velocity(load_point(&positions[a], dim), 0), normal));
        a += dim;
      }
    }
  });
  if (regime_ != Regime::transient) return;
  memory_ = section_.solve(inertia * state.stage.shift, memory_);
  profile_ = section_.solve(inertia * state.stage.shift, std::vector(profile_.size(), 1.0));
}

std::vector<double> Inlet::along_normal(const std::vector<double>& field, const LocalState& state) const {
  const int dim = model_.size.dim;
  std::vector<double> sums(state.values.size());
  const double* values = field.data();
  for (const Piece& piece : std::span(pieces_).first(field.empty() ? 0 : pieces_.size())) {
    const std::vector<Point> normals =
        model_.nodal_normals(*piece.side, Model::moved_nodes(*piece.side, state.values).data());
    for (int a = 0; a < model_.size.trace_vector; ++a) {
      sums[piece.side->velocity[a]] += piece.shares[a] * values[a / dim] * normals[a / dim][a % dim];
    }
    values += model_.size.trace_nodes;
  }
  model_.layout.combine_vectors(sums);
  return sums;
}

void Inlet::apply(LocalState& state) {
  const std::vector<double> shape = along_normal(profile_, state);
  const std::vector<double> offset = along_normal(memory_, state);
  std::array<double, 2> outflows{};  // of the shape, and of all else
  for (Piece& piece : pieces_) {
    const Side& side = *piece.side;
    piece.weights = flux_weights(model_, side, Model::moved_nodes(side, state.values));
    for (int a = 0; a < model_.size.trace_vector; ++a) {
      const PetscInt i = side.velocity[a];
      const bool own = piece.shares[a] > 0;
      outflows[0] += piece.weights[a] * shape[i];
      outflows[1] += piece.weights[a] * (own ? offset[i] : velocity_at(model_, regime_, state, side, a));
    }
  }
  reduce_in_place(model_.mesh.comm, outflows, MPI_SUM);
  const double amplitude = flow_rate(state) + outflows[1];
  for (const PetscInt i : own_) state.values[i] = offset[i] - amplitude / outflows[0] * shape[i];
  if (amplitude_ < 0) return;
  state.values[amplitude_] = amplitude;
  for (Piece& piece : pieces_) {
    piece.shape.clear();
    piece.offset.clear();
    for (const PetscInt i : piece.side->velocity) {
      piece.shape.push_back(-shape[i] / outflows[0]);
      piece.offset.push_back(offset[i]);
    }
  }
}

}  // namespace piola
