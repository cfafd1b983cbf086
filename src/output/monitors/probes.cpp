#include "piola/output/monitors/probes.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

/// The box around a cell's nodes, widened since a curved facet can leave it.
Box reach_of(const CellMap& map, CellNodes nodes) {
  const Box box = map.node_box(nodes);
  return box.widened(0.2 * std::ranges::max(box.extent()));
}

/// How far outside a cell a point still counts as on it: the user types few digits, and a curved facet only
/// approximates the surface that the user has in mind.
double slack_of(const CellMap& map, CellNodes nodes) { return 1e-3 * map.diameter(nodes) + 0.2 * map.bulge(nodes); }

/// Offsets into a probe's sums over its cells: the numbers of cells, and the fields to be averaged.
enum Sum { solid_cells, displacement, fluid_cells = 4, pressure, velocity, sum_count = 9 };

}  // namespace

Probes::Probes(const Mesh& mesh, const std::vector<ProbeRequest>& requests) : mesh_(mesh), map_(mesh.dim, mesh.order) {
  std::vector<Point> positions(requests.size());
  for (std::size_t index = 0; index < requests.size(); ++index) {
    const std::vector<double>& given = requests[index].position;
    std::copy_n(given.begin(), std::min<std::size_t>(given.size(), mesh.dim), positions[index].begin());
  }
  std::vector<Location> solid = locate(positions, Region::solid, nullptr);
  std::vector<Location> fluid = locate(positions, Region::fluid, nullptr);
  for (std::size_t index = 0; index < requests.size(); ++index) {
    const Point& position = positions[index];
    if (!solid[index].found && !fluid[index].found) {
      throw input_error(fmt::format("-probe_{}: {} lies outside {}. A point of the mesh near it is {}.",
                                    requests[index].name, position_text(mesh.dim, position), mesh.name,
                                    position_text(mesh.dim, nearest_mesh_point(position))));
    }
    if (solid[index].distance < fluid[index].distance) {
      drop_if_apart(solid[index], fluid[index]);
    } else {
      drop_if_apart(fluid[index], solid[index]);
    }
    if (!solid[index].found) fixed_positions_.push_back(position);
    probes_.push_back({std::move(solid[index]), std::move(fluid[index])});
  }
}

void Probes::drop_if_apart(const Location& holder, Location& other) {
  const double tolerance = 1e-3 * holder.height + std::min(0.2 * other.bulge, 0.02 * holder.height);
  if (other.distance > holder.distance + tolerance) other = {};
}

std::vector<Probes::Location> Probes::locate(const std::vector<Point>& positions, Region region,
                                             const Solution* moved) const {
  if (positions.empty()) return {};
  struct Candidate {
    std::size_t probe;
    PetscInt cell;
    Point xi;
    double distance, diameter, height, bulge;
  };
  std::vector<Candidate> candidates;
  std::vector<double> least(positions.size(), HUGE_VAL);
  std::vector<double> nodes(map_.stride());
  for (PetscInt cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
    if (mesh_.cells[cell].region != region) continue;
    if (moved != nullptr) moved->node_displacements(cell, nodes);
    const CellNodes initial = mesh_.cell_nodes(cell);
    for (std::size_t i = 0; i < nodes.size(); ++i) nodes[i] = initial[i] + (moved != nullptr ? nodes[i] : 0);
    const Box reach = reach_of(map_, nodes);
    for (std::size_t probe = 0; probe < positions.size(); ++probe) {
      if (!reach.holds(positions[probe])) continue;
      const Point xi = map_.locate(nodes, positions[probe]);
      const double distance = norm(map_.at(nodes, xi) - positions[probe]);
      if (!(distance <= slack_of(map_, nodes))) continue;
      const double diameter = map_.diameter(nodes);
      const double height = std::abs(map_.centre_determinant(nodes)) / std::pow(diameter, mesh_.dim - 1);
      candidates.push_back({probe, cell, xi, distance, diameter, height, map_.bulge(nodes)});
      least[probe] = std::min(least[probe], distance);
    }
  }
  reduce_in_place(mesh_.comm, least, MPI_MIN);

  std::vector<Location> locations(positions.size());
  std::vector<double> heights(positions.size(), HUGE_VAL);
  std::vector<double> bulges(positions.size());
  for (const Candidate& candidate : candidates) {
    if (candidate.distance > least[candidate.probe] + 1e-8 * candidate.diameter) continue;
    locations[candidate.probe].sites.push_back({candidate.cell, SamplePoints(mesh_.dim, mesh_.order, {candidate.xi})});
    heights[candidate.probe] = std::min(heights[candidate.probe], candidate.height);
    bulges[candidate.probe] = std::max(bulges[candidate.probe], candidate.bulge);
  }
  reduce_in_place(mesh_.comm, heights, MPI_MIN);
  reduce_in_place(mesh_.comm, bulges, MPI_MAX);
  for (std::size_t probe = 0; probe < positions.size(); ++probe) {
    locations[probe] = {least[probe] != HUGE_VAL, least[probe], heights[probe], bulges[probe],
                        std::move(locations[probe].sites)};
  }
  return locations;
}

