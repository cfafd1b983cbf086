#include "piola/system/properties/wall_frames.hpp"

#include <fmt/core.h>
#include <petscksp.h>

#include <algorithm>

#include "piola/element/nodal.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/system/numbering/points.hpp"
#include "piola/system/properties/wall_surface.hpp"

namespace piola {
namespace {

double area_of(const Model& model, const Side& side) {
  const WeightedPoints& at = model.tables.trace;
  const int dim = model.size.dim;
  double area = 0;
  for (int q = 0; q < at.size(); ++q)
    area += at.weights[q] * norm(area_vector(tangents(at, q, side.nodes.data(), dim), dim));
  return area;
}

/// Collective. The rule of the solid's largest boundary under a pressure, or null.
const Rule* largest_under_pressure(const Model& model) {
  const std::vector<Rule>& rules = model.boundaries.rules();
  std::vector<double> areas(rules.size() + 1);
  for (const Side& side : model.sides) {
    if (side.region != Region::solid || !side.rule->has("bc_pressure_<g>")) continue;
    areas[side.rule - rules.data()] += area_of(model, side);
  }
  reduce_in_place(model.mesh.comm, areas, MPI_SUM);
  const auto largest = std::ranges::max_element(areas);
  return *largest > 0 ? &rules[largest - areas.begin()] : nullptr;
}

/// Collective.
std::vector<const Side*> sides_of_surface(const Model& model, const std::optional<GroupNames>& groups) {
  const Mesh& mesh = model.mesh;
  const std::vector<bool> named = groups ? mesh.select_facets(*groups) : std::vector<bool>{};
  const Rule* loaded = groups || model.boundaries.has_interface() ? nullptr : largest_under_pressure(model);
  std::vector<const Side*> sides;
  for (const Side& side : model.sides) {
    const bool chosen = groups ? named[mesh.facets[mesh.cells[side.cell].facets[side.facet]].group_set]
                               : side.on(Border::interface) || side.rule == loaded;
    if (chosen && side.region == Region::solid) sides.push_back(&side);
  }
  if (!on_any_rank(mesh.comm, !sides.empty())) {
    throw input_error(
        groups ? groups->option + ": no facet of these groups bounds the solid. Name the wall's inner surface."
               : "-solid_fiber_angle: the solid has no interface and no boundary under a pressure to take "
                 "the circumference from. Name the wall's inner surface with -solid_fiber_surface.");
  }
  if (loaded != nullptr) say(mesh.comm, fmt::format("The fibres follow the surface {}.", groups_text(mesh, *loaded)));
  return sides;
}

/// The equation for N, with linear elements and a lumped mass, on the solid's tetrahedra.
class Smoother {
 public:
  /// Collective.
  Smoother(const Model& model, double length) {
    const Mesh& mesh = model.mesh;
    PointNumbers counts = numbers_on_points(mesh);
    for (const PetscInt cell : model.solid_cells) {
      for (const PetscInt vertex : mesh.cells[cell].vertices) counts[vertex] = 1;
    }
    combine_on_points(mesh, counts, MPI_MAX);
    const PointNumbering numbering(mesh, counts);
    std::vector<PetscInt> rows, columns;
    std::vector<double> entries;
    for (const PetscInt cell : model.solid_cells) {
      const std::array<double, 16> block = cell_matrix(model, cell, length);
      entries.insert(entries.end(), block.begin(), block.end());
      for (const PetscInt vertex : mesh.cells[cell].vertices) {
        corners_.push_back(numbering.first[vertex]);
        rows.insert(rows.end(), 4, corners_.back());
        for (const PetscInt other : mesh.cells[cell].vertices) columns.push_back(numbering.first[other]);
      }
    }
    check(MatCreate(mesh.comm, matrix_.out()));
    check(MatSetSizes(matrix_, numbering.owned, numbering.owned, PETSC_DETERMINE, PETSC_DETERMINE));
    check(MatSetType(matrix_, MATAIJ));
    check(MatSetPreallocationCOO(matrix_, static_cast<PetscCount>(entries.size()), rows.data(), columns.data()));
    check(MatSetValuesCOO(matrix_, entries.data(), ADD_VALUES));
    check(MatCreateVecs(matrix_, solution_.out(), source_.out()));
    set_up_solver(mesh.comm);
  }

  /// Collective. Replaces a field at the vertices, given cell by cell, by its local mean.
  void smooth(std::vector<double>& values) {
    const auto count = static_cast<PetscInt>(corners_.size());
    for (PetscInt i = 0; i < count; ++i) values[i] *= masses_[i / 4];
    Owned<IS> corners;
    Owned<Vec> here;
    Owned<VecScatter> fetch;
    check(ISCreateGeneral(PETSC_COMM_SELF, count, corners_.data(), PETSC_USE_POINTER, corners.out()));
    check(VecCreateSeqWithArray(PETSC_COMM_SELF, 1, count, values.data(), here.out()));
    check(VecScatterCreate(solution_, corners, here, nullptr, fetch.out()));
    check(VecZeroEntries(source_));
    check(VecScatterBegin(fetch, here, source_, ADD_VALUES, SCATTER_REVERSE));
    check(VecScatterEnd(fetch, here, source_, ADD_VALUES, SCATTER_REVERSE));
    check(KSPSolve(solver_, source_, solution_));
    check(VecScatterBegin(fetch, solution_, here, INSERT_VALUES, SCATTER_FORWARD));
    check(VecScatterEnd(fetch, solution_, here, INSERT_VALUES, SCATTER_FORWARD));
  }

