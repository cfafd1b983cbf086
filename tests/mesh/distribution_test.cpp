#include <gtest/gtest.h>
#include <petscdmplex.h>
#include <petscsf.h>
#if defined(__GLIBC__)
#include <malloc.h>
#endif

#include <algorithm>
#include <numeric>

#include "piola/element/basis.hpp"
#include "piola/mesh/distribution/partition.hpp"
#include "piola/mesh/distribution/plex.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "support.hpp"

namespace piola::mesh_test {
namespace {

/// Sets -petscpartitioner_type while it lives.
struct UsePartitioner {
  explicit UsePartitioner(const char* type) { check(PetscOptionsSetValue(nullptr, "-petscpartitioner_type", type)); }
  ~UsePartitioner() { static_cast<void>(PetscOptionsClearValue(nullptr, "-petscpartitioner_type")); }
};

/// The number of points of each dimension in the whole mesh, counting each at its owner.
std::array<std::int64_t, 4> owned_counts(const Mesh& mesh) {
  PetscSF sf = nullptr;
  PetscInt roots = 0;
  PetscInt leaves = 0;
  PetscInt points = 0;
  const PetscInt* local = nullptr;
  check(DMGetPointSF(mesh.dm, &sf));
  check(PetscSFGetGraph(sf, &roots, &leaves, &local, nullptr));
  check(DMPlexGetChart(mesh.dm, nullptr, &points));
  EXPECT_EQ(roots, points);
  std::vector<bool> is_ghost(points);
  for (PetscInt leaf = 0; leaf < leaves; ++leaf) is_ghost[local != nullptr ? local[leaf] : leaf] = true;
  std::array<std::int64_t, 4> counts{};
  for (PetscInt point = 0; point < points; ++point) {
    PetscInt depth = 0;
    check(DMPlexGetPointDepth(mesh.dm, point, &depth));
    if (!is_ghost[point]) ++counts[depth];
  }
  for (std::int64_t& count : counts) count = global_count(mesh.comm, count);
  return counts;
}

PetscInt join(DM dm, const std::vector<PetscInt>& vertices) {
  const auto size = static_cast<PetscInt>(vertices.size());
  PetscInt count = 0;
  const PetscInt* points = nullptr;
  check(DMPlexGetFullJoin(dm, size, vertices.data(), &count, &points));
  const PetscInt point = count == 1 ? points[0] : -1;
  check(DMPlexRestoreJoin(dm, size, vertices.data(), &count, &points));
  return point;
}

PetscInt label_value(const Mesh& mesh, const char* label, PetscInt point) {
  PetscInt value = 0;
  check(DMGetLabelValue(mesh.dm, label, point, &value));
  return value;
}

void expect_cell_matches_plex(const Mesh& mesh, PetscInt c) {
  const Cell& cell = mesh.cells[c];
  EXPECT_EQ(label_value(mesh, "solid", c) == 1, cell.region == Region::solid);
  for (int f = 0; f <= mesh.dim; ++f) {
    std::vector<PetscInt> vertices(cell.vertices.begin(), cell.vertices.begin() + mesh.dim + 1);
    vertices.erase(vertices.begin() + f);
    const PetscInt point = mesh.first_facet + cell.facets[f];
    EXPECT_EQ(join(mesh.dm, vertices), point);
    EXPECT_EQ(label_value(mesh, "interface", point) == 1, mesh.facets[cell.facets[f]].is_interface());
  }
  for (int e = 0; mesh.dim == 3 && e < 6; ++e) {
    EXPECT_EQ(join(mesh.dm, {cell.vertices[edge_vertices[e][0]], cell.vertices[edge_vertices[e][1]]}), cell.edges[e]);
  }
}

/// Loads a mesh of a ball's topology on all ranks and on each alone, and expects the same cells from both.
void expect_independent_of_ranks(const MeshSettings& settings, int order) {
  const Mesh part = load(settings, order);
  const Mesh whole = load_mesh(MPI_COMM_SELF, settings, order);
  EXPECT_EQ(part.fingerprint, whole.fingerprint);
  EXPECT_EQ(part.fluid_cell_count, whole.fluid_cell_count);
  EXPECT_EQ(part.solid_cell_count, whole.solid_cell_count);
  const std::array<std::int64_t, 4> counts = owned_counts(part);
  EXPECT_EQ(counts, owned_counts(whole));
  EXPECT_EQ(counts[0] - counts[1] + counts[2] - counts[3], 1);
  check(DMPlexCheckPointSF(part.dm, nullptr, PETSC_FALSE));
  describe_plex(part);
  check(DMPlexCheckInterfaceCones(part.dm));
  check(DMPlexCheckGeometry(part.dm));

  for (PetscInt c = 0; c < static_cast<PetscInt>(part.cells.size()); ++c) {
    const Cell& cell = part.cells[c];
    const Cell& same = whole.cells[cell.id];
    EXPECT_EQ(same.id, cell.id);
    EXPECT_EQ(same.group_set, cell.group_set);
    EXPECT_TRUE(std::ranges::equal(part.cell_nodes(c), whole.cell_nodes(static_cast<PetscInt>(cell.id))));
    for (int f = 0; f <= part.dim; ++f) {
      const Facet& a = part.facets[cell.facets[f]];
      const Facet& b = whole.facets[same.facets[f]];
      EXPECT_EQ(std::tie(a.fluid_sides, a.solid_sides, a.group_set),
                std::tie(b.fluid_sides, b.solid_sides, b.group_set));
    }
    expect_cell_matches_plex(part, c);
  }
}

/// The heaviest rank's weight over the mean.
double imbalance(const Mesh& mesh) {
  double weight = 0;
  for (const Cell& cell : mesh.cells) weight += cell_weight(cell.region);
  return global_max(mesh.comm, weight) * size_of(mesh.comm) / global_sum(mesh.comm, weight);
}

TEST(ParallelDistribution, TrianglesDoNotDependOnTheRanks) {
  expect_independent_of_ranks(shipped("square.geo", 0.125), 3);
  expect_independent_of_ranks(shipped("square.geo", 1, 3), 2);
}

TEST(ParallelDistribution, TetrahedraDoNotDependOnTheRanks) {
  expect_independent_of_ranks(shipped("cube.geo", 0.25), 2);
  expect_independent_of_ranks(shipped("cube.geo", 1, 2), 1);
}

TEST(ParallelDistribution, WorksWithoutAGraphPartitioner) {
  const UsePartitioner simple("simple");
  expect_independent_of_ranks(shipped("cube.geo", 0.25), 1);
  EXPECT_LT(imbalance(load(shipped("square.geo", 0.05))), 1.05);
}

TEST(ParallelDistribution, HonoursThePartitionerOptionEvenIfRanksStayEmpty) {
  const UsePartitioner gather("gather");
  const Mesh mesh = load(shipped("cube.geo", 0.25));
  EXPECT_EQ(mesh.cells.empty(), rank_of(mesh.comm) > 0);
  expect_independent_of_ranks(shipped("cube.geo", 0.25), 1);
}

TEST(ParallelDistribution, TwoCellsLeaveOtherRanksEmpty) {
  const Scratch scratch;
  MeshSettings settings = scratch.write("two.msh",
                                        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n5\n1 0 0 0\n2 1 0 0\n3 0 1 0\n"
                                        "4 0 0 1\n5 1 1 1\n$EndNodes\n$Elements\n2\n1 4 2 1 1 1 2 3 4\n"
                                        "2 4 2 2 2 2 3 4 5\n$EndElements\n");
  settings.fluid_regions = {"-fluid_regions", {"1"}};
  settings.solid_regions = {"-solid_regions", {"2"}};
  expect_independent_of_ranks(settings, 2);
  EXPECT_NEAR(facet_measure(load(settings), "interface"), std::sqrt(3), 1e-14);
}

TEST(ParallelDistribution, RefusesAnUnknownPartitioner) {
  const UsePartitioner unknown("scissors");
  EXPECT_SAYS(refusal(shipped("square.geo")), "-petscpartitioner_type");
}

TEST(ParallelDistribution, RanksCostAlike) {
  const Mesh halves = load(shipped("square.geo", 0.05));
  const auto solid = static_cast<double>(std::ranges::count(halves.cells, Region::solid, &Cell::region));
  EXPECT_LT(solid, 1.05 * static_cast<double>(halves.solid_cell_count) / size_of(halves.comm));
  EXPECT_LT(imbalance(load(shipped("tube.geo"))), 1.05);
  EXPECT_LT(imbalance(load(shipped("square.geo", 1, 5))), 1.05);
}

#if defined(__GLIBC__)
TEST(ParallelDistribution, NoRankKeepsMoreThanItsShare) {
  const auto bytes_kept = [](MPI_Comm comm) {
    const auto in_use = [] { return static_cast<double>(mallinfo2().uordblks + mallinfo2().hblkhd); };
    const double before = in_use();
    const Mesh mesh = load_mesh(comm, shipped("square.geo", 0.02), 2);
    return in_use() - before;
  };
  bytes_kept(MPI_COMM_WORLD);  // the libraries keep some tables from their first use
  bytes_kept(MPI_COMM_SELF);
  const double whole = bytes_kept(MPI_COMM_SELF);
  if (whole == 0) GTEST_SKIP() << "another allocator stands in for glibc's";
  // A rank with only solid cells has 1.5 times the mean number.
  EXPECT_LT(bytes_kept(MPI_COMM_WORLD), 1.7 * whole / size_of(MPI_COMM_WORLD));
}
#endif

/// The tube's cells as the partitioner takes them.
class Partition : public testing::Test {
 protected:
  Partition() {
    for (const Cell& cell : mesh.cells) {
      cells.push_back(ascending(3, cell.vertices));
      regions.push_back(cell.region);
    }
  }
  [[nodiscard]] std::vector<int> owners(int ranks) const { return partition_cells(3, cells, regions, ranks); }