Point Probes::nearest_mesh_point(const Point& position) const {
  std::array<double, 4> best{HUGE_VAL, 0, 0, 0};
  const auto consider = [&](const Point& x) { best = std::min(best, {norm(x - position), x[0], x[1], x[2]}); };
  for (PetscInt cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
    const CellNodes nodes = mesh_.cell_nodes(cell);
    for (int node = 0; node < map_.basis().size(); ++node) consider(map_.node(nodes, node));
    if (reach_of(map_, nodes).holds(position)) consider(map_.at(nodes, map_.locate(nodes, position)));
  }
  const std::vector<double> all = gather_everywhere(mesh_.comm, best);
  for (std::size_t i = 0; i < all.size(); i += 4) best = std::min(best, {all[i], all[i + 1], all[i + 2], all[i + 3]});
  return {best[1], best[2], best[3]};
}

std::vector<std::string> Probes::suffixes(std::size_t probe) const {
  std::vector<std::string> suffixes;
  const auto add_vector = [&](const std::string& field) {
    for (int axis = 0; axis < mesh_.dim; ++axis) suffixes.push_back(field + "xyz"[axis]);
  };
  if (probes_[probe].solid.found) add_vector("_d");
  add_vector("_u");
  if (probes_[probe].fluid.found) suffixes.emplace_back("_p");
  return suffixes;
}

void Probes::append_values(const Solution& solution, std::vector<double>& row) const {
  if (probes_.empty()) return;
  const std::vector<Location> fixed = locate(fixed_positions_, Region::fluid, &solution);
  auto next_fixed = fixed.begin();
  std::vector<double> sums(probes_.size() * sum_count);
  for (std::size_t index = 0; index < probes_.size(); ++index) {
    const Probe& probe = probes_[index];
    double* sum = &sums[index * sum_count];
    const auto add = [&](Sum first, const Point& vector) {
      for (int axis = 0; axis < 3; ++axis) sum[first + axis] += vector[axis];
    };
    PointValues values;
    for (const Site& site : probe.solid.sites) {
      solution.sample_motion(site.cell, site.point, {&values, 1});
      sum[solid_cells] += 1;
      add(displacement, values.displacement);
      add(velocity, values.velocity);
    }
    for (const Site& site : (probe.solid.found ? probe.fluid : *next_fixed++).sites) {
      solution.sample_motion(site.cell, site.point, {&values, 1});
      sum[fluid_cells] += 1;
      sum[pressure] += values.pressure;
      if (!probe.solid.found) add(velocity, values.velocity);
    }
  }
  reduce_in_place(mesh_.comm, sums, MPI_SUM);

  for (std::size_t index = 0; index < probes_.size(); ++index) {
    const Probe& probe = probes_[index];
    const double* sum = &sums[index * sum_count];
    const auto add_means = [&](Sum first, int count, Sum cells) {
      for (int i = 0; i < count; ++i) row.push_back(sum[cells] > 0 ? sum[first + i] / sum[cells] : std::nan(""));
    };
    if (probe.solid.found) add_means(displacement, mesh_.dim, solid_cells);
    add_means(velocity, mesh_.dim, probe.solid.found ? solid_cells : fluid_cells);
    if (probe.fluid.found) add_means(pressure, 1, fluid_cells);
  }
}

}  // namespace piola