 private:
  /// Also appends the mass of each of its vertices to `masses_`.
  std::array<double, 16> cell_matrix(const Model& model, PetscInt cell, double length) {
    const WeightedPoints& at = model.tables.cell;
    std::array<double, 16> block{};
    double& mass = masses_.emplace_back();
    for (int q = 0; q < at.size(); ++q) {
      const Tensor G = cell_jacobian(at, q, model.nodes(cell), 3);
      const Tensor along = inverse(G);
      const std::array<Point, 4> gradients{-1 * (along[0] + along[1] + along[2]), along[0], along[1], along[2]};
      const double dx = at.weights[q] * std::abs(determinant(G));
      mass += dx / 4;
      for (int c = 0; c < 16; ++c) block[c] += dx * length * length * dot(gradients[c / 4], gradients[c % 4]);
    }
    for (int c = 0; c < 16; c += 5) block[c] += mass;
    return block;
  }

  void set_up_solver(MPI_Comm comm) {
    PC preconditioner = nullptr;
    check(KSPCreate(comm, solver_.out()));
    check(KSPSetOptionsPrefix(solver_, "fiber_frame_"));
    check(KSPSetType(solver_, KSPCG));
    check(KSPGetPC(solver_, &preconditioner));
    check(PCSetType(preconditioner, PCJACOBI));
    check(KSPSetOperators(solver_, matrix_, matrix_));
    check(KSPSetErrorIfNotConverged(solver_, PETSC_TRUE));
    check(KSPSetTolerances(solver_, 1e-12, PETSC_DEFAULT, PETSC_DEFAULT, 100000));
    check(KSPSetFromOptions(solver_));
  }

  std::vector<PetscInt> corners_;  ///< the row of each vertex, cell by cell
  std::vector<double> masses_;
  Owned<Mat> matrix_;
  Owned<Vec> source_, solution_;
  Owned<KSP> solver_;
};

/// Collective. N from n, both at the vertices, cell by cell.
std::vector<Tensor> local_means(const Model& model, const std::vector<Point>& normals, double length) {
  Smoother smoother(model, length);
  std::vector<Tensor> means(normals.size());
  std::vector<double> values(normals.size());
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j <= i; ++j) {
      std::ranges::transform(normals, values.begin(), [i, j](const Point& n) { return n[i] * n[j]; });
      smoother.smooth(values);
      for (std::size_t at = 0; at < means.size(); ++at) means[at][i][j] = means[at][j][i] = values[at];
    }
  }
  return means;
}

Point unit(const Point& a) { return (1 / norm(a)) * a; }

}  // namespace

WallFrames::WallFrames(const Model& model, const std::optional<GroupNames>& surface) : dim_(model.size.dim) {
  const WallSurface wall(model, sides_of_surface(model, surface));
  for (const PetscInt cell : model.solid_cells) {
    for (const int corner : model.tables.corners) {
      normals_.push_back(wall.normal_near(load_point(model.nodes(cell) + corner * dim_, dim_)));
    }
  }
  if (dim_ == 2) return;
  if (model.mesh.rotation) {
    throw input_error(
        "-solid_fiber_angle finds the circumference from the whole wall, and this mesh is a periodic sector. Give the "
        "directions as formulas, with -solid_fiber_1 and -solid_fiber_2.");
  }
  const double radius = wall.mean_radius();
  if (std::isinf(radius)) {
    throw input_error(
        "-solid_fiber_angle: the wall's surface is flat, so it has no circumference. Name a curved one with "
        "-solid_fiber_surface, or give the directions with -solid_fiber_1 and -solid_fiber_2.");
  }
  means_ = local_means(model, normals_, radius / 2);
}

WallFrame WallFrames::at(PetscInt number, const Point& xi) const {
  const std::size_t first = static_cast<std::size_t>(number) * (dim_ + 1);
  const auto interpolated = [&](const auto& corners) {
    auto sum = corners[first];
    for (int v = 1; v <= dim_; ++v) sum = sum + xi[v - 1] * (corners[first + v] - corners[first]);
    return sum;
  };
  // In the middle of a cell with the surface on opposite sides, the normals can cancel.
  const Point mean_normal = interpolated(normals_);
  const Point n = norm(mean_normal) > 1e-6 ? unit(mean_normal) : normals_[first];
  if (dim_ == 2) return {cross({0, 0, 1}, n), {0, 0, 1}};

  // The eigenvectors of N in the tangent plane, from any two tangents s and t.
  const Tensor N = interpolated(means_);
  const Point s = unit(cross(n, std::abs(n[0]) < 0.5 ? identity_tensor[0] : identity_tensor[1]));
  const Point t = cross(n, s);
  const double angle = std::atan2(2 * dot(s, N * t), dot(s, N * s) - dot(t, N * t)) / 2;
  const Point axial = std::cos(angle) * t - std::sin(angle) * s;
  // A fibre has no sense. This one makes the axis point forwards along the coordinate that it follows most.
  const double sense = std::copysign(1.0, std::ranges::max(axial, {}, [](double a) { return std::abs(a); }));
  return {sense * cross(axial, n), sense * axial};
}

}  // namespace piola
