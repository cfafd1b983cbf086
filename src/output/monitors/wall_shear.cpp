#include "piola/output/monitors/wall_shear.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/mesh/cell_map.hpp"
#include "piola/output/monitors/cycles.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

constexpr const char* last_cycle_table = "wall_shear_last_cycle";

/// The key of a facet of a cell.
constexpr std::int64_t facet_key(std::int64_t cell_id, int facet) { return 4 * cell_id + facet; }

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

/// Collective.
void notice_flat_facets(const Mesh& mesh, const GroupNames& groups) {
  if (mesh.order < 2) return;
  const std::vector<bool> selected = mesh.select_facets(groups);
  const std::optional<Point> place = find_faceted_wall(mesh, [&](PetscInt facet) {
    return selected[mesh.facets[facet].group_set] && mesh.facets[facet].fluid_sides == 1;
  });
  if (!place) return;
  say(mesh.comm,
      fmt::format("Notice: {}: the wall is curved but its facets are flat, as at {}. At order {} the flow feels their "
                  "corners, and the wall shear can be off by 10 to 30 %. Bend them onto the wall with: piola-mesh {} "
                  "--curve -o curved.msh",
                  groups.option, position_text(mesh.dim, *place), mesh.order, mesh.name));
}

}  // namespace

WallShear::WallShear(const Mesh& mesh, const GroupNames& groups, const OutputSettings& settings)
    : mesh_(mesh),
      drawing_(mesh.dim - 1, mesh.order),
      sides_(find_sides(mesh, groups)),
      field_(mesh, sides_, drawing_.points()),
      start_(settings.wall_shear_start),
      period_(settings.wall_shear_by_cycle ? settings.cycle_period.value_or(0) : 0) {
  notice_flat_facets(mesh, groups);
  for (int facet = 0; facet <= mesh.dim; ++facet) {
    std::vector<Point> points;
    for (const Point& point : drawing_.points()) points.push_back(facet_to_cell(mesh.dim, facet, point));
    facet_points_.emplace_back(mesh.dim, mesh.order, std::move(points));
  }
  KeyedRows& rows = sums_.facets;
  rows.width = PointSums::width * std::ssize(drawing_.points());
  for (const WallSide& side : sides_) {
    rows.numbers.push_back(static_cast<double>(facet_key(mesh.cells[side.cell].id, side.facet)));
    rows.numbers.resize(rows.numbers.size() + rows.width);
  }
}

void WallShear::store(RunningSums& stored) const {
  stored.tables[wall_shear_table] = sums_.facets;
  stored.numbers.insert(
      {{"wall_shear_start", start_}, {"wall_shear_period", period_}, {"wall_shear_duration", sums_.duration}});
  if (!last_cycle_) return;
  stored.tables[last_cycle_table] = last_cycle_->facets;
  stored.numbers["wall_shear_last_duration"] = last_cycle_->duration;
}

void WallShear::resume(double time, const RunningSums& stored, Handover& handover) {
  const std::int64_t key_count = facet_key(mesh_.fluid_cell_count + mesh_.solid_cell_count, 0);
  std::optional<KeyedRows> rows = stored.rows_like(mesh_.comm, wall_shear_table, sums_.facets, key_count);
  const bool has_facets = rows.has_value();
  if (rows) {
    sums_ = {std::move(*rows), stored.number("wall_shear_duration")};
    time_ = time;
  }
  const bool same_period = stored.number("wall_shear_period") == period_;
  if (has_facets && same_period && stored.number("wall_shear_start") == start_) {
    if (auto last = stored.rows_like(mesh_.comm, last_cycle_table, sums_.facets, key_count)) {
      last_cycle_ = Sums{std::move(*last), stored.number("wall_shear_last_duration")};
    }
    handover.carried.emplace_back("the averages of the wall shear");
    return;
  }
  clear_integrals();
  handover.begun.emplace_back("the averages of the wall shear");
  if (time <= start_) return;
  const char* option = !has_facets ? "-wall_shear" : same_period ? "-wall_shear_start" : "-cycle_period";
  warn(mesh_.comm,
       fmt::format("the checkpoint has no sums for this {}, so the averages begin at t = {:.8g}.", option, time));
}

