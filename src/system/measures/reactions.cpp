#include "piola/system/measures/reactions.hpp"

#include "piola/petsc/collective.hpp"
#include "piola/system/terms/surfaces.hpp"

namespace piola {
namespace {

/// Collective. At each node, row by row, the sum of the projectors on the directions that the chosen sides hold.
std::vector<std::vector<double>> held_directions(const Model& model, const std::vector<bool>& group_sets) {
  const int dim = model.size.dim;
  std::vector<std::vector<double>> sums(dim, std::vector<double>(model.layout.local_count()));
  for (const Side& side : model.sides) {
    const Rule& rule = *side.rule;
    if (!side.on(Border::solid) || !rule.holds_solid() || !group_sets[rule.group_set]) continue;
    const std::vector<Point> normals = model.nodal_normals(side, side.nodes.data());
    for (int a = 0; a < model.size.trace_vector; ++a) {
      if (rule.dirichlet != nullptr && rule.dirichlet->given[a % dim]) ++sums[a % dim][side.velocity[a]];
      for (int i = 0; i < dim && rule.slip; ++i)
        sums[i][side.velocity[a]] += normals[a / dim][i] * normals[a / dim][a % dim];
    }
  }
  for (std::vector<double>& row : sums) model.layout.combine(row);
  return sums;
}

}  // namespace

Point reaction(const Equations& equations, const LocalState& state, const std::vector<bool>& group_sets) {
  const Model& model = equations.model();
  const int dim = model.size.dim;
  Residual residual{std::vector<double>(state.values.size())};
  Point force{};
  collectively(model.mesh.comm, [&] {
    for (const auto& term : equations.terms()) term->add_residual(state, residual);
    force = equations.surfaces().support_force(state, group_sets);
  });
  model.layout.combine(residual.entries);

  const auto all = held_directions(model, std::vector(group_sets.size(), true));
  const auto chosen = held_directions(model, group_sets);
  std::vector<double> starts(residual.entries.size());
  for (const Side& side : model.sides) {
    for (int a = 0; a < model.size.trace_vector && side.on(Border::solid); a += dim) starts[side.velocity[a]] = 1;
  }
  model.layout.combine(starts, MPI_MAX);
  for (PetscInt first = 0; first < model.layout.state_count(); ++first) {
    const Constraints::Slip* slip = equations.constraints().slip_at(first);
    if (starts[first] == 0 || (slip == nullptr && !equations.constraints().is_fixed(first))) continue;
    Tensor held{};
    Tensor by_all{};
    Tensor by_chosen{};
    for (int i = 0; i < dim; ++i) {
      held[i] = slip != nullptr ? identity_tensor[i] - slip->free[i] : identity_tensor[i];
      by_all[i] = load_point(&all[i][first], dim);
      by_chosen[i] = load_point(&chosen[i][first], dim);
    }
    const Tensor shares = held * by_chosen * held * inverse(held * by_all * held + identity_tensor - held);
    force = force + shares * load_point(&residual.entries[first], dim);
  }
  reduce_in_place(model.mesh.comm, force, MPI_SUM);
  return force;
}

}  // namespace piola
