#include "piola/system/constraints.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/system/parts.hpp"

namespace piola {
namespace {

/// Eliminates from a symmetric, semi-definite matrix one direction after another, and returns those that it acts in.
template <std::size_t N>
std::vector<std::array<double, N>> range_of(std::array<std::array<double, N>, N> A) {
  std::vector<std::array<double, N>> directions;
  double first_pivot = 0;
  while (true) {
    std::size_t p = 0;
    for (std::size_t i = 1; i < N; ++i) p = A[i][i] > A[p][p] ? i : p;
    first_pivot = std::max(first_pivot, A[p][p]);
    if (A[p][p] <= 1e-10 * first_pivot) return directions;
    const std::array<double, N> row = directions.emplace_back(A[p]);
    for (std::size_t c = 0; c < N * N; ++c) A[c / N][c % N] -= row[c / N] * row[c % N] / row[p];
  }
}

Tensor without(const Tensor& projector, const Point& direction) {
  const Point part = projector * direction;
  return projector - outer((1 / dot(part, part)) * part, part);
}

bool is_held_in(Regime regime, Unknown kind) {
  using enum Unknown;
  if (kind == solid_trace || kind == solid_cell) return !solves_solid(regime);
  if (kind == lumped) return !solves_solid(regime) || !solves_fluid(regime);
  return kind != displacement && kind != none && !solves_fluid(regime);
}

/// Collective. The centre of one of the solid's Parts, if that is free to shift or turn.
std::optional<Point> loose_part(const Model& model, const std::vector<double>& names, double name) {
  const int dim = model.size.dim;
  std::array<double, 5> moments{};  // the cells' centres, their squares and their number
  for (const PetscInt cell : model.solid_cells) {
    if (names[cell] != name) continue;
    const Point x = model.centre(cell);
    moments = {moments[0] + x[0], moments[1] + x[1], moments[2] + x[2],
               moments[3] + dot(x, x) + std::pow(model.cell_size(cell), 2), moments[4] + 1};
  }
  reduce_in_place(model.mesh.comm, moments, MPI_SUM);
  const Point centre = (1 / moments[4]) * Point{moments[0], moments[1], moments[2]};
  const double radius = std::sqrt(moments[3] / moments[4] - dot(centre, centre));

  // How the directions that are held resist each shift and turn.
  std::array<std::array<double, 6>, 6> resistance{};
  for (const Side& side : model.sides) {
    const Condition* support = side.rule->support;
    const bool held = has_given_velocity(side) || (support != nullptr && support->numbers[0] > 0);
    if (side.region != Region::solid || names[side.cell] != name) continue;
    if (!(held || side.rule->is(ConditionKind::slip))) continue;
    const std::vector<Point> normals = model.nodal_normals(side, side.nodes.data());
    for (int a = 0; a < model.size.trace_vector; ++a) {
      const Point along = held ? identity_tensor[a % dim] : normals[a / dim];
      const Point turn = cross((1 / radius) * (load_point(&side.nodes[a / dim * dim], dim) - centre), along);
      const std::array<double, 6> row{along[0], along[1], along[2], turn[0], turn[1], turn[2]};
      for (int c = 0; c < 36; ++c) resistance[c / 6][c % 6] += row[c / 6] * row[c % 6];
    }
  }
  for (std::array<double, 6>& row : resistance) reduce_in_place(model.mesh.comm, row, MPI_SUM);
  if (std::ssize(range_of(resistance)) == dim * (dim + 1) / 2) return std::nullopt;
  return centre;
}

}  // namespace

bool has_given_velocity(const Side& side) {
  using enum ConditionKind;
  const Rule& rule = *side.rule;
  if (side.on(Border::fluid)) return !rule.is_open() && !rule.is(slip);
  return side.on(Border::solid) && (rule.is(clamp) || rule.is(displacement));
}

Constraints::Constraints(const Model& model, Regime regime)
    : dim_(model.size.dim), roles_(model.layout.local_count(), free_role) {
  for (PetscInt i = 0; i < model.layout.local_count(); ++i) {
    if (is_held_in(regime, model.layout.kind(i))) fix(i, 1);
  }
  constrain_velocities(model, regime);
  if (model.moving && solves_fluid(regime)) constrain_mesh(model);
}

void Constraints::constrain_velocities(const Model& model, Regime regime) {
  for (const Side& side : model.sides) {
    if (side.on(Border::interface) || !(side.on(Border::fluid) ? solves_fluid(regime) : solves_solid(regime))) continue;
    if (model.exact || has_given_velocity(side)) {
      fix(side.velocity[0], model.size.trace_vector);
    } else if (side.rule->is(ConditionKind::slip)) {
      const std::vector<Point> normals = model.nodal_normals(side, side.nodes.data());
      for (int n = 0; n < std::ssize(normals); ++n)
        guide(side.velocity[n * dim_], without(identity_tensor, normals[n]));
    }
  }
}

void Constraints::constrain_mesh(const Model& model) {
  const Layout& layout = model.layout;
  // Row by row, each node's sum of n n^T over the directions that it must not move in.
  std::vector<std::vector<double>> blocked(dim_, std::vector<double>(layout.local_count()));
  for (const Side& side : model.sides) {
    if (!side.on(Border::fluid)) continue;
    Tensor sum = side.rule->slides ? Tensor{} : identity_tensor;
    for (const Point& normal : model.nodal_normals(side, side.nodes.data())) sum = sum + outer(normal, normal);
    for (int a = 0; a < model.size.trace_vector; ++a) {
      for (int i = 0; i < dim_; ++i) blocked[i][side.displacement[a]] += sum[i][a % dim_];
    }
  }
  for (std::vector<double>& row : blocked) layout.combine(row);

  for (PetscInt first = 0; first < layout.local_count(); ++first) {
    if (layout.kind(first) != Unknown::mesh || !layout.starts_group(first)) continue;
    Tensor sum{};
    for (int i = 0; i < dim_; ++i) sum[i] = load_point(&blocked[i][first], dim_);
    const std::vector<Point> directions = range_of(sum);
    if (std::ssize(directions) == dim_) {
      fix(first, dim_);
    } else if (!directions.empty()) {
      Tensor free = identity_tensor;
      for (const Point& direction : directions) free = without(free, direction);
      guide(first, free);
    }
  }
}

void Constraints::fix(PetscInt first, int count) {
  for (PetscInt i = first; i < first + count; ++i) {
    roles_[i] = fixed_role;
    fixed_.push_back(i);
  }
}

void Constraints::guide(PetscInt first, const Tensor& free) {
  roles_[first] = static_cast<PetscInt>(guides_.size());
  guides_.push_back({first, free});
}

void Constraints::impose(std::span<const double> targets, std::span<double> values) const {
  for (const PetscInt i : fixed_) values[i] = targets[i];
  for (const auto& [first, free] : guides_) store_point(free * load_point(&values[first], dim_), &values[first], dim_);
}

bool pressure_floats(const Model& model, Regime regime) {
  const bool solid_sets_it = model.boundaries.has_interface() && regime == Regime::transient;
  return model.has_fluid() && solves_fluid(regime) && !model.boundaries.has_open_facet() && !solid_sets_it;
}

void check_solid_is_held(const Model& model, Regime regime) {
  if (!model.has_solid() || !is_static(regime) || model.exact) return;
  const std::vector<double> names = Parts(model, Region::solid).names();
  std::vector<double> parts;
  for (const PetscInt cell : model.solid_cells) {
    if (names[cell] == static_cast<double>(model.mesh.cells[cell].id)) parts.push_back(names[cell]);
  }
  parts = gather_everywhere(model.mesh.comm, parts);
  std::ranges::sort(parts);
  for (const double part : parts) {
    const std::optional<Point> centre = loose_part(model, names, part);
    if (!centre) continue;
    throw input_error(
        fmt::format("{}: nothing holds the solid{}, so it is free to shift or turn and has no steady state. "
                    "Add -bc_clamp, -bc_displacement_<g> or -bc_support_<g>.",
                    regime == Regime::steady ? "-steady" : "-prestress_pressure",
                    parts.size() > 1 ? " around " + position_text(model.size.dim, *centre) : ""));
  }
}

}  // namespace piola
