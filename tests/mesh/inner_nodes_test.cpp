#include <gtest/gtest.h>

#include <algorithm>
#include <numbers>

#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/collective.hpp"
#include "support.hpp"

namespace piola::mesh_test {
namespace {

/// The largest finite difference of the cells' maps that has the given order, along any mix of the cells' axes.
/// The fourth leaves out cells with a face on a curved wall, where the face's nodes are Gmsh's.
double largest_difference(const Mesh& mesh, int order) {
  const CellMap map(mesh.dim, mesh.order);
  const Basis mixes(mesh.dim - 1, order);
  const auto is_wall = [&](PetscInt facet) { return mesh.facets[facet].group_set != 0; };
  double largest = 0;
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    if (order == 4 && mesh.dim == 3 && std::ranges::any_of(mesh.cells[cell].facets, is_wall)) continue;
    for (int mix = 0; mix < mixes.size(); ++mix) {
      std::vector<int> axes;
      for (int axis = 0; axis < mesh.dim; ++axis) axes.insert(axes.end(), mixes.index(mix)[axis], axis);
      Point difference{};
      for (unsigned taken = 0; taken < 1U << order; ++taken) {
        Point xi{};
        double sign = 1;
        for (int step = 0; step < order; ++step) {
          if ((taken >> step & 1U) == 0) continue;
          xi[axes[step]] += 1.0 / order;
          sign = -sign;
        }
        difference = difference + sign * map.at(mesh.cell_nodes(cell), xi);
      }
      largest = std::max(largest, norm(difference));
    }
  }
  return global_max(mesh.comm, largest);
}

/// Expects the j-th differences to fall as h^j from one size factor to its half.
void expect_smooth_maps(MeshSettings settings, double size_factor) {
  for (const int order : {3, 4}) {
    settings.size_factor = size_factor;
    const Mesh coarse = load(settings, order);
    settings.size_factor /= 2;
    const Mesh fine = load(settings, order);
    for (int j = 3; j <= order; ++j) {
      EXPECT_GT(std::log2(largest_difference(coarse, j) / largest_difference(fine, j)), j - 0.25) << order << ", " << j;
    }
  }
}

TEST(InnerNodes, CurvedTrianglesHaveSmoothMaps) { expect_smooth_maps(shipped("disk.geo"), 0.1); }

/// Half of a cylinder. It has curved edges on its wall, on its flat ends and on faces inside.
const std::string half_cylinder = R"(n = 1 / GetNumber("size_factor", 1);
  Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {0, 1, 0}; Point(4) = {-1, 0, 0};
  Circle(1) = {2, 1, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 2};
  Curve Loop(1) = {1:3}; Plane Surface(1) = {1}; Mesh.MeshSizeMax = 0.4;
  swept[] = Extrude {0, 0, 0.3 / n} { Surface{1}; Layers{1}; };
  Physical Volume("fluid") = {swept[1]}; Physical Surface("wall") = {swept[2], swept[3]};
)";

TEST(LongInnerNodes, CurvedTetrahedraHaveSmoothMaps) {
  const Scratch scratch;
  expect_smooth_maps(scratch.write("half.geo", half_cylinder), 0.5);
}

TEST(InnerNodes, TheBoundaryKeepsItsShape) {
  const Scratch scratch;
  const Mesh mesh = load(scratch.write("half.geo", half_cylinder), 4);
  EXPECT_NEAR(measure(mesh, Region::fluid), 0.3 * std::numbers::pi / 2, 1e-6);
  const CellMap map(mesh.dim, mesh.order);
  const std::vector<bool> wall = mesh.select_facets({"", {"wall"}});
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    for (int f = 0; f <= 3; ++f) {
      if (!wall[mesh.facets[mesh.cells[cell].facets[f]].group_set]) continue;
      for (const int node : map.basis().facet_nodes(f)) {
        const Point x = map.node(mesh.cell_nodes(cell), node);
        EXPECT_NEAR(std::hypot(x[0], x[1]), 1, 1e-9);
      }
    }
  }
}

}  // namespace
}  // namespace piola::mesh_test
