// What travels with the cells: named data, periodic joins, and the prepared form.

#include <fmt/core.h>
#include <gmsh.h>
#include <gtest/gtest.h>

#include <fstream>

#include "piola/input/text.hpp"
#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/reading/gmsh_session.hpp"
#include "piola/mesh/reading/prepared.hpp"
#include "piola/petsc/collective.hpp"
#include "support.hpp"

namespace piola::mesh_test {
namespace {

/// Two layers of the unit square, of triangles below and quadrilaterals above, and the same extruded to the unit cube.
const std::string layers = R"(Point(1) = {0, 0, 0}; l[] = Extrude {1, 0, 0} { Point{1}; Layers{4}; };
  low[] = Extrude {0, 0.5, 0} { Curve{l[1]}; Layers{2}; }; high[] = Extrude {0, 0.5, 0} { Curve{low[0]}; Layers{2}; Recombine; };
)";
const std::string square = layers + R"(Physical Surface("fluid") = {low[1]}; Physical Surface("solid") = {high[1]};
  Physical Curve("far end") = {high[0]};)";
const std::string cube = layers + R"(a[] = Extrude {0, 0, 1} { Surface{low[1]}; Layers{3}; Recombine; };
  b[] = Extrude {0, 0, 1} { Surface{high[1]}; Layers{3}; Recombine; };
  Physical Volume("fluid") = {a[1]}; Physical Volume("solid") = {b[1]}; Physical Surface("far end") = {a[0]};)";

double height(const Point& x) { return 1 + x[0] * x[1] - 2 * x[2] * x[2] + x[0]; }
double column(const Point& x) { return std::floor(4 * x[0]); }

/// Appends the point data `Height` and `fibre direction`, which is the position, and the cell data `column`.
void add_data(const std::filesystem::path& path) {
  const GmshSession session;
  gmsh::merge(path.string());
  std::vector<std::size_t> tags;
  std::vector<double> x, unused;
  gmsh::model::mesh::getNodes(tags, x, unused);
  std::string heights, fibres, columns;
  for (std::size_t i = 0; i < tags.size(); ++i) {
    heights += fmt::format("{} {}\n", tags[i], height(load_point(&x[3 * i], 3)));
    fibres += fmt::format("{} {} {} {}\n", tags[i], x[3 * i], x[3 * i + 1], x[3 * i + 2]);
  }
  std::vector<int> types;
  gmsh::model::mesh::getElementTypes(types, gmsh::model::getDimension());
  for (const int type : types) {
    std::vector<std::size_t> cells, nodes;
    std::vector<double> centres;
    gmsh::model::mesh::getElementsByType(type, cells, nodes);
    gmsh::model::mesh::getBarycenters(type, -1, false, true, centres);
    for (std::size_t i = 0; i < cells.size(); ++i)
      columns += fmt::format("{} {}\n", cells[i], column({centres[3 * i]}));
  }
  const auto section = [](const char* kind, const char* name, int width, const std::string& rows) {
    return fmt::format("${0}Data\n1\n\"{1}\"\n1\n0\n3\n0\n{2}\n{3}\n{4}$End{0}Data\n", kind, name, width,
                       std::ranges::count(rows, '\n'), rows);
  };
  std::ofstream(path, std::ios::app) << section("Node", "Height", 1, heights)
                                     << section("Node", "fibre direction", 3, fibres)
                                     << section("Element", "column", 1, columns);
}

void expect_the_data(const Mesh& mesh) {
  ASSERT_EQ(joined(mesh.data_names()), "Height, fibre_direction_x, fibre_direction_y, fibre_direction_z, column");
  const CellMap map(mesh.dim, mesh.order);
  const Point xi{0.2, 0.3, mesh.dim == 3 ? 0.1 : 0};
  std::vector<double> basis_values(map.basis().size());
  for (int i = 0; i < map.basis().size(); ++i) basis_values[i] = map.basis().value(i, xi);
  std::array<double, 5> values{};
  double error = 0;
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Point x = map.at(mesh.cell_nodes(cell), xi);
    mesh.interpolate_data(cell, basis_values, values);
    error += std::abs(values[0] - height(x)) + std::abs(values[2] - x[1]) + std::abs(values[4] - column(x));
  }
  EXPECT_LT(error, 1e-7);
  EXPECT_TRUE(mesh.data[1].values.empty());
}

