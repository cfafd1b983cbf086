// Properties of splitting and of the checks on a mesh, on random grids. tests/fuzz runs them for longer.

#include <gtest/gtest.h>

#include <numeric>

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/coarse/coarse_mesh.hpp"
#include "piola/mesh/reading/gmsh_session.hpp"
#include "piola/mesh/reading/splitting.hpp"
#include "support/fuzzing.hpp"

namespace piola::mesh_test {
namespace {

using fuzzing::for_many_seeds;
using fuzzing::is_accepted;
using fuzzing::Random;

/// A grid of `side` quadrilaterals or hexahedra each way, split, with its points in a random order. The first half of
/// its cells is fluid. The grid is jittered inside, squeezed along one axis by `thinness`, and turned.
struct Grid {
  static constexpr int side = 3;

  Grid(Random& random, double thinness) {
    file.name = "grid";
    file.dim = 2 + static_cast<int>(random.below(2));
    file.degree = 1;
    file.table.groups = {{file.dim, 1, "fluid"}, {file.dim, 2, "solid"}};
    const int layers = file.dim == 3 ? side : 0;
    std::vector<PetscInt> numbers((side + 1) * (side + 1) * (layers + 1));
    std::iota(numbers.begin(), numbers.end(), 0);
    for (std::size_t i = 1; i < numbers.size(); ++i) std::swap(numbers[i], numbers[random.below(i + 1)]);
    file.points.resize(file.listed_points = numbers.size());
    const double angle = random.between(0, 7);
    std::vector<ElementBlock> blocks;
    for (const int group : {0, 1})
      blocks.push_back({GmshElement(file.dim == 2 ? 3 : 5), file.table.set_of({group}), {}, {}});
    for (int n = 0; n < std::ssize(numbers); ++n) {
      const std::array index{n % (side + 1), n / (side + 1) % (side + 1), n / (side + 1) / (side + 1)};
      Point x{};
      for (int axis = 0; axis < file.dim; ++axis)
        x[axis] = index[axis] + (index[axis] % side == 0 ? 0 : random.between(-0.15, 0.15));
      x[1] *= thinness;
      file.points[numbers[n]] = {x[0] * std::cos(angle) - x[1] * std::sin(angle),
                                 x[0] * std::sin(angle) + x[1] * std::cos(angle), x[2]};
      if (index[0] % side != 0 && index[1] % side != 0 && (file.dim == 2 || index[2] % side != 0))
        inner_point = numbers[n];
      if (std::ranges::max(index) == side) continue;
      ElementBlock& block = blocks[index[1] < side / 2 ? 0 : 1];
      block.tags.push_back(n);
      for (int up = 0; up < file.dim - 1; ++up) {
        for (const int step : {0, 1, side + 2, side + 1})
          block.points.push_back(numbers[n + step + up * (side + 1) * (side + 1)]);
      }
    }
    split_into_simplices(blocks, {}, file);
  }

  /// Of each cell, with its sign.
  [[nodiscard]] std::vector<double> volumes() const {
    const CellMap map(file.dim, 1);
    std::vector<double> result(file.cell_sets.size());
    for (std::size_t cell = 0; cell < result.size(); ++cell) {
      result[cell] = map.straight_determinant(file.cell_nodes(cell)) / (file.dim == 2 ? 2 : 6);
    }
    return result;
  }

