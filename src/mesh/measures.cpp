#include "piola/mesh/measures.hpp"

#include <limits>
#include <numbers>
#include <tuple>

#include "piola/mesh/cell_map.hpp"

namespace piola {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();

bool is_multiple(double value, double unit) {
  return std::abs(value - unit * std::round(value / unit)) <= 4 * epsilon * std::abs(value);
}

double decade_of(double value) { return std::pow(10.0, std::floor(std::log10(std::abs(value)))); }

/// The unit in the last place, at `largest`, of the coarsest format that represents all the numbers exactly; 0 if they
/// need double precision.
double spacing_of(const std::vector<double>& numbers, double largest) {
  const auto all = [&](const auto& holds) { return std::ranges::all_of(numbers, holds); };
  double spacing = 0;
  for (int digits = 1; digits <= 13 && spacing == 0; ++digits) {
    const double relative = std::pow(10.0, 1 - digits);
    const double unit = relative * decade_of(largest);
    if (all([&](double x) { return is_multiple(x, unit); })) return unit;
    if (all([&](double x) { return x == 0 || is_multiple(x, relative * decade_of(x)); })) spacing = unit;
  }
  // Single precision, perhaps in other units.
  for (int exponent = -6; exponent <= 6; ++exponent) {
    const double factor = std::pow(10.0, exponent);
    if (all([&](double x) {
          return std::abs(static_cast<float>(x * factor) - x * factor) <= 4 * epsilon * std::abs(x * factor);
        })) {
      return std::max(spacing, std::numeric_limits<float>::epsilon() * largest);
    }
  }
  return spacing;
}

/// A flat facet on the surface of a region, at one of its ridges: an edge in 3D, a vertex in 2D.
struct RidgeSide {
  Region region;
  std::array<PetscInt, 2> ridge;
  Point normal;  ///< outward, of length 1
  double tilt;   ///< the angle by which rounded coordinates may have turned it
};

/// The unit outward normal of a flat facet, and the angle by which rounding may have turned it. None for a curved one.
std::optional<std::pair<Point, double>> flat_normal(const CoarseMesh& mesh, const CellMap& map,
                                                    const FacetTable::Side& side, bool is_straightened) {
  const CellNodes nodes = mesh.cell_nodes(side.cell);
  const Corners corners = facet_corners({0, 1, 2, 3}, side.facet);
  const Point origin = map.vertex(nodes, static_cast<int>(corners[0]));
  const Point first = map.vertex(nodes, static_cast<int>(corners[1])) - origin;
  const Point second = mesh.shape.dim == 2 ? Point{0, 0, 1} : map.vertex(nodes, static_cast<int>(corners[2])) - origin;
  const Point area = cross(first, second);
  const Point normal = std::copysign(1 / norm(area), dot(area, origin - map.vertex(nodes, side.facet))) * area;
  const double error = 4 * mesh.coordinate_error;
  for (const int node : map.basis().facet_nodes(side.facet)) {
    const double height = std::abs(dot(map.node(nodes, node) - origin, normal));
    if (!is_straightened && height > error + 1e-9 * norm(first)) return std::nullopt;
  }
  const double longest = mesh.shape.dim == 2 ? 1 : std::max({norm(first), norm(second), norm(first - second)});
  return std::pair(normal, error * longest / norm(area));
}

/// For each region, whether a vertex lies on a slight kink between two flat facets of that region's surface.
std::array<std::vector<bool>, 2> kinked_vertices(std::vector<RidgeSide> sides, std::size_t vertex_count) {
  constexpr double least_angle = 1e-3;
  constexpr double sharp_angle = 50 * std::numbers::pi / 180;
  const auto key = [](const RidgeSide& side) { return std::tie(side.region, side.ridge); };
  std::ranges::sort(sides, {}, key);
  std::array<std::vector<bool>, 2> kinked{std::vector<bool>(vertex_count), std::vector<bool>(vertex_count)};
  for (std::size_t i = 1; i < sides.size(); ++i) {
    const RidgeSide& a = sides[i - 1];
    const RidgeSide& b = sides[i];
    if (key(a) != key(b)) continue;
    const double angle = std::atan2(norm(cross(a.normal, b.normal)), dot(a.normal, b.normal));
    // A chamfer of 45 degrees is far more common than an octagon that stands for a circle.
    const bool is_chamfer = std::abs(angle - std::numbers::pi / 4) < least_angle;
    if (angle < least_angle + a.tilt + b.tilt || angle > sharp_angle || is_chamfer) continue;
    for (const PetscInt vertex : a.ridge) kinked[static_cast<int>(a.region)][vertex] = true;
  }
  return kinked;
}

}  // namespace

