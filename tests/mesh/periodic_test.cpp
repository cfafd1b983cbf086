#include <fmt/core.h>
#include <gtest/gtest.h>
#include <petscdmplex.h>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "support.hpp"

namespace piola::mesh_test {
namespace {

const std::string unit_square =
    R"(SetFactory("OpenCASCADE"); Rectangle(1) = {0, 0, 0, 1, 1}; Physical Surface("fluid") = {1};
  Physical Curve("left") = {4}; Physical Curve("right") = {2}; Physical Curve("others") = {1, 3};
  Transfinite Curve{:} = 5;
)";
const std::string left_to_right = "Periodic Curve{2} = {4} Translate{1, 0, 0};\n";
const std::string unit_cube = R"(SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1}; Physical Volume("fluid") = {1};
  Physical Surface("faces") = {1:6}; Transfinite Curve{:} = 6;
  Periodic Surface{2} = {1} Translate{1, 0, 0}; Periodic Surface{4} = {3} Translate{0, 1, 0};
  Periodic Surface{6} = {5} Translate{0, 0, 1};
)";

bool has_boundary(const Mesh& mesh) {
  return on_any_rank(mesh.comm, std::ranges::any_of(mesh.facets, &Facet::is_boundary));
}

TEST(ParallelPeriodic, ATorusHasNoBoundaryAndEulersNumberIsZero) {
  const Scratch scratch;
  const std::string hexahedra =
      "Transfinite Curve{:} = 4; Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};\n";
  for (const std::string& script : {unit_square + left_to_right + "Periodic Curve{3} = {1} Translate{0, 1, 0};\n",
                                    unit_cube, unit_cube + hexahedra}) {
    for (MeshSettings settings :
         {scratch.write("a.geo", script), scratch.export_mesh("a.msh", script + "Mesh 3;"),
          scratch.export_mesh("b.msh", script + "Mesh.MshFileVersion = 2.2; Mesh 3; SetOrder 2;")}) {
      SCOPED_TRACE(settings.file.string() + script);
      settings.refinements = settings.file.stem() == "b" ? 1 : 0;
      const Mesh mesh = load(settings, 2);
      EXPECT_FALSE(has_boundary(mesh));
      EXPECT_NEAR(measure(mesh, Region::fluid), 1, 1e-10);
      check(DMPlexCheckPointSF(mesh.dm, nullptr, PETSC_FALSE));
      const Mesh whole = load_mesh(MPI_COMM_SELF, settings, 1);
      PetscInt euler = 0;
      for (int depth = 0; depth <= whole.dim; ++depth) {
        PetscInt first = 0;
        PetscInt end = 0;
        check(DMPlexGetDepthStratum(whole.dm, depth, &first, &end));
        euler += depth % 2 == 0 ? end - first : first - end;
      }
      EXPECT_EQ(euler, 0);
      EXPECT_EQ(2 * whole.facets.size(), (whole.dim + 1) * whole.cells.size());
    }
  }
}

TEST(ParallelPeriodic, JoinedFacetsAreInBothGroupsUnlessJoiningIsOff) {
  const Scratch scratch;
  MeshSettings settings = scratch.write("a.geo", unit_square + left_to_right);
  const Mesh joined = load(settings);
  EXPECT_NEAR(facet_measure(joined, "left"), 2, 1e-12);
  EXPECT_SAYS(joined.notices.at(0), "4 pairs of periodic facets are joined, in right, left");
  settings.periodic = false;
  EXPECT_NEAR(facet_measure(load(settings), "left"), 1, 1e-12);
}

TEST(ParallelPeriodic, WhatCannotBeJoinedIsRefused) {
  const Scratch scratch;
  const auto refusal_of = [&](const std::string& script) { return refusal(scratch.write("a.geo", script + "\n")); };
  EXPECT_SAYS(refusal_of(unit_square + left_to_right + "Transfinite Curve{1, 3} = 3; Transfinite Surface{1};"),
              "at least three cells");
  EXPECT_SAYS(refusal_of(unit_square + "Periodic Curve{4} = {1} Rotate{{0, 0, 1}, {0, 0, 0}, Pi / 2};"),
              "also at the axis");
  EXPECT_SAYS(refusal_of(unit_square + "Periodic Curve{2} = {4} Affine{-1,0,0,1, 0,1,0,0, 0,0,1,0, 0,0,0,1};"),
              "mirrored");
  EXPECT_SAYS(refusal_of(R"(SetFactory("OpenCASCADE"); Box(1) = {-1, -1, 0, 2, 2, 2}; Physical Volume("fluid") = {1};
    Transfinite Curve{:} = 3; Periodic Surface{6} = {5} Affine{0,-1,0,0, 1,0,0,0, 0,0,1,2, 0,0,0,1};)"),
              "shifted along the axis");
  const std::string mesh = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$Nodes
4
1 0 0 0
2 1 0 0
3 1 1.1 0
4 0 1 0
$EndNodes
$Elements
4
1 1 2 2 2 2 3
2 1 2 4 4 1 4
3 2 2 1 1 1 2 3
4 2 2 1 1 1 3 4
$EndElements
$Periodic
1
1 2 4
1
2 1
$EndPeriodic
)";
  MeshSettings settings = scratch.write("a.msh", mesh);
  settings.fluid_regions = {"-fluid_regions", {"all"}};
  EXPECT_SAYS(refusal(settings), "does not pair all its nodes");
}

}  // namespace
}  // namespace piola::mesh_test
