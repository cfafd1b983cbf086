#include <fmt/core.h>
#include <gtest/gtest.h>

#include <numbers>

#include "piola/petsc/collective.hpp"
#include "support.hpp"

namespace piola::mesh_test {
namespace {

using std::numbers::pi;

/// A quarter of the ring between the radii 1 and 2, in quadrilaterals, beside a quarter disc in triangles.
const std::string quarter = R"(Point(1) = {0, 0, 0}; Point(2) = {1, 0, 0}; Point(3) = {2, 0, 0}; Point(4) = {0, 2, 0};
  Point(5) = {0, 1, 0}; Line(1) = {2, 3}; Circle(2) = {3, 1, 4}; Line(3) = {4, 5}; Circle(4) = {5, 1, 2};
  Line(5) = {1, 2}; Line(6) = {5, 1}; Curve Loop(1) = {1:4}; Curve Loop(2) = {5, -4, 6}; Plane Surface(1) = {1};
  Plane Surface(2) = {2}; Transfinite Curve{2, 4} = 7; Transfinite Curve{1, 3, 5, 6} = 3; Transfinite Surface{1};
  Recombine Surface{1};
)";
const std::string extruded = R"(ring[] = Extrude {0, 0, 1} { Surface{1}; Layers{2}; Recombine; };
  disc[] = Extrude {0, 0, 1} { Surface{2}; Layers{2}; Recombine; }; Physical Volume("solid") = {ring[1]};
  Physical Volume("fluid") = {disc[1]}; Physical Surface("bottom") = {1, 2};
)";

/// The length or area of the facets with one cell. It grows wherever two cells cut their common face differently.
double boundary_measure(Mesh mesh) {
  mesh.groups = {{mesh.dim - 1, 1, "all"}};
  mesh.group_sets = {{}, {0}};
  for (Facet& facet : mesh.facets) facet.group_set = facet.is_boundary() ? 1 : 0;
  return facet_measure(mesh, "all");
}

class ParallelSplitting : public testing::Test {
 protected:
  /// One cell of a type, with its nodes in the order given.
  MeshSettings one_cell(int type, const std::vector<Point>& points, const std::string& nodes) {
    std::string text = fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      text += fmt::format("{} {} {} {}\n", i + 1, points[i][0], points[i][1], points[i][2]);
    }
    MeshSettings settings = scratch.write(
        "a.msh", text + fmt::format("$EndNodes\n$Elements\n1\n1 {} 2 1 1 {}\n$EndElements\n", type, nodes));
    settings.fluid_regions = {"-fluid_regions", {"all"}};
    return settings;
  }

  Scratch scratch;
};

TEST_F(ParallelSplitting, CurvedCellsKeepTheirShapeCompleteOrNot) {
  // Six parabolas miss a quarter circle's area by 1e-5 of it, and cubics by less.
  const double chords = 12 * std::sin(pi / 24);
  for (const auto& [order, incomplete] : {std::pair(2, 0), {2, 1}, {3, 0}, {3, 1}}) {
    const std::string meshing = fmt::format("Mesh.SecondOrderIncomplete = {}; Mesh 3; SetOrder {};", incomplete, order);
    for (const std::string& groups :
         {std::string("Physical Surface(\"solid\") = {1}; Physical Surface(\"fluid\") = {2};"), extruded}) {
      SCOPED_TRACE(groups + meshing);
      Mesh mesh = load(scratch.export_mesh("a.msh", std::string(quarter).append(groups).append(meshing)), order);
      EXPECT_NEAR(measure(mesh, Region::fluid), pi / 4, 2e-5);
      EXPECT_NEAR(measure(mesh, Region::solid), 3 * pi / 4, 6e-5);
      EXPECT_NEAR(facet_measure(mesh, "interface"), 2 * chords, 1e-8);
      const double ends = mesh.dim == 3 ? 2 * 12 * std::sin(pi / 12) : 0;
      if (mesh.dim == 3) {
        EXPECT_NEAR(facet_measure(mesh, "bottom"), ends / 2, 1e-8);
      }
      EXPECT_NEAR(boundary_measure(std::move(mesh)), 4 + 2 * chords + ends, 1e-8);
    }
  }
}

TEST_F(ParallelSplitting, PyramidsJoinHexahedraToTetrahedra) {
  const std::string script = R"(Point(1) = {0, 0, 0}; l[] = Extrude {1, 0, 0} { Point{1}; Layers{2}; };
    s[] = Extrude {0, 1, 0} { Curve{l[1]}; Layers{2}; Recombine; };
    low[] = Extrude {0, 0, 1} { Surface{s[1]}; Layers{2}; Recombine; }; high[] = Extrude {0, 0, 1} { Surface{low[0]}; };
    Physical Volume("solid") = {low[1]}; Physical Volume("fluid") = {high[1]}; Mesh 3;)";
  // Gmsh 4.8 crashes if it makes pyramids in a second session, so one script saves all three meshes.
  MeshSettings settings = scratch.export_mesh("serendipity.msh", script + R"(Save "linear.msh"; SetOrder 2;
    Save "quadratic.msh"; Delete Meshes; Mesh.SecondOrderIncomplete = 1; Mesh 3; SetOrder 2;)");
  for (const char* name : {"linear.msh", "quadratic.msh", "serendipity.msh"}) {
    settings.file = scratch.path(name);
    Mesh mesh = load(settings, 2);
    EXPECT_EQ(mesh.solid_cell_count, 6 * 8);
    EXPECT_NEAR(measure(mesh, Region::fluid), 1, 1e-10);
    EXPECT_NEAR(facet_measure(mesh, "interface"), 2, 1e-10);
    EXPECT_NEAR(boundary_measure(std::move(mesh)), 10, 1e-10);
  }
}

TEST_F(ParallelSplitting, AThinWarpedCellSplitsHoweverItsNodesAreNumbered) {
  // Its long faces are warped by 300 times its thickness, and their least node numbers lie on different diagonals.
  const std::vector<Point> points{{0, 0, 0},   {1, 0, 0.301}, {1, 0, 0.3},   {1, 1, 0},
                                  {0, 1, 0.3}, {0, 0, 0.001}, {1, 1, 0.001}, {0, 1, 0.301}};
  EXPECT_NEAR(measure(load(one_cell(5, points, "1 3 4 5 6 2 7 8")), Region::fluid), 0.001, 1e-14);
}

TEST_F(ParallelSplitting, TakesCellsThatAreNotConvexOrRepeatANode) {
  const std::vector<Point> dart{{0, 0, 0}, {4, -0.5, 0}, {3, 0, 0}, {4, 0.5, 0}};
  EXPECT_NEAR(measure(load(one_cell(3, dart, "1 2 3 4")), Region::fluid), 1.5, 1e-14);
  const std::vector<Point> wedge{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}};
  EXPECT_NEAR(measure(load(one_cell(5, wedge, "1 2 3 3 4 5 6 6")), Region::fluid), 0.5, 1e-14);
}

TEST_F(ParallelSplitting, RefusesATwistedCellByItsShapeAndPlace) {
  EXPECT_SAYS(refusal(one_cell(3, {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}}, "1 2 3 4")),
              "the quadrilateral at (0, 0) is flat, twisted or too warped");
}

}  // namespace
}  // namespace piola::mesh_test
