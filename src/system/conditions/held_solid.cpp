#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "piola/element/nodal.hpp"
#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/system/conditions/constraints.hpp"
#include "piola/system/conditions/parts.hpp"
#include "piola/system/terms/surfaces.hpp"

namespace piola {
namespace {

/// The Gram matrix of the rigid-body motions (three translations, three rotations), measured in the constrained
/// directions at the boundary's quadrature points. A motion in its kernel is free.
using Resistance = std::array<std::array<double, 6>, 6>;

/// The rank, by Cholesky's factorisation with pivoting. Pivots below `tolerance` times the first count as 0.
int matrix_rank(Resistance A, double tolerance) {
  double first_pivot = 0;
  for (int rank = 0;; ++rank) {
    std::size_t p = 0;
    for (std::size_t i = 1; i < 6; ++i) p = A[i][i] > A[p][p] ? i : p;
    first_pivot = std::max(first_pivot, A[p][p]);
    if (A[p][p] <= tolerance * first_pivot) return rank;
    const std::array<double, 6> row = A[p];
    for (std::size_t c = 0; c < 36; ++c) A[c / 6][c % 6] -= row[c / 6] * row[c % 6] / row[p];
  }
}

/// The directions in which a side's conditions resist a displacement at one of its quadrature points.
std::vector<Point> held_directions(const Side& side, const std::vector<SurfaceLaw>& supports, const SurfacePoint& at,
                                   int dim) {
  std::vector<Point> directions;
  if (side.rule->slip) directions.push_back(at.area);
  for (int i = 0; i < dim; ++i) {
    if (side.rule->dirichlet != nullptr && side.rule->dirichlet->given[i]) directions.push_back(identity_tensor[i]);
    for (const SurfaceLaw& law : supports) {
      const std::vector<double> lumped(law.reads.size());
      SurfacePoint point = at;
      point.lumped = lumped;
      directions.push_back(law.derivative(point, {.displacement = identity_tensor[i], .lumped = lumped}).force);
    }
  }
  return directions;
}

/// A generous bound on the angle between a curved facet's normal and that of the surface which it approximates. It is
/// of second order in the angle through which the normal turns on the facet.
double curved_normal_error(const Model& model, const Side& side) {
  const auto normal = [&, dim = model.size.dim](int q) {
    const Point area = area_vector(tangents(model.tables.trace, q, side.nodes.data(), dim), dim);
    return (1 / norm(area)) * area;
  };
  double turn = 0;
  for (int q = 1; q < model.tables.trace.size(); ++q) turn = std::max(turn, norm(normal(q) - normal(0)));
  return turn * turn / 10;
}

/// Collective. The centre of the solid's connected part `name`, if it has a free rigid-body motion.
std::optional<Point> loose_part(const Model& model, const std::vector<PetscInt>& names, PetscInt name) {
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

  Resistance resistance{};
  const auto hold = [&](const Point& x, const Point& along, double weight) {
    const Point turn = cross((1 / radius) * (x - centre), along);
    const std::array<double, 6> row{along[0], along[1], along[2], turn[0], turn[1], turn[2]};
    for (int c = 0; c < 36; ++c) resistance[c / 6][c % 6] += weight * row[c / 6] * row[c % 6];
  };
  // The only rigid-body motions of a ring of sectors are those along and about its axis, as if that were held.
  for (const PetscInt cell : model.solid_cells) {
    if (names[cell] != name || model.mesh.cells[cell].seam.images == 0) continue;
    const PeriodicRotation& rotation = *model.mesh.rotation;
    const Point arm = rotation.radial(centre);
    for (const double offset : {0.0, dim == 3 ? radius : 0.0}) {
      for (const Point& across : {rotation.bisector, cross(rotation.axis, rotation.bisector)}) {
        hold(centre - arm + offset * rotation.axis, across, 1 / (1 + dot(arm, arm) / (radius * radius)));
      }
    }
  }
  double error = 1e-5;  // of the directions
  collectively(model.mesh.comm, [&] {
    for (const Side& side : model.sides) {
      if (side.region != Region::solid || names[side.cell] != name || !side.rule->holds_solid()) continue;
      if (side.rule->dirichlet == nullptr) error = std::max(error, model.normal_error(side));
      const std::vector<SurfaceLaw> supports = support_laws(model, side);
      const double slack = side.rule->dirichlet == nullptr ? curved_normal_error(model, side) : 0;
      SurfacePoint at;
      for (; at.number < model.tables.trace.size(); ++at.number) {
        at.initial_position = interpolate(model.tables.trace, at.number, side.nodes.data(), dim);
        at.area = at.initial_area = area_vector(tangents(model.tables.trace, at.number, side.nodes.data(), dim), dim);
        // What the normals' error alone resists is not held: a shaft turns freely in a round bearing.
        for (int i = 0; i < dim; ++i) hold(at.initial_position, identity_tensor[i], -slack * slack);
        for (const Point& direction : held_directions(side, supports, at, dim)) {
          if (norm(direction) > 0) hold(at.initial_position, (1 / norm(direction)) * direction, 1);
        }
      }
    }
  });
  for (std::array<double, 6>& row : resistance) reduce_in_place(model.mesh.comm, row, MPI_SUM);
  if (matrix_rank(resistance, std::pow(global_max(model.mesh.comm, error), 2)) == dim * (dim + 1) / 2)
    return std::nullopt;
  return centre;
}

}  // namespace

void check_solid_is_held(const Model& model, Regime regime) {
  if (!model.has_solid() || !is_static(regime)) return;
  Parts solid(model.mesh, model.solid_cells);
  const std::vector<PetscInt> names = solid.names();
  const std::vector<PetscInt> parts = solid.list(names);
  for (const PetscInt part : parts) {
    const std::optional<Point> centre = loose_part(model, names, part);
    if (!centre) continue;
    throw input_error(
        fmt::format("{}: nothing holds the solid{}, so it is free to shift or turn and has no steady state. "
                    "Add -bc_clamp, -bc_displacement_<g> or -bc_support_<g>.",
                    regime == Regime::steady ? "-steady" : prestress_option(model.setup.solids),
                    parts.size() > 1 ? " around " + position_text(model.size.dim, *centre) : ""));
  }
}

}  // namespace piola