double coordinate_error_of(const MeshFile& file) {
  const Basis basis(file.dim, file.degree);
  std::array<int, 4> vertex_nodes{};
  for (int v = 0; v <= file.dim; ++v) vertex_nodes[v] = basis.vertex_node(v);
  std::vector<bool> is_vertex(file.points.size(), file.cell_points.empty());
  double shortest = HUGE_VAL;
  for (std::size_t start = 0; start < file.cell_points.size(); start += basis.size()) {
    for (int a = 0; a <= file.dim; ++a) {
      const PetscInt point = file.cell_points[start + vertex_nodes[a]];
      is_vertex[point] = true;
      for (int b = 0; b < a; ++b) {
        shortest =
            std::min(shortest, norm(file.points[point] - file.points[file.cell_points[start + vertex_nodes[b]]]));
      }
    }
  }
  std::vector<double> numbers;
  double largest = 0;
  for (std::size_t point = 0; point < file.listed_points; ++point) {
    for (int axis = 0; axis < file.dim && is_vertex[point]; ++axis) {
      numbers.push_back(file.points[point][axis]);
      largest = std::max(largest, std::abs(numbers.back()));
    }
  }
  if (largest == 0) return 0;
  // A spacing near the cell size cannot come from rounding: such coordinates are exact, as in a regular grid.
  const double spacing = spacing_of(numbers, largest);
  const bool is_exact = spacing > 2e-3 * largest || spacing > 0.2 * shortest;
  return std::max(is_exact ? 0 : 0.5 * spacing, 4 * epsilon * largest);
}

void mark_faceted_walls(CoarseMesh& mesh, const FacetTable& facets, bool is_straightened) {
  const int dim = mesh.shape.dim;
  const CellMap map(dim, mesh.shape.degree);
  std::vector<std::pair<PetscInt, FacetTable::Side>> flat;
  std::vector<RidgeSide> ridges;
  for (PetscInt facet = 0; facet < facets.size(); ++facet) {
    for (const FacetTable::Side& side : facets.sides(facet)) {
      const CoarseCell& cell = mesh.cells[side.cell];
      if (!cell.facets[side.facet].is_boundary() && !cell.facets[side.facet].is_interface()) continue;
      const auto normal = flat_normal(mesh, map, side, is_straightened);
      if (!normal) continue;
      flat.emplace_back(facet, side);
      for (int v = 0; v < dim; ++v) {
        const auto [low, high] = std::minmax(side.vertices[v], side.vertices[dim == 2 ? v : (v + 1) % 3]);
        ridges.push_back({cell.region, {low, high}, normal->first, normal->second});
      }
    }
  }
  const auto kinked = kinked_vertices(std::move(ridges), mesh.shape.counts[0]);
  for (const auto& [facet, side] : flat) {
    const std::vector<bool>& is_kinked = kinked[static_cast<int>(mesh.cells[side.cell].region)];
    const auto vertices = std::span(side.vertices).first(dim);
    if (!std::ranges::all_of(vertices, [&](PetscInt vertex) -> bool { return is_kinked[vertex]; })) continue;
    for (const FacetTable::Side& each : facets.sides(facet)) mesh.cells[each.cell].facets[each.facet].is_faceted = true;
  }
}

}  // namespace piola
