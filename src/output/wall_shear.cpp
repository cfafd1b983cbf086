#include "piola/output/wall_shear.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

/// What is kept of a point: the latest shear stress, and the integrals in time of it and of its magnitude.
struct PointSums {
  static constexpr int width = 7;
  Point latest, vector;
  double magnitude;

  static PointSums read(std::span<const double> row, std::size_t point) {
    const double* x = &row[point * width];
    return {{x[0], x[1], x[2]}, {x[3], x[4], x[5]}, x[6]};
  }
  void write(std::span<double> row, std::size_t point) const {
    double* x = &row[point * width];
    std::ranges::copy(latest, x);
    std::ranges::copy(vector, x + 3);
    x[6] = magnitude;
  }
};

/// Collective.
std::vector<WallSide> find_sides(const Mesh& mesh, const GroupNames& groups) {
  const std::vector<bool> selected = mesh.select_facets(groups);
  std::vector<WallSide> sides;
  for (PetscInt index = 0; index < std::ssize(mesh.cells); ++index) {
    const Cell& cell = mesh.cells[index];
    for (int side = 0; side <= mesh.dim && cell.region == Region::fluid; ++side) {
      const Facet& facet = mesh.facets[cell.facets[side]];
      if (selected[facet.group_set] && facet.fluid_sides == 1) sides.push_back({index, side});
    }
  }
  if (!on_any_rank(mesh.comm, !sides.empty())) {
    throw input_error(
        fmt::format("{}: no facet of these groups bounds the fluid. Name its walls, or interface.", groups.option));
  }
  return sides;
}

}  // namespace

WallShear::WallShear(const Mesh& mesh, const GroupNames& groups, double start)
    : mesh_(mesh),
      drawing_(mesh.dim - 1, mesh.order),
      sides_(find_sides(mesh, groups)),
      field_(mesh, sides_, drawing_.points()) {
  for (int facet = 0; facet <= mesh.dim; ++facet) {
    std::vector<Point> points;
    for (const Point& point : drawing_.points()) points.push_back(facet_to_cell(mesh.dim, facet, point));
    facet_points_.emplace_back(mesh.dim, mesh.order, std::move(points));
  }
  sums_.start = start;
  KeyedRows& rows = sums_.facets;
  rows.width = PointSums::width * std::ssize(drawing_.points());
  for (const WallSide& side : sides_) {
    rows.numbers.push_back(static_cast<double>(facet_key(mesh.cells[side.cell].id, side.facet)));
    rows.numbers.resize(rows.numbers.size() + rows.width);
  }
}

void WallShear::resume(double time, const WallSums& stored) {
  std::optional<KeyedRows> rows;
  if (stored.facets.width == sums_.facets.width) {
    std::vector<std::int64_t> keys;
    for (const WallSide& side : sides_) keys.push_back(facet_key(mesh_.cells[side.cell].id, side.facet));
    rows = fetch_rows(mesh_.comm, stored.facets, keys, facet_key(mesh_.fluid_cell_count + mesh_.solid_cell_count, 0));
  }
  const bool same_start = stored.start == sums_.start;
  if (rows) {
    sums_.facets = std::move(*rows);
    time_ = time;
    if (same_start) {
      sums_.duration = stored.duration;
      return;
    }
    for (std::int64_t side = 0; side < std::ssize(sides_); ++side) {
      const std::span<double> row = sums_.facets.values(side);
      for (std::size_t point = 0; point < drawing_.points().size(); ++point) {
        PointSums{PointSums::read(row, point).latest, {}, 0}.write(row, point);
      }
    }
  }
  if (time <= sums_.start) return;
  warn(mesh_.comm,
       fmt::format("the checkpoint has no sums for this -wall_shear{}, so the averages begin at t = {:.8g}.",
                   rows ? "_start" : "", time));
}

void WallShear::add(const Solution& solution) {
  const double now = solution.time();
  const double span = time_ ? std::max(now - std::max(*time_, sums_.start), 0.0) : 0;
  // Where the averages begin within the step, the shear stress is interpolated to that time.
  const double skipped = span > 0 ? 1 - span / (now - *time_) : 0;
  const std::vector<Point> samples = field_.sample(solution);
  const Point* next = samples.data();
  for (std::int64_t index = 0; index < std::ssize(sides_); ++index) {
    const std::span<double> row = sums_.facets.values(index);
    for (std::size_t point = 0; point < drawing_.points().size(); ++point) {
      const PointSums old = PointSums::read(row, point);
      const Point shear = *next++;
      const Point before = old.latest + skipped * (shear - old.latest);
      PointSums{shear, old.vector + (span / 2) * (before + shear),
                old.magnitude + span / 2 * (norm(before) + norm(shear))}
          .write(row, point);
    }
  }
  sums_.duration += span;
  time_ = now;
}

FieldFrame WallShear::frame(const Solution& solution) const {
  PointField points("points", 3);
  PointField displacement("displacement", 3);
  PointField pressure("pressure", 1);
  PointField shear("wall_shear", 3);
  PointField mean_shear("mean_wall_shear", 3);
  PointField tawss("tawss", 1);
  PointField osi("osi", 1);
  std::vector<bool> mirrored;

  std::vector<FacetValues> samples(drawing_.points().size());
  const auto position = [&](int point) { return samples[point].initial_position + samples[point].displacement; };
  for (std::int64_t index = 0; index < std::ssize(sides_); ++index) {
    const WallSide& side = sides_[index];
    solution.sample_facet(side.cell, side.facet, facet_points_[side.facet], samples);
    for (int point = 0; point < std::ssize(samples); ++point) {
      const PointSums sums = PointSums::read(sums_.facets.values(index), point);
      const bool averaging = sums_.duration > 0;
      const Point mean = averaging ? (1 / sums_.duration) * sums.vector : sums.latest;
      const double magnitude = averaging ? sums.magnitude / sums_.duration : norm(sums.latest);
      points.add(position(point));
      displacement.add(samples[point].displacement);
      pressure.add(samples[point].pressure);
      shear.add(sums.latest);
      mean_shear.add(mean);
      tawss.add(magnitude);
      osi.add(magnitude > 0 ? std::max(0.5 * (1 - norm(mean) / magnitude), 0.0) : 0);
    }
    const auto edge = [&](int vertex) { return position(drawing_.vertex_point(vertex)) - position(0); };
    mirrored.push_back(dot(cross(edge(1), mesh_.dim == 3 ? edge(2) : Point{0, 0, 1}), samples[0].normal) < 0);
  }

  FieldFrame frame{points.release(), drawing_.cells(mesh_.comm, mirrored), {}, {}};
  for (PointField* field : {&displacement, &pressure, &shear, &mean_shear, &tawss, &osi}) {
    frame.point_fields.push_back(field->release());
  }
  return frame;
}

}  // namespace piola
