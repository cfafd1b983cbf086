#include "piola/system/measures/reactions.hpp"

#include "piola/petsc/collective.hpp"
#include "piola/system/terms/surfaces.hpp"

namespace piola {
namespace {

/// Calls visit(side, index, D) for each node of the solid's sides that have Dirichlet or slip conditions. D is the
/// projector on the directions that the side constrains, in the frame of the original if `index` is an image.
template <class Visit>
void for_constrained_nodes(const Model& model, const Visit& visit) {
  const int dim = model.size.dim;
  for (const Side& side : model.sides) {
    const Rule& rule = *side.rule;
    if (!side.on(Border::solid) || (rule.dirichlet == nullptr && !rule.slip)) continue;
    const std::vector<Point> normals = model.nodal_normals(side, side.nodes.data());
    for (int n = 0; n < model.size.trace_nodes; ++n) {
      Tensor D = rule.slip ? outer(normals[n], normals[n]) : Tensor{};
      for (int i = 0; i < dim && rule.dirichlet != nullptr; ++i) D[i][i] += rule.dirichlet->given[i] ? 1 : 0;
      const Tensor& R = model.layout.rotation(side.velocity[n * dim]);
      visit(side, side.velocity[n * dim], transpose(R) * D * R);
    }
  }
}

}  // namespace

Point reaction(const Equations& equations, const LocalState& state, const std::vector<bool>& group_sets) {
  const Model& model = equations.model();
  const Layout& layout = model.layout;
  const int dim = model.size.dim;
  Residual residual{std::vector<double>(state.values.size())};
  Point force{};
  collectively(model.mesh.comm, [&] {
    for (const auto& term : equations.terms()) term->add_residual(state, residual);
    force = equations.surfaces().support_force(state, group_sets);
  });
  layout.combine_vectors(residual.entries);

  // The sum of D at each node, row by row. On the axis of a sector the symmetry is one more constraint.
  std::vector<std::vector<double>> sums(dim, std::vector<double>(layout.local_count()));
  const auto add = [&](PetscInt first, const Tensor& D) {
    for (int c = 0; c < dim * dim; ++c) sums[c / dim][first + c % dim] += D[c / dim][c % dim];
  };
  for_constrained_nodes(model, [&](const Side&, PetscInt index, const Tensor& D) { add(layout.original(index), D); });
  for (std::vector<double>& row : sums) layout.combine(row);
  for (const PetscInt first : layout.axis_nodes()) add(first, identity_tensor - model.mesh.rotation->along_axis());

  for_constrained_nodes(model, [&](const Side& side, PetscInt index, const Tensor& D) {
    const PetscInt first = layout.original(index);
    const Constraints::Slip* slip = equations.constraints().slip_at(first);
    if (!group_sets[side.rule->group_set] || (slip == nullptr && !equations.constraints().is_fixed(first))) return;
    Tensor held{};
    Tensor sum{};
    for (int i = 0; i < dim; ++i) {
      held[i] = slip != nullptr ? identity_tensor[i] - slip->free[i] : identity_tensor[i];
      sum[i] = load_point(&sums[i][first], dim);
    }
    const Tensor share = held * D * held * inverse(held * sum * held + identity_tensor - held);
    force = force + layout.rotation(index) * (share * load_point(&residual.entries[first], dim));
  });
  reduce_in_place(model.mesh.comm, force, MPI_SUM);
  return force;
}

}  // namespace piola
