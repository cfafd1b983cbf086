// The precision of a file, flat-faced walls and thin cells.

#include <fmt/core.h>
#include <gtest/gtest.h>

#include "piola/input/text.hpp"
#include "support.hpp"

namespace piola::mesh_test {
namespace {

class ParallelMeasures : public testing::Test {
 protected:
  /// A fluid and a solid triangle, with the coordinates as given.
  MeshSettings triangles(const std::string& first, const std::string& second, const std::string& third,
                         const std::string& fourth) {
    return scratch.write("a.msh",
                         fmt::format("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 1 \"fluid\"\n2 2 "
                                     "\"solid\"\n$EndPhysicalNames\n$Nodes\n4\n1 {} 0\n2 {} 0\n3 {} 0\n4 {} 0\n"
                                     "$EndNodes\n$Elements\n2\n1 2 2 1 1 1 2 3\n2 2 2 2 2 1 3 4\n$EndElements\n",
                                     first, second, third, fourth));
  }

  bool is_faceted(const std::string& geometry, int file_order, int order = 2, int refinements = 0) {
    MeshSettings settings = scratch.export_mesh(
        "a.msh", fmt::format("SetFactory(\"OpenCASCADE\"); {} Mesh.MeshSizeMax = 0.5; Mesh 3; SetOrder {};", geometry,
                             file_order));
    settings.fluid_regions = {"-fluid_regions", {"all"}};
    settings.refinements = refinements;
    return find_faceted_wall(load(settings, order), [](PetscInt) { return true; }).has_value();
  }

  Scratch scratch;
};

TEST_F(ParallelMeasures, FindsHowFarTheCoordinatesAreRounded) {
  const auto error_of = [&](const char* format, auto cast) {
    const auto point = [&](double x, double y) {
      return fmt::format(fmt::runtime(format), double{cast(x / 7)}, double{cast(y / 7)});
    };
    return load(triangles(point(0.01, 0.002), point(20, 1), point(22, 19), point(-1, 18))).coordinate_error;
  };
  const auto same = [](double x) { return x; };
  EXPECT_NEAR(error_of("{:.5f} {:.5f}", same), 5e-6, 1e-18);
  EXPECT_NEAR(error_of("{:.7e} {:.7e}", same), 5e-8, 1e-18);
  EXPECT_NEAR(error_of("{} {}", [](double x) { return static_cast<float>(x); }), 0x1p-24 * 22 / 7, 1e-13);
  EXPECT_LT(error_of("{} {}", same), 1e-14);
  EXPECT_LT(load(triangles("0 0", "1.5 0", "1.5 0.25", "0 0.25")).coordinate_error, 1e-14);
}

TEST_F(ParallelMeasures, NamesTooFewDigitsAsTheCauseOfAFlatCell) {
  EXPECT_SAYS(refusal(triangles("0 0", "0.51234 0.51235", "1.00003 1.00003", "0 1")), "rounded by up to 5e-06");
}

TEST_F(ParallelMeasures, GivesANoticeOfAVeryThinCell) {
  const Mesh mesh = load(triangles("0 0", "1 0", "1 1e-6", "0 1"));
  EXPECT_NEAR(mesh.aspect_ratio, 1e6, 1);
  EXPECT_SAYS(joined(mesh.notices), "the cell at (0.666667, 3.33333e-07) is 1e+06 times as long as it is thick");
  EXPECT_EQ(joined(load(triangles("0 0", "1 0", "1 1e-3", "0 1")).notices), "");
}

TEST_F(ParallelMeasures, TellsFlatFacetsOnACurveFromCurvedOnesAndFromCorners) {
  for (const char* round : {"Disk(1) = {0, 0, 0, 1};", "Cylinder(1) = {0, 0, 0, 0, 0, 1, 0.8};"}) {
    EXPECT_TRUE(is_faceted(round, 1));
    EXPECT_TRUE(is_faceted(round, 1, 2, 1));
    EXPECT_FALSE(is_faceted(round, 2));
    EXPECT_TRUE(is_faceted(round, 2, 1));
  }
  EXPECT_FALSE(is_faceted("Wedge(1) = {0, 0, 0, 2, 1, 1, 0.3};", 1));
  EXPECT_FALSE(
      is_faceted("Point(1) = {0, 0, 0}; Point(2) = {2, 0.2, 0}; Point(3) = {4, 0, 0}; Line(1) = {1, 2}; "
                 "Line(2) = {2, 3}; Extrude {0, 1, 0} { Curve{1, 2}; }",
                 1));
}

}  // namespace
}  // namespace piola::mesh_test