  MeshFile file;
  PetscInt inner_point = 0;
};

class Fuzz : public testing::Test {
  GmshSession session_;
};

TEST_F(Fuzz, ASoundMeshPassesAtAnyPlaceSizeThinnessAndPrecision) {
  for_many_seeds(150, [](Random& random) {
    const double thinness = std::pow(10, random.between(-4, 0));
    Grid grid(random, thinness);
    const std::vector<double> volumes = grid.volumes();
    EXPECT_NEAR(std::abs(std::accumulate(volumes.begin(), volumes.end(), 0.0)) / thinness,
                std::pow(Grid::side, grid.file.dim), 1e-8);
    const double unit = std::pow(10, std::floor(std::log10(thinness)) - 2 - static_cast<double>(random.below(8)));
    const double shift = random.between(-100, 100);
    for (Point& point : grid.file.points) {
      for (int axis = 0; axis < grid.file.dim; ++axis) point[axis] = unit * std::round((point[axis] + shift) / unit);
    }
    MeshSettings settings;
    settings.scale = std::pow(10, random.between(-6, 6));
    const CoarseMesh mesh = build_coarse_mesh(grid.file, settings, 2);
    EXPECT_TRUE(mesh.notices.empty()) << mesh.notices.front();
    std::size_t boundary = 0;
    for (const CoarseCell& cell : mesh.cells) boundary += std::ranges::count_if(cell.facets, &Facet::is_boundary);
    EXPECT_EQ(boundary, grid.file.dim == 2 ? 4 * Grid::side : 12 * Grid::side * Grid::side);
  });
}

TEST_F(Fuzz, AMovedPointIsRefusedJustIfItInvertsACell) {
  for_many_seeds(150, [](Random& random) {
    Grid grid(random, 1);
    const std::vector<double> before = grid.volumes();
    for (int axis = 0; axis < grid.file.dim; ++axis) grid.file.points[grid.inner_point][axis] += random.between(-1, 1);
    const std::vector<double> after = grid.volumes();
    const bool is_sound = std::ranges::equal(before, after, [](double a, double b) { return a * b > 0; });
    EXPECT_EQ(is_accepted([&] { build_coarse_mesh(grid.file, {}, 2); }), is_sound);
  });
}

TEST_F(Fuzz, RegionsThatShareNoNodesAreRefusedAtAnyPrecision) {
  for_many_seeds(100, [](Random& random) {
    Grid grid(random, 1);
    MeshFile& file = grid.file;
    const double unit = std::pow(10, -3 - static_cast<double>(random.below(8)));
    const auto count = static_cast<PetscInt>(file.points.size());
    file.points.resize(file.listed_points = 2 * file.points.size());
    for (PetscInt point = 0; point < count; ++point) {
      for (int axis = 0; axis < file.dim; ++axis) {
        file.points[point + count][axis] = unit * std::ceil(file.points[point][axis] / unit);
        file.points[point][axis] = unit * std::round(file.points[point][axis] / unit);
      }
    }
    for (std::size_t i = 0; i < file.cell_points.size(); ++i)
      file.cell_points[i] += file.cell_sets[i / (file.dim + 1)] == 1 ? count : 0;
    EXPECT_FALSE(is_accepted([&] { build_coarse_mesh(file, {}, 2); }));
  });
}

TEST_F(Fuzz, RandomDamageIsRefusedOrLeavesEachFacetAtMostTwoCells) {
  for_many_seeds(300, [](Random& random) {
    MeshFile file = Grid(random, 1).file;
    const auto any_point = [&] { return static_cast<PetscInt>(random.below(file.points.size())); };
    const std::array odd_numbers{0.0, 1e300, -1e-300, 1e16, 1.0};
    if (random.below(2) == 0) file.cell_points[random.below(file.cell_points.size())] = any_point();
    if (random.below(3) == 0)
      file.points[any_point()][random.below(file.dim)] = odd_numbers[random.below(odd_numbers.size())];
    for (std::size_t links = random.below(3); links > 0; --links) {
      PeriodicLink& link = file.periodic_links.emplace_back();
      const PetscInt* copy = &file.cell_points[random.below(file.cell_sets.size()) * (file.dim + 1)];
      const PetscInt* original = &file.cell_points[random.below(file.cell_sets.size()) * (file.dim + 1)];
      for (int v = 1; v <= file.dim; ++v) link.points.emplace_back(copy[v], original[v]);
    }
    CoarseMesh mesh;
    if (!is_accepted([&] { mesh = build_coarse_mesh(file, {}, 2); })) return;
    const FacetTable facets = mesh.facet_table();
    for (PetscInt facet = 0; facet < facets.size(); ++facet) EXPECT_LE(facets.sides(facet).size(), 2);
  });
}

}  // namespace
}  // namespace piola::mesh_test