class ParallelData : public testing::Test {
 protected:
  /// A mesh of serendipity cells, whose missing nodes splitting must add.
  MeshSettings with_data(const std::string& script) {
    MeshSettings settings =
        scratch.export_mesh("a.msh", script + "Mesh.SecondOrderIncomplete = 1; Mesh 3; SetOrder 2;");
    on_first_rank(MPI_COMM_WORLD, [&] { add_data(settings.file); });
    settings.data = {"height", "fibre_direction_y", "column", "absent"};
    return settings;
  }

  MeshSettings prepared(MeshSettings settings) {
    settings.prepared_file = scratch.path("a.h5");
    prepare_mesh(MPI_COMM_WORLD, settings, 2);
    settings.file = std::exchange(settings.prepared_file, {});
    return settings;
  }

  Scratch scratch;
};

TEST_F(ParallelData, FollowsTheCellsThroughSplittingRefinementAndDistribution) {
  for (const std::string& script : {square, cube}) {
    MeshSettings settings = with_data(script);
    expect_the_data(load(settings, 3));
    settings.refinements = 1;
    expect_the_data(load(settings, 2));
  }
}

TEST_F(ParallelData, FollowsThemAcrossAPeriodicJoin) {
  const std::string hexahedra = R"(SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 1, 1, 1};
    Transfinite Curve{:} = 5; Transfinite Surface{:}; Recombine Surface{:}; Transfinite Volume{1};
    Periodic Surface{6} = {5} Translate{0, 0, 1}; Physical Volume("fluid") = {1}; Physical Surface("ends") = {5, 6};)";
  const Mesh mesh = load(with_data(hexahedra), 2);
  EXPECT_TRUE(on_any_rank(mesh.comm, std::ranges::any_of(mesh.facets, &Facet::is_periodic)));
  expect_the_data(mesh);
}

TEST_F(ParallelData, APreparedMeshHasTheSameCellsAsItsSource) {
  for (const auto& [script, refinements] : {std::pair(square, 2), {cube, 0}, {cube, 1}}) {
    MeshSettings source = with_data(script);
    MeshSettings settings = prepared(source);
    source.refinements = settings.refinements = refinements;
    const Mesh whole = load_mesh(MPI_COMM_SELF, source, 2);
    const Mesh part = load(settings, 2);
    EXPECT_EQ(part.fingerprint, whole.fingerprint);
    EXPECT_EQ(global_count(part.comm, std::ssize(part.cells)), whole.cells.size());
    EXPECT_TRUE(std::ranges::is_sorted(part.cells, {}, &Cell::id));
    for (PetscInt cell = 0; cell < std::ssize(part.cells); ++cell) {
      EXPECT_TRUE(
          std::ranges::equal(part.cell_nodes(cell), whole.cell_nodes(static_cast<PetscInt>(part.cells[cell].id))));
    }
    const auto solid = static_cast<double>(std::ranges::count(part.cells, Region::solid, &Cell::region));
    EXPECT_NEAR(solid, static_cast<double>(whole.solid_cell_count) / size_of(part.comm), 4);
    for (const char* group : {"far_end", "interface"})
      EXPECT_NEAR(facet_measure(part, group), facet_measure(whole, group), 1e-12);
    expect_the_data(part);
  }
}

TEST_F(ParallelData, APreparedMeshRefusesOtherSettingsAndDamage) {
  MeshSettings source = with_data(cube);
  source.scale = 2;
  MeshSettings settings = prepared(source);
  settings.scale = 3;
  EXPECT_SAYS(refusal(settings), "a.h5 was prepared with -mesh_scale 2");
  settings.scale = 1;
  EXPECT_NEAR(measure(load(settings), Region::fluid), 4, 1e-10);
  const auto size = static_cast<std::streamoff>(std::filesystem::file_size(settings.file));
  on_first_rank(MPI_COMM_WORLD, [&] { std::fstream(settings.file).seekp(size / 4) << "damage"; });
  EXPECT_SAYS(refusal(settings), "is damaged");
  on_first_rank(MPI_COMM_WORLD, [&] { std::filesystem::resize_file(settings.file, size / 2); });
  EXPECT_SAYS(refusal(settings), "a.h5 cannot be read");
}

}  // namespace
}  // namespace piola::mesh_test
