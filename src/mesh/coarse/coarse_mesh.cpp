#include "piola/mesh/coarse/coarse_mesh.hpp"

#include <fmt/core.h>

#include <bit>
#include <map>

#include "piola/mesh/cell_map.hpp"
#include "piola/mesh/coarse/checks.hpp"
#include "piola/mesh/coarse/facet_table.hpp"
#include "piola/mesh/coarse/inner_nodes.hpp"
#include "piola/mesh/coarse/limits.hpp"
#include "piola/mesh/coarse/periodic.hpp"
#include "piola/mesh/coarse/regions.hpp"
#include "piola/mesh/measures.hpp"
#include "piola/mesh/point_tree.hpp"

namespace piola {
namespace {

/// A cell of the file, with its vertices as ascending indices into the file's points.
struct Entry {
  Corners points;
  PetscInt place;  ///< its index in the file
  int group_set;
};

Corners corners_in_file(const MeshFile& file, const Basis& basis, PetscInt place) {
  Corners corners = no_corners;
  const std::size_t start = static_cast<std::size_t>(place) * basis.size();
  for (int v = 0; v <= file.dim; ++v) corners[v] = file.cell_points[start + basis.vertex_node(v)];
  return corners;
}

/// Each cell once, in all the groups of its copies: MSH 2.2 repeats a cell for every group that it is in.
std::vector<Entry> distinct_cells(MeshFile& file, const Basis& basis) {
  std::vector<Entry> entries(file.cell_sets.size());
  for (PetscInt place = 0; place < static_cast<PetscInt>(entries.size()); ++place) {
    entries[place] = {ascending(file.dim, corners_in_file(file, basis, place)), place, file.cell_sets[place]};
  }
  std::stable_sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) { return a.points < b.points; });
  std::size_t count = 0;
  for (const Entry& entry : entries) {
    if (count > 0 && entries[count - 1].points == entry.points) {
      entries[count - 1].group_set = file.table.unite(entries[count - 1].group_set, entry.group_set);
    } else {
      entries[count++] = entry;
    }
  }
  entries.resize(count);
  return entries;
}

std::vector<std::size_t> spatial_order(const MeshFile& file, const std::vector<Entry>& entries) {
  const std::vector<Point>& points = file.unmended_points.empty() ? file.points : file.unmended_points;
  std::vector<Point> sums(entries.size());
  for (std::size_t cell = 0; cell < entries.size(); ++cell) {
    for (int v = 0; v <= file.dim; ++v) sums[cell] = sums[cell] + points[entries[cell].points[v]];
  }
  return PointTree(sums).order();
}

/// Appends a cell's values of a data array. A node without a value is interpolated linearly from the vertices.
void append_data(const NamedData& given, const Basis& basis, PetscInt place, const std::vector<PetscInt>& points,
                 std::vector<double>& values) {
  if (given.values.empty()) return;
  if (given.is_cell_data) return values.push_back(given.values[place]);
  for (int node = 0; node < basis.size(); ++node) {
    values.push_back(given.values[points[node]]);
    if (!std::isnan(values.back())) continue;
    values.back() = 0;
    for (int v = 0; v <= basis.dim(); ++v) {
      values.back() += given.values[points[basis.vertex_node(v)]] * basis.index(node)[v] / basis.degree();
    }
  }
}

/// Fills the cells, nodes and data, numbering vertices as the cells first use them. Returns each point's vertex, or -1.
std::vector<PetscInt> add_cells(CoarseMesh& mesh, const MeshFile& file, const std::vector<Entry>& entries,
                                double scale) {
  const Basis basis(file.dim, file.degree);
  std::map<std::array<int, 4>, std::vector<int>> node_orders;
  std::vector<PetscInt> points(basis.size());
  for (const NamedData& given : file.data) mesh.data.push_back({given.name, given.is_cell_data});
  std::vector<PetscInt> vertex_of(file.points.size(), -1);
  mesh.cells.reserve(entries.size());
  mesh.nodes.reserve(entries.size() * basis.size() * file.dim);
  for (const std::size_t index : spatial_order(file, entries)) {
    const Entry& entry = entries[index];
    Corners vertices = corners_in_file(file, basis, entry.place);
    for (int v = 0; v <= file.dim; ++v) {
      if (vertex_of[entry.points[v]] < 0) vertex_of[entry.points[v]] = static_cast<PetscInt>(mesh.shape.counts[0]++);
    }
    for (int v = 0; v <= file.dim; ++v) vertices[v] = vertex_of[vertices[v]];
    const std::array<int, 4> order = ascending_order(file.dim, vertices);
    mesh.cells.push_back({.id = static_cast<PetscInt>(mesh.cells.size()),
                          .vertices = permuted(vertices, order),
                          .group_set = entry.group_set});
    std::vector<int>& in_file = node_orders[order];
    if (in_file.empty()) in_file = nodes_before(basis, order);
    for (int node = 0; node < basis.size(); ++node) {
      const PetscInt point = file.cell_points[static_cast<std::size_t>(entry.place) * basis.size() + in_file[node]];
      points[node] = point;
      for (int axis = 0; axis < file.dim; ++axis) {
        mesh.nodes.push_back(scale * file.points[point][axis]);
        if (!file.unmended_points.empty()) mesh.unmended_nodes.push_back(scale * file.unmended_points[point][axis]);
      }
    }
    for (std::size_t i = 0; i < file.data.size(); ++i) {
      append_data(file.data[i], basis, entry.place, points, mesh.data[i].values);
    }
  }
  mesh.shape.counts[file.dim] = static_cast<std::int64_t>(mesh.cells.size());
  return vertex_of;
}

