#include "piola/system/conditions/constraints.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cassert>
#include <numbers>

#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

/// Where slip facets share a node, normals within this angle of their mean belong to one smooth wall.
constexpr double smooth_wall = 20 * std::numbers::pi / 180;

/// An eigenvector of a symmetric, semi-definite tensor for its largest eigenvalue, by repeated squaring.
Point principal_direction(Tensor A) {
  for (int i = 0; i < 8; ++i) {
    A = (1 / trace(A)) * A;
    A = A * A;
  }
  return std::ranges::max(A, {}, [](const Point& row) { return norm(row); });
}

bool acts_in(Regime regime, const Side& side) {
  return !side.on(Border::interface) && (side.on(Border::fluid) ? solves_fluid(regime) : solves_solid(regime));
}

/// Collective. A continuous trace on the seam of a sector takes Dirichlet components from both sides. They can be
/// ranked one by one only if the rotation does not mix given components with free ones.
void check_components_at_seam(const Model& model) {
  if (!model.mesh.rotation || model.setup.traces != Traces::continuous) return;
  const Tensor R = model.mesh.rotation->matrix();
  collectively(model.mesh.comm, [&] {
    for (const Side& side : model.sides) {
      const SeamPoints& seam = model.mesh.cells[side.cell].seam;
      const DirichletData* data = side.rule->dirichlet;
      bool touches = false;
      for (int v = 0; v <= model.size.dim; ++v) {
        touches = touches || (v != side.facet &&
                              (seam.is_original(1U << v) || seam.is_image(1U << v) || seam.is_on_axis(1U << v)));
      }
      for (int c = 0; c < model.size.dim * model.size.dim && touches && data != nullptr; ++c) {
        const int i = c / model.size.dim;
        const int j = c % model.size.dim;
        if (data->given[i] == data->given[j] || std::abs(R[i][j]) < 1e-6) continue;
        throw input_error(fmt::format(
            "{}: this boundary meets the sector's periodic faces, whose rotation mixes its given components with its "
            "free ones. Give all components, only the one along the axis or all but that one, or use -bc_slip.",
            conditions_text(*side.rule)));
      }
    }
  });
}

}  // namespace

bool is_held_in(Regime regime, Unknown kind) {
  using enum Unknown;
  if (kind == solid_trace || kind == solid_cell) return !solves_solid(regime);
  if (kind == lumped) return !solves_lumped(regime);
  return kind != displacement && kind != none && !solves_fluid(regime);
}

Constraints::Constraints(const Model& model, Regime regime)
    : model_(model),
      dim_(model.size.dim),
      roles_(model.layout.local_count(), free_role),
      precedences_(roles_.size()),
      winners_(roles_.size()),
      coupled_(roles_.size()) {
  for (PetscInt i = 0; i < model.layout.local_count(); ++i) {
    if (is_held_in(regime, model.layout.kind(i)) && !model.layout.is_image(i)) fix(i, 1);
  }
  check_components_at_seam(model);
  rank_dirichlet_data(regime);
  constrain_velocities(regime);
  if (model.moving && solves_fluid(regime)) constrain_mesh();
  for (PetscInt i = 0; i < model.layout.local_count() && model.layout.has_images(); ++i) {
    if (is_fixed(model.layout.original(i))) roles_[i] = fixed_role;
  }
}

Constraints::Normal Constraints::normal_at(PetscInt first, const Point& direction, double angle) const {
  return {model_.layout.original(first), transpose(model_.layout.rotation(first)) * direction, angle};
}

void Constraints::rank_dirichlet_data(Regime regime) {
  const auto for_entries = [&](const auto& work) {
    for (const Side& side : model_.sides) {
      if (side.rule->dirichlet == nullptr || !acts_in(regime, side)) continue;
      for (int a = 0; a < model_.size.trace_vector; ++a) {
        if (side.rule->dirichlet->given[a % dim_] && !model_.is_solid_node(side, a))
          work(side.velocity[a], side.rule->precedence);
      }
    }
  };
  for_entries([this](PetscInt i, double precedence) { precedences_[i] = std::max(precedences_[i], precedence); });
  model_.layout.combine(precedences_, MPI_MAX);
  for_entries([this](PetscInt i, double precedence) { winners_[i] += precedence == precedences_[i] ? 1 : 0; });
  model_.layout.combine(winners_);

  for (const Rule& rule : model_.boundaries.rules()) {
    if (rule.inlet == nullptr || !solves_lumped(regime) ||
        model_.lumped_index(lumped_name(rule.inlet->groups, "flow")) < 0)
      continue;
    has_coupled_inlet_ = true;
    for (std::size_t i = 0; i < coupled_.size(); ++i) coupled_[i] = coupled_[i] || precedences_[i] == rule.precedence;
  }
}

double Constraints::share(const Side& side, int a) const {
  const PetscInt i = side.velocity[a];
  const Rule& rule = *side.rule;
  const bool gives = rule.dirichlet != nullptr && rule.dirichlet->given[a % dim_] && !model_.is_solid_node(side, a);
  assert((!gives || rule.precedence <= precedences_[i]) && "the highest precedence wins");
  return gives && rule.precedence == precedences_[i] ? 1 / winners_[i] : 0;
}

