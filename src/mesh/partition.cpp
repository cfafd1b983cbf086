#include "piola/mesh/partition.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <petscpartitioner.h>

#include <cstdlib>
#include <numeric>

#include "piola/mesh/facet_table.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/versions.hpp"

namespace piola {
namespace {

#if defined(PETSC_HAVE_PARMETIS)
constexpr const char* default_partitioner = PETSCPARTITIONERPARMETIS;
#elif defined(PETSC_HAVE_PTSCOTCH)
constexpr const char* default_partitioner = PETSCPARTITIONERPTSCOTCH;
#else
constexpr const char* default_partitioner = PETSCPARTITIONERSIMPLE;
#endif

/// The cells that share a facet with each cell, in compressed rows.
struct Graph {
  std::vector<PetscInt> starts, neighbours;
};

Graph graph_of(int dim, std::span<const Corners> cells) {
  const FacetTable table(dim, cells);
  Graph graph{std::vector<PetscInt>(cells.size() + 1), {}};
  const auto for_each_link = [&table](const auto& visit) {
    for (PetscInt facet = 0; facet < table.size(); ++facet) {
      const auto sides = table.sides(facet);
      if (sides.size() != 2) continue;
      visit(sides[0].cell, sides[1].cell);
      visit(sides[1].cell, sides[0].cell);
    }
  };
  for_each_link([&](PetscInt cell, PetscInt /*neighbour*/) { ++graph.starts[cell]; });
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  graph.neighbours.resize(graph.starts.back());
  for_each_link([&](PetscInt cell, PetscInt neighbour) { graph.neighbours[--graph.starts[cell]] = neighbour; });
  return graph;
}

/// Scotch's threads race for its random numbers, which also run on from call to call. PETSc can set neither.
void make_scotch_repeatable() {
  setenv("SCOTCH_PTHREAD_NUMBER", "1", 0);
  if (void* reset = dlsym(RTLD_DEFAULT, "SCOTCH_randomReset")) reinterpret_cast<void (*)()>(reset)();
}

std::vector<int> cut_graph(PetscPartitioner partitioner, Graph graph, std::span<const int> weights, int ranks) {
  const auto count = static_cast<PetscInt>(weights.size());
  Owned<PetscSection> weight_section;
  check(PetscSectionCreate(PETSC_COMM_SELF, weight_section.out()));
  check(PetscSectionSetChart(weight_section, 0, count));
  for (PetscInt cell = 0; cell < count; ++cell) check(PetscSectionSetDof(weight_section, cell, weights[cell]));
  check(PetscSectionSetUp(weight_section));
  Owned<PetscSection> sizes;
  check(PetscSectionCreate(PETSC_COMM_SELF, sizes.out()));
  Owned<IS> members;
  make_scotch_repeatable();
  partition_graph(partitioner, ranks, count, graph.starts.data(), graph.neighbours.data(), weight_section, sizes,
                  members.out());

  std::vector<int> rank_of_cell(count);
  const PetscInt* cells = nullptr;
  check(ISGetIndices(members, &cells));
  for (PetscInt rank = 0, next = 0; rank < ranks; ++rank) {
    PetscInt size = 0;
    check(PetscSectionGetDof(sizes, rank, &size));
    for (const PetscInt end = next + size; next < end; ++next) rank_of_cell[cells[next]] = static_cast<int>(rank);
  }
  check(ISRestoreIndices(members, &cells));
  return rank_of_cell;
}

std::vector<int> cut_list(std::span<const int> weights, int ranks) {
  const std::int64_t total = std::accumulate(weights.begin(), weights.end(), std::int64_t{0});
  std::vector<int> rank_of_cell(weights.size());
  std::int64_t before = 0;
  for (std::size_t cell = 0; cell < weights.size(); before += weights[cell++]) {
    rank_of_cell[cell] = static_cast<int>(before * ranks / total);
  }
  return rank_of_cell;
}

Owned<PetscPartitioner> create_partitioner() {
  Owned<PetscPartitioner> partitioner;
  check(PetscPartitionerCreate(PETSC_COMM_SELF, partitioner.out()));
  check(PetscPartitionerSetType(partitioner, default_partitioner));
  try {
    check(PetscPartitionerSetFromOptions(partitioner));
  } catch (const Failure&) {
    throw input_error(
        fmt::format("-petscpartitioner_type: this PETSc has no such partitioner, or refuses its options. Use {} or "
                    "leave the -petscpartitioner_ options out.",
                    default_partitioner));
  }
  return partitioner;
}

}  // namespace

std::vector<int> partition_cells(int dim, std::span<const Corners> cells, std::span<const int> weights, int ranks) {
  const Owned<PetscPartitioner> partitioner = create_partitioner();
  PetscBool is_simple = PETSC_FALSE;
  check(PetscObjectTypeCompare(partitioner.object(), PETSCPARTITIONERSIMPLE, &is_simple));
  const bool too_few_for_a_graph = cells.size() < 4 * static_cast<std::size_t>(ranks);
  if (ranks == 1 || is_simple == PETSC_TRUE || too_few_for_a_graph) return cut_list(weights, ranks);
  return cut_graph(partitioner, graph_of(dim, cells), weights, ranks);
}

}  // namespace piola
