#include <fmt/core.h>
#include <gtest/gtest.h>

#include <fstream>
#include <numbers>
#include <sstream>

#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"
#include "support.hpp"

namespace piola::mesh_test {
namespace {

using std::numbers::pi;

/// Two unit squares side by side, and a unit ball inside a cube of side 4, not yet meshed.
const std::string squares = R"(SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1};
  Rectangle(2) = {1, 0, 0, 1, 1}; Coherence; Mesh.MeshSizeMax = 0.4;
)";
const std::string ball_in_box = R"(SetFactory("OpenCASCADE"); Box(1) = {-2, -2, -2, 4, 4, 4}; Sphere(2) = {0, 0, 0, 1};
  BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2};}; Mesh.MeshSizeMin = 0.6;
)";
const std::string named_regions = R"(Physical Surface("fluid") = {1}; Physical Surface("solid") = {2};)";
const std::string left_side = "Curve In BoundingBox{-0.1, -0.1, -9, 0.1, 1.1, 9}";

/// A file in MSH 2.2 with the groups fluid (1), solid (2) and wall (3), from its nodes and elements, one a line.
std::string msh(const std::string& nodes, const std::string& elements) {
  const auto lines = [](const std::string& text) { return std::count(text.begin(), text.end(), '\n'); };
  return fmt::format(
      "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n2 1 \"fluid\"\n2 2 \"solid\"\n1 3 \"wall\"\n"
      "$EndPhysicalNames\n$Nodes\n{}\n{}$EndNodes\n$Elements\n{}\n{}$EndElements\n",
      lines(nodes), nodes, lines(elements), elements);
}
const std::string square_nodes = "1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n";
const std::string square_cells = "1 2 2 1 1 1 2 3\n2 2 2 2 2 1 3 4\n";

std::string contents(const MeshSettings& settings) {
  std::ostringstream text;
  text << std::ifstream(settings.file, std::ios::binary).rdbuf();
  return text.str();
}

std::string notices(const Mesh& mesh) {
  std::string text;
  for (const std::string& notice : mesh.notices) text += notice + "\n";
  return text;
}

void expect_two_squares(const Mesh& mesh) {
  EXPECT_NEAR(measure(mesh, Region::fluid), 1, 1e-12);
  EXPECT_NEAR(measure(mesh, Region::solid), 1, 1e-12);
  EXPECT_NEAR(facet_measure(mesh, "interface"), 2, 1e-12);
}

class ParallelFile : public testing::Test {
 protected:
  [[nodiscard]] std::string refusal_of(const std::string& text) const { return refusal(scratch.write("a.msh", text)); }
  [[nodiscard]] std::string script_refusal(const std::string& text) const {
    return refusal(scratch.write("a.geo", text + "\n"));
  }
  Scratch scratch;
};

TEST_F(ParallelFile, ReadsEveryFormatAndOrder) {
  int order = 0;
  for (const double version : {2.2, 4.1}) {
    for (const int binary : {0, 1}) {
      const std::string script = fmt::format(
          "{}{} Physical Curve(\"inlet\") = {}; Mesh.MshFileVersion = {}; Mesh.Binary = {}; Mesh 2; SetOrder {};",
          squares, named_regions, left_side, version, binary, ++order);
      const Mesh mesh = load(scratch.export_mesh("maillage é.msh", script), 2);
      expect_two_squares(mesh);
      EXPECT_NEAR(facet_measure(mesh, "Inlet"), 1, 1e-12);
      EXPECT_EQ(notices(mesh), "");
    }
  }
}

TEST_F(ParallelFile, ReadsAPartitionedFile) {
  expect_two_squares(load(scratch.export_mesh("a.msh", squares + named_regions + "Mesh 2; PartitionMesh 3;")));
}

TEST_F(ParallelFile, TellsApartGroupsOfOneNameOrNumberInTwoDimensions) {
  const std::string groups = fmt::format(R"(Physical Surface(1) = {{1}}; Physical Surface(2) = {{2}};
    Physical Curve(1) = {0}; Physical Curve("inlet", 7) = {0}; Physical Point("inlet", 8) = {{1}};
    Mesh.MshFileVersion = 2.2; Mesh 2;)",
                                         left_side);
  MeshSettings settings = scratch.export_mesh("a.msh", squares + groups);
  EXPECT_SAYS(refusal(settings), "-fluid_regions");
  settings.fluid_regions = {"-fluid_regions", {"1"}};
  settings.solid_regions = {"-solid_regions", {"2"}};
  const Mesh mesh = load(settings);
  expect_two_squares(mesh);
  for (const char* name : {"1", "7", "inlet"}) EXPECT_NEAR(facet_measure(mesh, name), 1, 1e-12);
}