void Constraints::constrain_velocities(Regime regime) {
  std::vector<double> marks(roles_.size());
  std::vector<Normal> normals;
  for (const Side& side : model_.sides) {
    if (!acts_in(regime, side) || (side.rule->dirichlet == nullptr && !side.rule->slip)) continue;
    const std::vector<Point> directions = model_.nodal_normals(side, side.nodes.data());
    for (int a = 0; a < model_.size.trace_vector; a += dim_) {
      if (model_.is_solid_node(side, a)) continue;
      const PetscInt first = side.velocity[a];
      marks[first] = 1;
      const bool at_inlet = coupled_[first] || coupled_[first + 1] || coupled_[first + dim_ - 1];
      if (side.rule->slip && !at_inlet) normals.push_back(normal_at(first, directions[a / dim_], smooth_wall));
    }
  }
  for (const PetscInt first : model_.layout.axis_nodes()) {
    if (model_.layout.kind(first) != Unknown::mesh && !is_fixed(first)) marks[first] = 1;
  }
  std::vector<bool> given(roles_.size());
  for (PetscInt i = 0; i < std::ssize(given); ++i) given[i] = is_dirichlet(i);
  constrain(std::move(marks), given, normals);
}

// A node slides only in the directions that are tangential to all of its facets, at all of their nodes.
void Constraints::constrain_mesh() {
  std::vector<double> marks(roles_.size());
  std::vector<double> stays(roles_.size());
  std::vector<Normal> normals;
  for (const Side& side : model_.sides) {
    if (!side.on(Border::fluid)) continue;
    const std::vector<Point> directions =
        side.rule->slides ? model_.nodal_normals(side, side.nodes.data()) : std::vector<Point>{};
    const double error = model_.normal_error(side);
    for (int a = 0; a < model_.size.trace_vector; a += dim_) {
      if (model_.is_solid_node(side, a)) continue;
      const PetscInt first = side.displacement[a];
      marks[first] = 1;
      if (!side.rule->slides) std::fill_n(&stays[first], dim_, 1);
      for (const Point& direction : directions) normals.push_back(normal_at(first, direction, error));
    }
  }
  for (const PetscInt first : model_.layout.axis_nodes()) {
    if (model_.layout.kind(first) == Unknown::mesh) marks[first] = 1;
  }
  model_.layout.combine(stays, MPI_MAX);
  constrain(std::move(marks), {stays.begin(), stays.end()}, normals);
}

void Constraints::constrain(std::vector<double> marks, const std::vector<bool>& given,
                            const std::vector<Normal>& normals) {
  model_.layout.combine(marks, MPI_MAX);
  std::map<PetscInt, Node> nodes;
  for (PetscInt first = 0; first < std::ssize(marks); ++first) {
    if (marks[first] == 0 || model_.layout.is_image(first)) continue;
    Node node;
    for (int i = 0; i < dim_; ++i) (given[first + i] ? node.lift : node.free)[i][i] = 1;
    if (trace(node.free) == 0) {
      fix(first, dim_);
      continue;
    }
    if (std::ranges::binary_search(model_.layout.axis_nodes(), first)) {
      const Tensor along = model_.mesh.rotation->along_axis();
      node.free = along * node.free * along;
    }
    nodes[first] = node;
  }
  remove_normals(normals, nodes);
  for (const auto& [first, node] : nodes) {
    if (trace(node.lift) != 0) lifts_.emplace_back(first, node.lift);
    const auto freedom = std::lround(trace(node.free));
    if (freedom == 0) fix(first, dim_);
    if (freedom == 0 || freedom == dim_) continue;
    roles_[first] = static_cast<PetscInt>(slips_.size());
    slips_.push_back({first, node.free});
  }
}

// Each pass constrains one more direction of a node: first the mean of its normals, then the principal direction of
// those that are not yet met. Only sums over the facets enter, so the result depends neither on their order nor on the
// partition.
void Constraints::remove_normals(const std::vector<Normal>& normals, std::map<PetscInt, Node>& nodes) const {
  for (int pass = 0; pass < dim_; ++pass) {
    // The rows of the sum of n n^T, then the sum of n.
    std::vector<std::vector<double>> sums(dim_ + 1, std::vector<double>(roles_.size()));
    for (const auto& [first, n, angle] : normals) {
      const auto node = nodes.find(first);
      if (node == nodes.end() || norm(node->second.free * n) <= std::sin(angle)) continue;
      for (int row = 0; row <= dim_; ++row) {
        for (int i = 0; i < dim_; ++i) sums[row][first + i] += (row < dim_ ? n[row] : 1) * n[i];
      }
    }
    for (std::vector<double>& row : sums) model_.layout.combine(row);
    for (auto& [first, node] : nodes) {
      Tensor products{};
      for (int row = 0; row < dim_; ++row) products[row] = load_point(&sums[row][first], dim_);
      if (trace(products) == 0) continue;
      Point n = load_point(&sums[dim_][first], dim_);
      if (pass > 0 || norm(node.free * n) < 1e-3)
        n = products * (node.free * principal_direction(node.free * products * node.free));
      const Point part = node.free * n;
      node.lift = node.lift - outer((1 / dot(part, part)) * part, transpose(node.lift) * n);
      node.free = node.free - outer((1 / dot(part, part)) * part, part);
    }
  }
}

void Constraints::fix(PetscInt first, int count) {
  for (PetscInt i = first; i < first + count; ++i) {
    assert(roles_[i] == free_role && "each constraint adds its own 1 to the diagonal");
    roles_[i] = fixed_role;
    fixed_.push_back(i);
  }
}

void Constraints::take_targets(std::span<const double> values, std::span<double> targets) const {
  for (const PetscInt i : fixed_) targets[i] = values[i];
  for (const auto& [first, lift] : lifts_) store_point(lift * load_point(&values[first], dim_), &targets[first], dim_);
}

void Constraints::impose(std::span<const double> targets, std::span<double> values) const {
  for (const PetscInt i : fixed_) values[i] = targets[i];
  for (const auto& [first, free] : slips_) {
    store_point(free * load_point(&values[first], dim_) + load_point(&targets[first], dim_), &values[first], dim_);
  }
}

}  // namespace piola