/// Finds the mesh's facets by their points in the file.
struct FacetFinder {
  int dim;
  const FacetTable& table;
  const std::vector<PetscInt>& vertex_of;

  PetscInt operator()(Corners points) const {
    for (int v = 0; v < dim; ++v) points[v] = vertex_of[points[v]];
    return table.find(ascending(dim - 1, points));
  }
};

/// Puts facets in the file's groups, with a notice for those in a group that bound no cell.
void tag_facets(MeshFile& file, const FacetFinder& find, const FacetTable& left_out, double scale,
                std::vector<Facet>& facets) {
  std::vector<std::size_t> strays;
  for (std::size_t i = 0; i < file.facets.size(); ++i) {
    const PetscInt facet = find(file.facets[i]);
    if (facet >= 0) {
      facets[facet].group_set = file.table.unite(facets[facet].group_set, file.facet_sets[i]);
    } else if (left_out.find(ascending(file.dim - 1, file.facets[i])) < 0) {
      strays.push_back(i);
    }
  }
  if (strays.empty()) return;
  file.notices.push_back(fmt::format(
      "{}: {} facets in groups bound no cell and are ignored, the first in {} at {}. Embed them in the region in Gmsh.",
      file.name, strays.size(), file.table.describe(file.facet_sets[strays.front()]),
      position_text(file.dim, scale * file.points[file.facets[strays.front()][0]])));
}

/// Adds the group `interface` unless the file has one: the facets between fluid and solid or, in a mesh of one region,
/// those between it and the cells left out.
void tag_interface(MeshFile& file, const FacetFinder& find, const FacetTable& left_out, bool one_region,
                   std::vector<Facet>& facets) {
  if (!find_groups(file.table.groups, file.dim - 1, "interface").empty()) return;
  std::vector<PetscInt> members;
  for (PetscInt facet = 0; facet < static_cast<PetscInt>(facets.size()); ++facet) {
    if (facets[facet].is_interface()) members.push_back(facet);
  }
  for (PetscInt cut = 0; one_region && cut < left_out.size(); ++cut) {
    const auto& points = left_out.sides(cut).front().vertices;
    const PetscInt facet = find({points[0], points[1], points[2], -1});
    if (facet >= 0) members.push_back(facet);
  }
  if (members.empty()) return;
  file.table.groups.push_back({file.dim - 1, -1, "interface"});
  const int set = file.table.set_of({static_cast<int>(file.table.groups.size()) - 1});
  for (const PetscInt facet : members) facets[facet].group_set = file.table.unite(facets[facet].group_set, set);
}

std::vector<Facet> count_sides(const CoarseMesh& mesh, const FacetTable& table) {
  std::vector<Facet> facets(table.size());
  for (PetscInt facet = 0; facet < table.size(); ++facet) {
    for (const FacetTable::Side& side : table.sides(facet)) {
      ++(mesh.cells[side.cell].region == Region::fluid ? facets[facet].fluid_sides : facets[facet].solid_sides);
    }
  }
  return facets;
}

void store_facets(CoarseMesh& mesh, const FacetTable& table, const std::vector<Facet>& facets) {
  mesh.shape.counts[mesh.shape.dim - 1] = table.size();
  for (PetscInt facet = 0; facet < table.size(); ++facet) {
    for (const FacetTable::Side& side : table.sides(facet)) {
      mesh.cells[side.cell].facet_numbers[side.facet] = facet;
      mesh.cells[side.cell].facets[side.facet] = facets[facet];
    }
  }
}