TEST_F(ParallelFile, CountsACellInTwoGroupsOnce) {
  for (const std::string version : {"2.2", "4.1"}) {
    MeshSettings settings = scratch.export_mesh(
        "a.msh", fmt::format("{}{} Physical Surface(\"both\") = {{1, 2}}; Mesh.MshFileVersion = {}; Mesh 2;", squares,
                             named_regions, version));
    expect_two_squares(load(settings));
    settings.fluid_regions = {"-fluid_regions", {"both"}};
    EXPECT_NEAR(measure(load(settings), Region::fluid), 2, 1e-12);
    settings.solid_regions = {"-solid_regions", {"solid"}};
    EXPECT_SAYS(refusal(settings), "both fluid and solid");
  }
}

TEST_F(ParallelFile, LeavesOutARegionAndKeepsItsSurface) {
  const Mesh mesh = load(scratch.export_mesh(
      "a.msh", squares + R"(Physical Surface("fluid") = {1}; Physical Surface("structure") = {2}; Mesh 2;)"));
  EXPECT_EQ(mesh.solid_cell_count, 0);
  EXPECT_NEAR(facet_measure(mesh, "interface"), 1, 1e-12);
  EXPECT_SAYS(notices(mesh), "cells in structure");
}

TEST_F(ParallelFile, ReadsACurvedMeshWithoutGroups) {
  MeshSettings settings = scratch.export_mesh(
      "a.msh", R"(SetFactory("OpenCASCADE"); Disk(1) = {0, 0, 0, 1}; Mesh.MeshSizeMax = 0.3; Mesh 2; SetOrder 2;)");
  EXPECT_SAYS(refusal(settings), "-fluid_regions all");
  settings.solid_regions = {"-solid_regions", {"all"}};
  EXPECT_NEAR(measure(load(settings, 2), Region::solid), pi, 1e-4);
}