  /// The fullest rank's cells of a region, over the mean.
  [[nodiscard]] double imbalance_of(const std::vector<int>& owner, Region region, int ranks) const {
    std::vector<double> loads(ranks);
    for (std::size_t cell = 0; cell < cells.size(); ++cell) loads[owner[cell]] += regions[cell] == region ? 1 : 0;
    return std::ranges::max(loads) * ranks / std::accumulate(loads.begin(), loads.end(), 0.0);
  }

  [[nodiscard]] int shared_facets(const std::vector<int>& owner) const {
    std::vector<int> seen_by(mesh.facets.size(), -1);
    int shared = 0;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      for (const PetscInt facet : mesh.cells[cell].facets) {
        if (seen_by[facet] >= 0 && seen_by[facet] != owner[cell]) ++shared;
        seen_by[facet] = owner[cell];
      }
    }
    return shared;
  }

  Mesh mesh = load_mesh(MPI_COMM_SELF, shipped("tube.geo", 0.5), 1);
  std::vector<Corners> cells;
  std::vector<Region> regions;
};

TEST_F(Partition, BalancesEachRegionOnUpTo32RanksAndRepeats) {
  for (const int ranks : {1, 2, 5, 13, 32}) {
    const std::vector<int> owner = owners(ranks);
    for (const Region region : {Region::fluid, Region::solid})
      EXPECT_LT(imbalance_of(owner, region, ranks), 1.06) << ranks;
    EXPECT_EQ(owners(ranks), owner) << ranks;
  }
}

TEST_F(Partition, CutsTheTubeAcross) {
  // Four parts need three cuts, each with about as many facets as one end of the tube; ragged cuts have more.
  const std::vector<bool> at_an_end = mesh.select_facets({"", {"inlet", "outlet", "ends"}});
  const double section =
      0.5 * static_cast<double>(std::ranges::count_if(mesh.facets, [&](Facet f) { return at_an_end[f.group_set]; }));
  EXPECT_LT(shared_facets(owners(4)), 1.5 * 3 * section);
}

TEST_F(Partition, RunsOfTheBisectionOrderShareFewFacets) {
  const std::vector<PetscInt> order = bisection_order(3, cells, regions);
  for (const int ranks : {2, 5, 13, 32}) {
    const std::array counts{mesh.fluid_cell_count, mesh.solid_cell_count};
    std::array<std::int64_t, 2> before{};
    std::vector<int> owner(cells.size());
    for (const PetscInt cell : order) {
      const int region = static_cast<int>(regions[cell]);
      owner[cell] = static_cast<int>(before[region]++ * ranks / counts[region]);
    }
    EXPECT_LT(shared_facets(owner), 2 * shared_facets(owners(ranks))) << ranks;
  }
}

TEST(Distribution, NeighboursHaveCloseIds) {
  // A curve that fills space leaves a block of 64 triangles through about 1 / sqrt(64) of its facets.
  const Mesh mesh = load_mesh(MPI_COMM_SELF, shipped("turek-hron.geo"), 1);
  std::vector<std::int64_t> first(mesh.facets.size(), -1);
  std::size_t far = 0;
  for (const Cell& cell : mesh.cells) {
    for (int f = 0; f < 3; ++f) {
      std::int64_t& other = first[cell.facets[f]];
      if (other >= 0 && cell.id - other > 64) ++far;
      other = cell.id;
    }
  }
  EXPECT_LT(far, mesh.facets.size() / 6);
}

}  // namespace
}  // namespace piola::mesh_test
