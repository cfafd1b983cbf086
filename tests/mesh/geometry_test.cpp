#include <gtest/gtest.h>

#include <numbers>

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/coarse/limits.hpp"
#include "piola/mesh/reading/mesh_file.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "support.hpp"

namespace piola::mesh_test {
namespace {

using std::numbers::pi;

const std::string ball = R"(SetFactory("OpenCASCADE"); Sphere(1) = {0, 0, 0, 1}; Mesh.MeshSizeMin = 0.7;
  Physical Volume("fluid") = {1}; Physical Surface("wall") = {1};
)";

bool has_vertex(const Mesh& mesh, const Point& position) {
  const CellMap map(mesh.dim, mesh.order);
  bool found = false;
  for (PetscInt cell = 0; cell < static_cast<PetscInt>(mesh.cells.size()); ++cell) {
    for (int v = 0; v <= mesh.dim; ++v) found = found || norm(map.vertex(mesh.cell_nodes(cell), v) - position) < 1e-12;
  }
  return on_any_rank(mesh.comm, found);
}

/// The least of the cells' volume over their diameter cubed.
double worst_shape(const Mesh& mesh) {
  const CellMap map(mesh.dim, mesh.order);
  double worst = HUGE_VAL;
  for (PetscInt cell = 0; cell < static_cast<PetscInt>(mesh.cells.size()); ++cell) {
    const CellNodes nodes = mesh.cell_nodes(cell);
    worst = std::min(worst, std::abs(map.straight_determinant(nodes)) / std::pow(map.diameter(nodes), 3));
  }
  return global_min(mesh.comm, worst);
}

/// Over the fluid's cells at the interface, the least of the longest edge over the depth in the radial direction.
double least_wall_aspect_ratio(const Mesh& mesh) {
  const CellMap map(mesh.dim, mesh.order);
  double least = HUGE_VAL;
  for (PetscInt c = 0; c < static_cast<PetscInt>(mesh.cells.size()); ++c) {
    for (int f = 0; f <= 3; ++f) {
      if (mesh.cells[c].region != Region::fluid || !mesh.facets[mesh.cells[c].facets[f]].is_interface()) continue;
      const Point apex = map.vertex(mesh.cell_nodes(c), f);
      least = std::min(least, map.diameter(mesh.cell_nodes(c)) / (0.005 - std::hypot(apex[0], apex[1])));
    }
  }
  return least;
}

/// Expects a group to be a flat disc: a polygon of at least seven sides in its circle.
void expect_disc(const Mesh& mesh, const std::string& group, const Point& centre, double degrees, double radius) {
  EXPECT_NEAR(facet_measure(mesh, group) / (pi * radius * radius), 0.935, 0.065) << group;
  const Point normal{std::sin(degrees * pi / 180), 0, std::cos(degrees * pi / 180)};
  const CellMap map(mesh.dim, mesh.order);
  const std::vector<bool> selected = mesh.select_facets({"", {group}});
  double off_plane = 0;
  for (PetscInt c = 0; c < static_cast<PetscInt>(mesh.cells.size()); ++c) {
    for (int f = 0; f <= 3; ++f) {
      if (!selected[mesh.facets[mesh.cells[c].facets[f]].group_set]) continue;
      for (const int node : map.basis().facet_nodes(f)) {
        off_plane = std::max(off_plane, std::abs(dot(map.node(mesh.cell_nodes(c), node) - centre, normal)));
      }
    }
  }
  EXPECT_LT(off_plane, 1e-7 * radius) << group;
}

void expect_tube(const Mesh& mesh) {
  constexpr double inner = 0.005;
  constexpr double outer = 0.006;
  constexpr double length = 0.05;
  constexpr double section = pi * inner * inner;
  constexpr double ring = pi * outer * outer - section;
  EXPECT_NEAR(measure(mesh, Region::fluid) / (section * length), 1, 1e-3);
  EXPECT_NEAR(measure(mesh, Region::solid) / (ring * length), 1, 1e-3);
  // A regular 12-gon has 3 / pi of its circle's area.
  EXPECT_NEAR(facet_measure(mesh, "inlet") / section, 1, 0.05);
  EXPECT_NEAR(facet_measure(mesh, "outlet") / section, 1, 0.05);
  EXPECT_NEAR(facet_measure(mesh, "ends") / (2 * ring), 1, 0.05);
  EXPECT_NEAR(facet_measure(mesh, "outside") / (2 * pi * outer * length), 1, 0.02);
  EXPECT_NEAR(facet_measure(mesh, "interface") / (4 * pi * inner * length), 1, 0.02);
  EXPECT_TRUE(has_vertex(mesh, {inner, 0, length / 2}));
  EXPECT_TRUE(mesh.notices.empty());
}

TEST(Geometry, TurekHronHasTheBenchmarksDimensions) {
  const Mesh mesh = load(shipped("turek-hron.geo"), 3);
  constexpr double radius = 0.05;
  const double angle = std::asin(0.01 / radius);
  const double root = radius * std::cos(angle);
  const double flag = 0.4 * 0.02 - 0.01 * root - radius * radius * angle;
  EXPECT_NEAR(measure(mesh, Region::solid), flag, 1e-8);
  EXPECT_NEAR(measure(mesh, Region::fluid), 2.5 * 0.41 - pi * radius * radius - flag, 1e-8);
  EXPECT_NEAR(facet_measure(mesh, "inlet"), 0.41, 1e-12);
  EXPECT_NEAR(facet_measure(mesh, "outlet"), 0.41, 1e-12);
  EXPECT_NEAR(facet_measure(mesh, "walls"), 5, 1e-12);
  EXPECT_NEAR(facet_measure(mesh, "cylinder"), 2 * (pi - angle) * radius, 1e-3);
  EXPECT_NEAR(facet_measure(mesh, "root"), 2 * angle * radius, 1e-4);
  EXPECT_NEAR(facet_measure(mesh, "interface") / 2, 2 * (0.4 - root) + 0.02, 1e-12);
  EXPECT_TRUE(has_vertex(mesh, {0.6, 0.2, 0}));
}

TEST(Geometry, TubeHasItsDimensions) { expect_tube(load(shipped("tube.geo"), 2)); }

TEST(LongGeometry, LayeredTubeIsTheTubeWithThinCellsAtAnySize) {
  const Mesh mesh = load(shipped("tube-layers.geo"), 2);
  expect_tube(mesh);
  // The diagonal of a wall's facet is a little longer than the 20 thicknesses of its side.
  EXPECT_NEAR(least_wall_aspect_ratio(mesh), 22, 2);
  const Mesh fine = load(shipped("tube-layers.geo", 0.5), 1);
  EXPECT_GT(fine.fluid_cell_count, 4 * mesh.fluid_cell_count);
  EXPECT_NEAR(least_wall_aspect_ratio(fine), 22, 2);
}

TEST(LongGeometry, ArteryHasFlatEndsAndAWallAllRound) {
  const Mesh mesh = load(shipped("artery.geo"), 2);
  EXPECT_TRUE(mesh.notices.empty());
  expect_disc(mesh, "inlet", {0, 0, 0}, 0, 0.003);
  expect_disc(mesh, "outlet_1", {0.0065, 0, 0.029}, 25, 0.0024);
  const double tilt = -35 * pi / 180;
  expect_disc(mesh, "outlet_2", {0.017 * std::sin(tilt), 0, 0.011 + 0.017 * std::cos(tilt)}, -35, 0.0018);

  const std::vector<bool> open = mesh.select_facets({"", {"inlet", "outlet_1", "outlet_2"}});
  const std::vector<bool> dry = mesh.select_facets({"", {"ends", "outside"}});
  for (const Facet& facet : mesh.facets) {
    EXPECT_EQ(open[facet.group_set], facet.is_boundary() && facet.fluid_sides == 1);
    EXPECT_EQ(dry[facet.group_set], facet.is_boundary() && facet.solid_sides == 1);
  }
  // A thin wall's volume is its thickness times the mean of its two surfaces; the interface is counted twice.
  const double middle = (facet_measure(mesh, "interface") / 2 + facet_measure(mesh, "outside")) / 2;
  EXPECT_NEAR(measure(mesh, Region::solid) / (0.0005 * middle), 1, 0.05);
}

TEST(ParallelGeometry, SquareAndCubeAreHalvedAndScale) {
  for (const std::string name : {"square.geo", "cube.geo"}) {
    MeshSettings settings = shipped(name, 0.5, 1);
    settings.scale = 2;
    const Mesh mesh = load(settings);
    const double side = std::pow(2, mesh.dim - 1);
    EXPECT_NEAR(measure(mesh, Region::fluid), side, 1e-12);
    EXPECT_NEAR(measure(mesh, Region::solid), side, 1e-12);
    for (const char* group : {"left", "right", "bottom", "top"}) EXPECT_NEAR(facet_measure(mesh, group), side, 1e-12);
    if (mesh.dim == 2) continue;
    for (const char* group : {"back", "front"}) EXPECT_NEAR(facet_measure(mesh, group), side, 1e-12);
  }
}

TEST(ParallelGeometry, AnUnknownGroupGetsASuggestion) {
  const Mesh mesh = load(shipped("square.geo"));
  const auto message = [&](const std::string& name) -> std::string {
    try {
      static_cast<void>(mesh.select_facets({"-bc_wall", {name}}));
    } catch (const Failure& failure) {
      return failure.what();
    }
    return "";
  };
  EXPECT_SAYS(message("botom"), "-bc_wall botom: square.geo has no such group. Did you mean bottom?");
  EXPECT_SAYS(message("fluid"), "a group of surfaces, and one of curves is needed");
}

TEST(ParallelRefinement, KeepsTheCurvedShapeAndTheGroups) {
  const Scratch scratch;
  MeshSettings settings = scratch.write("ball.geo", ball);
  const Mesh coarse = load(settings, 2);
  settings.refinements = 2;
  const Mesh fine = load(settings, 2);
  EXPECT_EQ(fine.fluid_cell_count, 64 * coarse.fluid_cell_count);
  EXPECT_NEAR(measure(fine, Region::fluid), measure(coarse, Region::fluid), 1e-11);

  // Straight cells and facets approach the curved shape with the square of their size.
  const double volume = measure(coarse, Region::fluid);
  const Mesh straight = load(settings, 1);
  settings.refinements = 1;
  const Mesh half_way = load(settings, 1);
  EXPECT_NEAR((volume - measure(half_way, Region::fluid)) / (volume - measure(straight, Region::fluid)), 4, 0.2);
  const double area = facet_measure(half_way, "wall");
  EXPECT_NEAR((area - facet_measure(coarse, "wall")) / (facet_measure(straight, "wall") - area), 4, 0.5);
}

TEST(ParallelRefinement, TetrahedraDoNotDegenerate) {
  EXPECT_NEAR(worst_shape(load(shipped("cube.geo", 1, 3))), worst_shape(load(shipped("cube.geo", 1, 2))), 1e-10);
}

TEST(ParallelFingerprint, TellsMeshesApart) {
  const MeshSettings base = shipped("square.geo", 0.5);
  std::vector<MeshSettings> others(4, base);
  others[0].refinements = 1;
  others[1].scale = 1000;
  others[2].size_factor = 0.25;
  others[3].fluid_regions = {"-fluid_regions", {"all"}};
  const std::uint64_t fingerprint = load(base).fingerprint;
  EXPECT_EQ(load(base).fingerprint, fingerprint);
  for (const MeshSettings& other : others) EXPECT_NE(load(other).fingerprint, fingerprint);
}

TEST(Fingerprint, RepeatsWhereCurvedCellsAreMended) {
  const Scratch scratch;
  const MeshSettings shell = scratch.write("shell.geo", R"(SetFactory("OpenCASCADE");
    Cylinder(1) = {0, 0, 0, 0, 0, 2, 1}; Cylinder(2) = {0, 0, 0, 0, 0, 2, 0.85}; Mesh.MeshSizeMin = 0.7;
    BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;}; Physical Volume("solid") = {3};
  )");
  ASSERT_FALSE(read_mesh_file(shell, 2).unmended_points.empty());
  const Mesh first = load(shell, 2);
  const Mesh second = load(shell, 2);
  EXPECT_EQ(second.fingerprint, first.fingerprint);
  EXPECT_TRUE(std::ranges::equal(first.nodes, second.nodes, [](double a, double b) { return std::abs(a - b) < 1e-7; }));
}

TEST(ParallelLimits, RefusesAMeshTooLargeBeforeBuildingIt) {
  EXPECT_SAYS(refusal(shipped("cube.geo", 1, 30)), "-mesh_refine 30 needs indices up to");
  EXPECT_SAYS(refusal(shipped("square.geo", 1e-10)), "-mesh_size_factor 1e-10 needs indices up to");
  if constexpr (sizeof(PetscInt) == 4) {
    EXPECT_SAYS(refusal(shipped("square.geo", 1, 14)), "--with-64-bit-indices");
    EXPECT_NO_THROW(check_index_range("mesh", std::ldexp(1, 31) - 2));
    EXPECT_THROW(check_index_range("mesh", std::ldexp(1, 31)), Failure);
  }
}

}  // namespace
}  // namespace piola::mesh_test