TEST_F(ParallelFile, FindsAnUntaggedInterfaceInAPeriodicBinaryMesh) {
  const Mesh mesh = load(scratch.export_mesh("a.msh", ball_in_box + R"(
    low[] = Surface In BoundingBox{-3, -3, -3, -1.9, 3, 3}; high[] = Surface In BoundingBox{1.9, -3, -3, 3, 3, 3};
    Periodic Surface{high[0]} = {low[0]} Translate{4, 0, 0};
    Physical Volume("fluid") = {3}; Physical Volume("solid") = {2}; Physical Surface("low") = {low[0]};
    Physical Surface("high") = {high[0]};  // Gmsh saves a periodic link only between surfaces in groups
    Mesh.MshFileVersion = 2.2; Mesh.Binary = 1; Mesh 3;)"));
  EXPECT_NEAR(measure(mesh, Region::fluid) + measure(mesh, Region::solid), 64, 1e-10);
  EXPECT_NEAR(facet_measure(mesh, "low"), 2 * 16, 1e-10);
  EXPECT_NEAR(facet_measure(mesh, "interface") / 2, 4 * pi, 0.1 * 4 * pi);
}

TEST_F(ParallelFile, IgnoresOrientationUnusedNodesAndGapsInNumbers) {
  const Mesh clean = load(scratch.write("a.msh", msh(square_nodes, square_cells)));
  const Mesh odd = load(scratch.write(
      "b.msh", msh("10 0 0 0\n5 7 7 7\n20 1 0 0\n400 0 1 0\n30 1 1 0\n", "9 2 2 2 2 400 30 10\n3 2 2 1 1 20 30 10\n")));
  EXPECT_EQ(odd.fingerprint, clean.fingerprint);
  EXPECT_DOUBLE_EQ(measure(odd, Region::solid), 0.5);
}

TEST_F(ParallelFile, TakesTetrahedraOfMixedOrientationsAndRefusesFlatOnes) {
  const auto pair = [&](const char* apex) {
    MeshSettings settings = scratch.write("a.msh", msh(fmt::format("1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 {}\n", apex),
                                                       "1 4 2 1 1 1 2 3 4\n2 4 2 1 1 1 2 3 5\n"));
    settings.fluid_regions = {"-fluid_regions", {"all"}};
    return settings;
  };
  EXPECT_NEAR(measure(load(pair("0 0 -2")), Region::fluid), 0.5, 1e-14);
  EXPECT_SAYS(refusal(pair("1 1 0")), "it has no volume");
  EXPECT_SAYS(refusal(pair("0 0 2")), "cells overlap");
}

TEST_F(ParallelFile, TakesAPlaneMeshAtAnyHeightButNoTiltedOne) {
  const Mesh mesh = load(scratch.write("a.msh", msh("1 0 0 3\n2 1 0 3\n3 1 1 3\n4 0 1 3\n", square_cells)));
  EXPECT_DOUBLE_EQ(measure(mesh, Region::fluid), 0.5);
  EXPECT_SAYS(notices(mesh), "z = 3");
  EXPECT_SAYS(refusal_of(msh("1 0 0 0\n2 1 0 1\n3 1 1 1\n4 0 1 0\n", square_cells)), "plane of constant z");
}

TEST_F(ParallelFile, ReportsGroupFacetsThatBoundNoCell) {
  const Mesh mesh = load(scratch.write("a.msh", msh(square_nodes, square_cells + "3 1 2 3 3 2 4\n")));
  EXPECT_SAYS(notices(mesh), "bound no cell");
}

TEST_F(ParallelFile, RefusesFlatTangledAndInvertedCells) {
  EXPECT_SAYS(refusal_of(msh("1 0 0 0\n2 0.5 0.5 0\n3 1 1 0\n4 0 1 0\n", square_cells)), "(0.5, 0.5) is flat");
  EXPECT_SAYS(refusal_of(msh("1 0 0 0\n2 0.2 0.6 0\n3 1 1 0\n4 0 1 0\n", square_cells)), "overlap at (0.5, 0.5)");
  EXPECT_SAYS(
      refusal_of(msh("1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0.5 0.7 0\n5 0.5 0.5 0\n6 0 0.5 0\n", "1 9 2 1 1 1 2 3 4 5 6\n")),
      "is inverted");
}

TEST_F(ParallelFile, TakesACrescentOnlyAtAnOrderThatKeepsItsCurve) {
  // Its vertices turn clockwise and its boundary anticlockwise. Archimedes gives the area under each parabola.
  const MeshSettings crescent =
      scratch.write("a.msh", msh("1 0 0 0\n2 1 0 0\n3 0.5 -0.05 0\n4 0.5 -0.3 0\n5 0.75 -0.05 0\n6 0.25 -0.05 0\n",
                                 "1 9 2 1 1 1 2 3 4 5 6\n"));
  EXPECT_NEAR(measure(load(crescent, 2), Region::fluid), 2.0 / 3 * (0.3 - 0.025) - 0.025, 1e-14);
  EXPECT_SAYS(refusal(crescent, 1), "too strongly curved for -order 1");
}

TEST_F(ParallelFile, RefusesRegionsThatOverlapOrDoNotShareNodes) {
  const auto rectangles = [](const char* second) {
    return fmt::format("SetFactory(\"OpenCASCADE\"); Rectangle(1) = {{0, 0, 0, 1, 1}}; Rectangle(2) = {{{}}};", second);
  };
  for (const char* solid : {"1, 0, 0, 1, 1", "1, 0.3, 0, 1, 0.37", "0.7, 0.2, 0, 1, 1", "0.3, 0.3, 0, 0.2, 0.2"}) {
    EXPECT_SAYS(script_refusal(rectangles(solid) + named_regions), "BooleanFragments");
  }
  EXPECT_SAYS(script_refusal(R"(SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {1, 0, 0, 1, 1, 1};
    Mesh.MeshSizeMin = 1; Physical Volume("fluid") = {1}; Physical Volume("solid") = {2};)"),
              "without sharing nodes");
  const std::string one_fluid = "Physical Surface(\"fluid\") = {1, 2};";
  EXPECT_SAYS(script_refusal(rectangles("0.7, 0.2, 0, 1, 1") + one_fluid), "two parts of the fluid overlap");
  EXPECT_SAYS(notices(load(scratch.write("b.geo", rectangles("1, 0, 0, 1, 1") + one_fluid + "\n"))), "slit");
  EXPECT_SAYS(notices(load(scratch.write("c.geo", rectangles("2, 0, 0, 1, 1") + named_regions + "\n"))),
              "share no facet");
}

TEST_F(ParallelFile, RefusesAMeshWithoutCells) {
  EXPECT_SAYS(refusal(scratch.export_mesh("a.msh", squares + "Mesh 1;")), "no triangles, tetrahedra or other cells");
}

TEST_F(ParallelFile, RefusesAFileCutAnywhere) {
  for (const char* format : {"2.2; Mesh.Binary = 0", "4.1; Mesh.Binary = 0", "4.1; Mesh.Binary = 1"}) {
    const std::string whole = contents(scratch.export_mesh(
        "whole.msh", fmt::format("{}{} Mesh.MshFileVersion = {}; Mesh 2;", squares, named_regions, format)));
    for (std::size_t part = 1; part < 8; ++part) {
      EXPECT_SAYS(refusal_of(whole.substr(0, whole.size() * part / 8)), "cut short");
    }
    EXPECT_SAYS(refusal_of(whole.substr(0, whole.find("$Elements"))), "a.msh");
  }
}

TEST_F(ParallelFile, RefusesMissingEmptyAndDamagedFiles) {
  EXPECT_SAYS(refusal(shipped("absent.msh")), "no such file");
  EXPECT_SAYS(refusal(shipped("")), "not a file");
  EXPECT_SAYS(refusal_of(""), "empty");
  EXPECT_SAYS(refusal_of(msh(square_nodes, "1 2 2 1 1 1 2 9\n")), "a.msh");
  EXPECT_SAYS(refusal_of(msh("1 0 0 0\n2 nan 0 0\n3 1 1 0\n4 0 1 0\n", square_cells)), "no finite position");
  EXPECT_SAYS(script_refusal("Point(1) = {0, 0;"), "Gmsh cannot run a.geo");
  MeshSettings meshed = scratch.write("a.msh", msh(square_nodes, square_cells));
  meshed.size_factor = 0.5;
  EXPECT_SAYS(refusal(meshed), "Use -mesh_refine");
}

TEST_F(ParallelFile, ReadsAMeshAsEditorsSaveIt) {
  const std::string clean = replaced(msh(square_nodes, square_cells + "3 1 2 3 3 1 2\n"), "wall", "entr\u00E9e");
  const std::string latin = replaced(clean, "\u00E9", "\xE9");
  std::string utf16 = "\xFF\xFE";
  for (const char letter : latin) utf16 += {letter, '\0'};
  for (const std::string& text :
       {"\uFEFF" + clean, replaced(clean, "\n", "\r\n"), replaced(clean, "\n", "\r"), latin, utf16}) {
    const MeshSettings settings = scratch.write("a.msh", text);
    EXPECT_DOUBLE_EQ(facet_measure(load(settings), "entr\u00E9e"), 1);
    on_first_rank(MPI_COMM_WORLD, [&] { EXPECT_EQ(contents(settings), text); });
  }
}

TEST_F(ParallelFile, RefusesListsLongerThanTheirCounts) {
  const std::string whole = msh(square_nodes, square_cells);
  EXPECT_SAYS(refusal_of(replaced(whole, "$Elements\n2", "$Elements\n1")), "$Elements announces 1 entries and has 2");
  EXPECT_SAYS(refusal_of(replaced(whole, "Names\n3", "Names\n2")), "$PhysicalNames announces 2 entries and has 3");
}

TEST_F(ParallelFile, RefusesScriptsThatGmshWouldNotFinish) {
  EXPECT_SAYS(refusal(scratch.write("a.geo", squares + named_regions)), "a.geo, line 3: Gmsh runs only the first");
  EXPECT_SAYS(script_refusal(squares + named_regions + "\nMesh 2; Exit;"), "a.geo, line 4: Exit");
  EXPECT_SAYS(script_refusal(std::string("\xFF\xFEh\0", 4)), "UTF-8");
  const std::string harmless = "/* Exit;\n*/ Exit_size = 1; // it's no Exit;\nPhysical Curve(\"Exit\") = {1}; // a; b;";
  expect_two_squares(load(scratch.write("a.geo", squares + named_regions + harmless)));
}

TEST_F(ParallelFile, NeverRunsAMeshFileAsAScript) {
  const std::string script = fmt::format("Printf(\"ran\") > \"{}\";\n", scratch.path("mark").string());
  EXPECT_SAYS(refusal_of(script), "not a Gmsh mesh");
  EXPECT_SAYS(refusal_of(script + msh(square_nodes, square_cells)), "not a Gmsh mesh");
  static_cast<void>(scratch.write("a.msh.opt", script));
  EXPECT_EQ(load(scratch.write("a.msh", msh(square_nodes, square_cells))).fluid_cell_count, 1);
  EXPECT_FALSE(std::filesystem::exists(scratch.path("mark")));

  EXPECT_SAYS(script_refusal(script), "no triangles");
  EXPECT_TRUE(std::filesystem::exists(scratch.path("mark")));
}

}  // namespace
}  // namespace piola::mesh_test
