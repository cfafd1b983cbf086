#include "piola/mesh/distribution/partition.hpp"

#include <dlfcn.h>
#include <fmt/core.h>
#include <metis.h>
#include <petscpartitioner.h>

#include <numeric>

#include "piola/mesh/coarse/facet_table.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/versions.hpp"

namespace piola {
namespace {

/// With fewer cells for each part, graph partitioners leave parts empty or fail.
constexpr std::size_t least_cells_a_part = 8;

/// The dual graph of the mesh, in CSR format.
struct Graph {
  std::vector<PetscInt> starts, neighbours;
  std::vector<idx_t> weights{};
};

Graph graph_of(int dim, std::span<const Corners> cells, std::span<const CutCosts> costs) {
  const FacetTable table(dim, cells);
  Graph graph{std::vector<PetscInt>(cells.size() + 1), {}};
  const auto for_each_link = [&](const auto& visit) {
    for (PetscInt facet = 0; facet < table.size(); ++facet) {
      const auto sides = table.sides(facet);
      if (sides.size() != 2) continue;
      const int cost =
          costs.empty() ? 1 : std::min(costs[sides[0].cell][sides[0].facet], costs[sides[1].cell][sides[1].facet]);
      visit(sides[0].cell, sides[1].cell, cost);
      visit(sides[1].cell, sides[0].cell, cost);
    }
  };
  for_each_link([&](PetscInt cell, PetscInt /*neighbour*/, int /*cost*/) { ++graph.starts[cell]; });
  std::partial_sum(graph.starts.begin(), graph.starts.end(), graph.starts.begin());
  graph.neighbours.resize(graph.starts.back());
  graph.weights.resize(graph.starts.back());
  for_each_link([&](PetscInt cell, PetscInt neighbour, int cost) {
    graph.neighbours[--graph.starts[cell]] = neighbour;
    graph.weights[graph.starts[cell]] = cost;
  });
  return graph;
}

/// Cuts the list of cells into contiguous parts of equal weight.
std::vector<int> cut_list(std::span<const Region> regions, int parts) {
  std::int64_t total = 0;
  for (const Region region : regions) total += cell_weight(region);
  std::vector<int> part_of_cell(regions.size());
  std::int64_t before = 0;
  for (std::size_t cell = 0; cell < regions.size(); before += cell_weight(regions[cell++])) {
    part_of_cell[cell] = static_cast<int>(before * parts / total);
  }
  return part_of_cell;
}

/// Whether the smaller region has enough cells for all parts, and at least a quarter of one part's share of the larger.
bool needs_two_constraints(std::span<const Region> regions, int parts) {
  const auto fluid = static_cast<std::size_t>(std::ranges::count(regions, Region::fluid));
  const std::size_t smaller = std::min(fluid, regions.size() - fluid);
  return smaller >= least_cells_a_part * parts && 4 * smaller * parts >= regions.size() - smaller;
}

/// With `each_region`, the fluid and the solid are two constraints. Otherwise their weights are summed.
std::vector<int> cut_with_metis(const Graph& graph, std::span<const Region> regions, int parts, bool each_region) {
  auto count = static_cast<idx_t>(regions.size());
  idx_t constraints = each_region ? 2 : 1;
  std::vector<idx_t> weights(regions.size() * constraints);
  for (std::size_t cell = 0; cell < regions.size(); ++cell) {
    weights[each_region ? 2 * cell + static_cast<int>(regions[cell]) : cell] = cell_weight(regions[cell]);
  }
  std::vector<idx_t> starts(graph.starts.begin(), graph.starts.end());
  std::vector<idx_t> neighbours(graph.neighbours.begin(), graph.neighbours.end());
  std::vector<idx_t> costs = graph.weights;
  std::vector<idx_t> result(regions.size());
  std::array<real_t, 2> imbalance{};
  imbalance.fill(parts == 2 ? 1.005F : 1.03F);
  idx_t part_count = parts;
  idx_t edges_cut = 0;
  const auto method = parts == 2 ? METIS_PartGraphRecursive : METIS_PartGraphKway;
  const int status = method(&count, &constraints, starts.data(), neighbours.data(), weights.data(), nullptr,
                            costs.data(), &part_count, nullptr, imbalance.data(), nullptr, &edges_cut, result.data());
  if (status == METIS_ERROR_MEMORY) throw out_of_memory();
  if (status != METIS_OK) throw solver_error("METIS could not partition the mesh. Try -petscpartitioner_type simple.");
  return {result.begin(), result.end()};
}

/// Scotch is deterministic only with its random generator reset, for which PETSc has no option.
void make_scotch_repeatable() {
  if (void* reset = dlsym(RTLD_DEFAULT, "SCOTCH_randomReset")) reinterpret_cast<void (*)()>(reset)();
}

std::vector<int> cut_graph(PetscPartitioner partitioner, Graph graph, std::span<const Region> regions, int ranks) {
  const auto count = static_cast<PetscInt>(regions.size());
  Owned<PetscSection> weight_section;
  check(PetscSectionCreate(PETSC_COMM_SELF, weight_section.out()));
  check(PetscSectionSetChart(weight_section, 0, count));
  for (PetscInt cell = 0; cell < count; ++cell)
    check(PetscSectionSetDof(weight_section, cell, cell_weight(regions[cell])));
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

void set_shell_partition(PetscPartitioner partitioner, const std::vector<int>& rank_of_cell, int ranks) {
  std::vector<PetscInt> sizes(ranks);
  for (const int rank : rank_of_cell) ++sizes[rank];
  std::vector<PetscInt> cells(rank_of_cell.size());
  std::iota(cells.begin(), cells.end(), 0);
  std::ranges::stable_sort(cells, {}, [&](PetscInt cell) { return rank_of_cell[cell]; });
  check(PetscPartitionerShellSetPartition(partitioner, ranks, sizes.data(), cells.data()));
}

Owned<PetscPartitioner> create_partitioner() {
  Owned<PetscPartitioner> partitioner;
  check(PetscPartitionerCreate(PETSC_COMM_SELF, partitioner.out()));
  check(PetscPartitionerSetType(partitioner, PETSCPARTITIONERSHELL));
  try {
    check(PetscPartitionerSetFromOptions(partitioner));
  } catch (const Failure&) {
    throw input_error(
        "-petscpartitioner_type: this PETSc has no such partitioner, or refuses its options. Use ptscotch, parmetis or "
        "simple, or leave the -petscpartitioner_ options out.");
  }
  return partitioner;
}

bool has_type(const Owned<PetscPartitioner>& partitioner, const char* type) {
  PetscBool matches = PETSC_FALSE;
  check(PetscObjectTypeCompare(partitioner.object(), type, &matches));
  return matches == PETSC_TRUE;
}

/// Orders cells by recursive bisection of the dual graph.
class Bisection {
 public:
  Bisection(Graph graph, std::span<const Region> regions)
      : graph_(std::move(graph)), regions_(regions), order_(regions.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    places_ = order_;
    halve(0, static_cast<PetscInt>(order_.size()));
  }

  std::vector<PetscInt> take_order() { return std::move(order_); }

 private:
  /// The half of each cell in a range. Half 0 is the one that has more contact with the earlier cells and less with the
  /// later ones, so that a part that spans two ranges tends to be connected.
  [[nodiscard]] std::vector<int> halves_of(PetscInt begin, PetscInt end) const {
    Graph part{{0}, {}};
    std::vector<Region> regions;
    std::vector<int> pull(end - begin);
    for (PetscInt place = begin; place < end; ++place) {
      const PetscInt cell = order_[place];
      for (PetscInt link = graph_.starts[cell]; link < graph_.starts[cell + 1]; ++link) {
        const PetscInt other = places_[graph_.neighbours[link]];
        if (other >= begin && other < end) {
          part.neighbours.push_back(other - begin);
          part.weights.push_back(graph_.weights[link]);
        }
        pull[place - begin] += static_cast<int>(other >= end) - static_cast<int>(other < begin);
      }
      part.starts.push_back(static_cast<PetscInt>(part.neighbours.size()));
      regions.push_back(regions_[cell]);
    }
    const auto fluid = std::ranges::count(regions, Region::fluid);
    std::vector<int> halves = cut_with_metis(part, regions, 2, std::min(fluid, end - begin - fluid) >= 2);
    std::int64_t balance = 0;
    for (std::size_t i = 0; i < halves.size(); ++i) balance += halves[i] == 1 ? pull[i] : -pull[i];
    for (int& half : halves) half = balance < 0 ? 1 - half : half;
    return halves;
  }

  void halve(PetscInt begin, PetscInt end) {
    constexpr PetscInt leaf_size = 64;
    if (end - begin <= leaf_size) return;
    const std::vector<int> halves = halves_of(begin, end);
    const auto is_early = [&](PetscInt cell) { return halves[places_[cell] - begin] == 0; };
    const auto middle = static_cast<PetscInt>(
        std::stable_partition(order_.begin() + begin, order_.begin() + end, is_early) - order_.begin());
    for (PetscInt place = begin; place < end; ++place) places_[order_[place]] = place;
    if (middle == begin || middle == end) return;
    halve(begin, middle);
    halve(middle, end);
  }

  Graph graph_;
  std::span<const Region> regions_;
  std::vector<PetscInt> order_, places_;
};

}  // namespace

CutCosts cut_costs(const CellMap& map, CellNodes nodes, Region region) {
  const int dim = map.basis().dim();
  const double volume = std::abs(map.straight_determinant(nodes));
  CutCosts costs{1, 1, 1, 1};
  for (int f = 0; f <= dim && region == Region::fluid && volume > 0; ++f) {
    const auto corner = [&](int i) { return map.vertex(nodes, (f + 1 + i) % (dim + 1)); };
    const Point first = corner(1) - corner(0);
    const Point second = dim == 3 ? corner(2) - corner(0) : Point{0, 0, 1};
    const double width = dim == 3 ? std::max({norm(first), norm(second), norm(first - second)}) : norm(first);
    const double thinness = width * norm(cross(first, second)) / volume;
    if (thinness > 6) costs[f] = static_cast<std::uint8_t>(std::min(thinness * thinness / 4, 100.0));
  }
  return costs;
}

std::vector<int> partition_cells(int dim, std::span<const Corners> cells, std::span<const Region> regions, int ranks,
                                 std::span<const CutCosts> costs) {
  const Owned<PetscPartitioner> partitioner = create_partitioner();
  const bool is_too_small = cells.size() < least_cells_a_part * ranks;
  if (ranks == 1 || has_type(partitioner, PETSCPARTITIONERSIMPLE) || is_too_small) {
    // PETSc's own `simple` ignores the weights when it runs on one rank.
    check(PetscPartitionerViewFromOptions(partitioner, nullptr, "-petscpartitioner_view"));
    return cut_list(regions, ranks);
  }
  Graph graph = graph_of(dim, cells, costs);
  if (has_type(partitioner, PETSCPARTITIONERSHELL)) {
    set_shell_partition(partitioner, cut_with_metis(graph, regions, ranks, needs_two_constraints(regions, ranks)),
                        ranks);
  }
  return cut_graph(partitioner, std::move(graph), regions, ranks);
}

std::vector<PetscInt> bisection_order(int dim, std::span<const Corners> cells, std::span<const Region> regions,
                                      std::span<const CutCosts> costs) {
  return Bisection(graph_of(dim, cells, costs), regions).take_order();
}

}  // namespace piola