void WallShear::clear_integrals() {
  sums_.duration = 0;
  for (std::int64_t side = 0; side < std::ssize(sides_); ++side) {
    const std::span<double> row = sums_.facets.values(side);
    for (std::size_t point = 0; point < drawing_.points().size(); ++point) {
      PointSums{PointSums::read(row, point).latest, {}, 0}.write(row, point);
    }
  }
}

void WallShear::advance(double until, double now, const std::vector<Point>& shear) {
  const double from = time_.value_or(until);
  const double span = from >= start_ ? until - from : 0;
  const double share_left = until < now ? (now - until) / (now - from) : 0;
  const Point* next = shear.data();
  for (std::int64_t side = 0; side < std::ssize(sides_); ++side) {
    const std::span<double> row = sums_.facets.values(side);
    for (std::size_t point = 0; point < drawing_.points().size(); ++point, ++next) {
      const PointSums old = PointSums::read(row, point);
      const Point reached = *next + share_left * (old.latest - *next);
      PointSums{reached, old.vector + (span / 2) * (old.latest + reached),
                old.magnitude + span / 2 * (norm(old.latest) + norm(reached))}
          .write(row, point);
    }
  }
  sums_.duration += span;
  time_ = until;
}

void WallShear::add(const Solution& solution) {
  const double now = solution.time();
  if (time_ == now) return;
  const std::vector<Point> shear = field_.sample(solution);
  const double before = time_.value_or(now);
  // Where the averages begin or a cycle ends within the step, the shear stress is interpolated to that time.
  if (before < start_ && start_ < now) advance(start_, now, shear);
  if (period_ > 0) {
    const std::int64_t first = periods_in(std::max(before, start_), period_) + 1;
    for (std::int64_t cycle = first; cycle <= periods_in(now, period_); ++cycle) {
      advance(std::min(static_cast<double>(cycle) * period_, now), now, shear);
      last_cycle_ = sums_;
      clear_integrals();
    }
  }
  if (time_ != now) advance(now, now, shear);
}

FieldFrame WallShear::frame(const Solution& solution) const {
  const std::size_t count = sides_.size() * drawing_.points().size();
  PointField points("points", 3, count);
  PointField displacement("displacement", 3, count);
  PointField pressure("pressure", 1, count);
  PointField shear("wall_shear", 3, count);
  PointField mean_shear("mean_wall_shear", 3, count);
  PointField tawss("tawss", 1, count);
  PointField osi("osi", 1, count);
  PointField rrt("rrt", 1, count);
  const Sums& averaged = last_cycle_ ? *last_cycle_ : sums_;
  std::vector<bool> mirrored;

  std::vector<FacetValues> samples(drawing_.points().size());
  const auto position = [&](int point) { return samples[point].initial_position + samples[point].displacement; };
  for (std::int64_t index = 0; index < std::ssize(sides_); ++index) {
    const WallSide& side = sides_[index];
    solution.sample_traces(side.cell, side.facet, facet_points_[side.facet], samples);
    for (int point = 0; point < std::ssize(samples); ++point) {
      const Point latest = PointSums::read(sums_.facets.values(index), point).latest;
      const PointSums sums = PointSums::read(averaged.facets.values(index), point);
      const bool averaging = averaged.duration > 0;
      const Point mean = averaging ? (1 / averaged.duration) * sums.vector : latest;
      const double magnitude = averaging ? sums.magnitude / averaged.duration : norm(latest);
      points.add(position(point));
      displacement.add(samples[point].displacement);
      pressure.add(samples[point].pressure);
      shear.add(latest);
      mean_shear.add(mean);
      tawss.add(magnitude);
      osi.add(magnitude > 0 ? std::max(0.5 * (1 - norm(mean) / magnitude), 0.0) : 0);
      rrt.add(norm(mean) > 0 ? 1 / norm(mean) : 0);
    }
    const auto edge = [&](int vertex) { return position(drawing_.vertex_point(vertex)) - position(0); };
    mirrored.push_back(dot(cross(edge(1), mesh_.dim == 3 ? edge(2) : Point{0, 0, 1}), samples[0].normal) < 0);
  }

  FieldFrame frame{points.release(), drawing_.cells(mesh_.comm, mirrored), {}, {}};
  for (PointField* field : {&displacement, &pressure, &shear, &mean_shear, &tawss, &osi, &rrt}) {
    frame.point_fields.push_back(field->release());
  }
  return frame;
}

}  // namespace piola
