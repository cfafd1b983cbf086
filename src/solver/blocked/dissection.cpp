#include "piola/solver/blocked/dissection.hpp"

#include <metis.h>

#include <algorithm>
#include <numeric>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

/// Consecutive unknowns that stay together.
struct Node {
  int first, end;
  int lowest_rank;
};

using Graph = std::vector<std::vector<int>>;

void sort_and_thin(std::vector<int>& numbers) {
  std::ranges::sort(numbers);
  numbers.erase(std::unique(numbers.begin(), numbers.end()), numbers.end());
}

// A group joins the next if that has all its neighbours, which keeps an interface facet's pressure with its velocity.
// Apart, the pressures of an enclosed fluid could all be eliminated before its wall, and the last pivot would be 0.
std::vector<Node> owned_nodes(const Tiles& tiles) {
  std::vector<int> lowest(tiles.group_count(), rank_of(tiles.comm()));
  for (int group = 0; group < tiles.group_count(); ++group) {
    for (const Tile& tile : tiles.in_rows_of(group)) {
      const auto [low, high] = std::minmax(tile.row, tile.column);
      int& rank = lowest[tiles.group_of(high)];
      if (low < tiles.first_owned()) rank = std::min(rank, tiles.owner(low));
    }
  }
  std::vector<Node> nodes;
  std::vector<int> before;
  for (int i = tiles.first_owned(); i < tiles.end_owned(); i = nodes.back().end) {
    const int group = tiles.group_of(i);
    std::vector<int> around = tiles.neighbours(group);
    if (before.empty() || !std::ranges::includes(around, before)) nodes.push_back({i, i, lowest[group]});
    nodes.back().end += tiles.width(group);
    nodes.back().lowest_rank = std::min(nodes.back().lowest_rank, lowest[group]);
    before = std::move(around);
  }
  return nodes;
}

Graph graph_of(const Tiles& tiles, const std::vector<Node>& nodes) {
  std::vector<int> node_of(tiles.size(), -1);
  for (int n = 0; n < std::ssize(nodes); ++n) std::fill_n(&node_of[nodes[n].first], nodes[n].end - nodes[n].first, n);
  Graph graph(nodes.size());
  for (int group = 0; group < tiles.group_count(); ++group) {
    for (const Tile& tile : tiles.in_rows_of(group)) {
      const int a = node_of[tile.row];
      const int b = node_of[tile.column];
      if (a < 0 || b < 0 || a == b) continue;
      graph[a].push_back(b);
      graph[b].push_back(a);
    }
  }
  for (std::vector<int>& around : graph) sort_and_thin(around);
  return graph;
}

/// The nodes in their order of elimination. Those without neighbours come first, and spare METIS.
std::vector<int> nested_order(const Graph& graph, const std::vector<Node>& nodes) {
  std::vector<int> order;
  std::vector<int> linked;
  std::vector<idx_t> numbers(graph.size());
  for (int n = 0; n < std::ssize(graph); ++n) {
    numbers[n] = static_cast<idx_t>(linked.size());
    (graph[n].empty() ? order : linked).push_back(n);
  }
  if (linked.empty()) return order;
  std::vector<idx_t> starts{0};
  std::vector<idx_t> links;
  std::vector<idx_t> weights;
  for (const int n : linked) {
    for (const int other : graph[n]) links.push_back(numbers[other]);
    starts.push_back(static_cast<idx_t>(links.size()));
    weights.push_back(nodes[n].end - nodes[n].first);
  }
  auto count = static_cast<idx_t>(linked.size());
  std::vector<idx_t> sequence(count);
  std::vector<idx_t> places(count);
  if (METIS_NodeND(&count, starts.data(), links.data(), weights.data(), nullptr, sequence.data(), places.data()) !=
      METIS_OK) {
    throw std::bad_alloc();
  }
  for (const idx_t n : sequence) order.push_back(linked[n]);
  return order;
}

/// Nodes that are eliminated together.
struct Cluster {
  std::vector<int> unknowns;
  std::vector<int> later;  ///< the places in the order that it is coupled to, fill included
  std::vector<int> children;
  double rest = 0;   ///< the unknowns in `later`
  double zeros = 0;  ///< stored for nothing, in one triangle

  /// Takes a child in if that stores few more zeros, since small fronts are slow.
  void try_to_absorb(Cluster& child) {
    const auto own = static_cast<double>(unknowns.size());
    const auto more = static_cast<double>(child.unknowns.size());
    const double wasted = zeros + child.zeros + more * (own + rest - child.rest);
    if (wasted > 0.05 * (own + more) * ((own + more) / 2 + rest) + 60) return;
    zeros = wasted;
    unknowns.insert(unknowns.begin(), child.unknowns.begin(), child.unknowns.end());
    child.unknowns.clear();
  }
};

std::vector<std::vector<int>> cluster(const Graph& graph, const std::vector<Node>& nodes) {
  const std::vector<int> order = nested_order(graph, nodes);
  std::vector<int> places(order.size());
  for (int k = 0; k < std::ssize(order); ++k) places[order[k]] = k;
  std::vector<Cluster> clusters(order.size());
  for (int k = 0; k < std::ssize(order); ++k) {
    Cluster& here = clusters[k];
    for (int i = nodes[order[k]].first; i < nodes[order[k]].end; ++i) here.unknowns.push_back(i);
    for (const int other : graph[order[k]]) here.later.push_back(places[other]);
    std::erase_if(here.later, [k](int place) { return place <= k; });
    sort_and_thin(here.later);
    for (const int place : here.later) here.rest += nodes[order[place]].end - nodes[order[place]].first;
    std::ranges::sort(here.children, {}, [&](int child) { return -clusters[child].rest; });
    for (const int child : here.children) here.try_to_absorb(clusters[child]);
    if (here.later.empty()) continue;
    Cluster& parent = clusters[here.later[0]];
    parent.children.push_back(k);
    parent.later.insert(parent.later.end(), here.later.begin(), here.later.end());
    here.later = std::vector<int>();
  }
  std::vector<std::vector<int>> fronts;
  for (Cluster& here : clusters) {
    if (!here.unknowns.empty()) fronts.push_back(std::move(here.unknowns));
  }
  return fronts;
}

}  // namespace

Dissection dissect(const Tiles& tiles) {
  Dissection result;
  std::vector<Node> interior;
  const int rank = rank_of(tiles.comm());
  for (const Node& node : owned_nodes(tiles)) {
    if (node.lowest_rank == rank) interior.push_back(node);
    for (int i = node.first; i < node.end && node.lowest_rank < rank; ++i)
      result.border.push_back({i, node.lowest_rank});
  }
  result.fronts = cluster(graph_of(tiles, interior), interior);
  return result;
}

}  // namespace piola