void number_edges(CoarseMesh& mesh) {
  const auto ends = [](const CoarseCell& cell, int edge) {
    return std::pair(cell.vertices[edge_vertices[edge][0]], cell.vertices[edge_vertices[edge][1]]);
  };
  std::vector<std::pair<PetscInt, PetscInt>> edges;
  edges.reserve(6 * mesh.cells.size());
  for (const CoarseCell& cell : mesh.cells) {
    for (int edge = 0; edge < 6; ++edge) edges.push_back(ends(cell, edge));
  }
  std::sort(edges.begin(), edges.end());
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  for (CoarseCell& cell : mesh.cells) {
    for (int edge = 0; edge < 6; ++edge) {
      cell.edges[edge] =
          static_cast<PetscInt>(std::lower_bound(edges.begin(), edges.end(), ends(cell, edge)) - edges.begin());
    }
  }
  mesh.shape.counts[1] = static_cast<std::int64_t>(edges.size());
}

}  // namespace

std::vector<Corners> CoarseMesh::cell_vertices() const {
  std::vector<Corners> corners;
  corners.reserve(cells.size());
  for (const CoarseCell& cell : cells) corners.push_back(cell.vertices);
  return corners;
}

std::vector<int> nodes_before(const Basis& basis, const std::array<int, 4>& order) {
  std::vector<int> before(basis.size());
  for (int node = 0; node < basis.size(); ++node) {
    LatticeIndex index{};
    for (int v = 0; v <= basis.dim(); ++v) index[order[v]] = basis.index(node)[v];
    while (basis.index(before[node]) != index) ++before[node];
  }
  return before;
}

CoarseMesh build_coarse_mesh(MeshFile file, const MeshSettings& settings, int order) {
  check_index_range(file.name, (file.dim + 1.0) * static_cast<double>(file.cell_sets.size()));
  std::vector<Entry> entries = distinct_cells(file, Basis(file.dim, file.degree));
  std::vector<std::int64_t> cell_counts(file.table.sets.size());
  for (const Entry& entry : entries) ++cell_counts[entry.group_set];
  const std::vector<std::optional<Region>> regions = assign_regions(file, settings, cell_counts);
  std::vector<Corners> left_out_cells;
  for (const Entry& entry : entries) {
    if (!regions[entry.group_set]) left_out_cells.push_back(entry.points);
  }
  std::erase_if(entries, [&](const Entry& entry) { return !regions[entry.group_set]; });

  CoarseMesh mesh;
  mesh.name = file.name;
  mesh.shape = {file.dim, file.degree};
  mesh.coordinate_error = settings.scale * coordinate_error_of(file);
  const std::vector<PetscInt> vertex_of = add_cells(mesh, file, entries, settings.scale);
  for (CoarseCell& cell : mesh.cells) {
    cell.region = regions[cell.group_set].value_or(Region::fluid);
    ++mesh.shape.region_counts[static_cast<int>(cell.region)];
  }

  FacetTable table = mesh.facet_table();
  const FacetTable left_out(file.dim, left_out_cells);
  const FacetFinder find{file.dim, table, vertex_of};
  const auto has = [&](Region region) { return std::find(regions.begin(), regions.end(), region) != regions.end(); };
  std::vector<Facet> facets = count_sides(mesh, table);
  tag_facets(file, find, left_out, settings.scale, facets);
  tag_interface(file, find, left_out, has(Region::fluid) != has(Region::solid), facets);
  store_facets(mesh, table, facets);
  mesh.table = std::move(file.table);
  mesh.notices = std::move(file.notices);

  check_coarse_mesh(mesh, table);
  const bool may_be_refined = settings.refinements > 0 || !settings.prepared_file.empty();
  mark_faceted_walls(mesh, table, order == 1 && !may_be_refined);
  if (settings.periodic) join_periodic_boundaries(file, settings.scale, vertex_of, mesh, table);
  place_inner_nodes(mesh, table);
  if (file.dim == 3 && may_be_refined) number_edges(mesh);
  return mesh;
}

std::uint64_t fingerprint_of(const CoarseMesh& mesh, int refinements) {
  std::uint64_t hash = 0;
  const auto add = [&hash](std::uint64_t word) {
    for (int round = 0; round < 2; ++round) {
      hash = (hash + word + 1) * 0x9e3779b97f4a7c15U;
      hash ^= hash >> 32U;
    }
  };
  add(refinements);
  for (const CoarseCell& cell : mesh.cells) {
    add(static_cast<std::uint64_t>(cell.region));
    for (const PetscInt vertex : cell.vertices) add(static_cast<std::uint64_t>(vertex));
  }
  for (const double coordinate : mesh.unmended_nodes.empty() ? mesh.nodes : mesh.unmended_nodes) {
    add(coordinate == 0 ? 0 : std::bit_cast<std::uint64_t>(coordinate));
  }
  return hash;
}

}  // namespace piola
