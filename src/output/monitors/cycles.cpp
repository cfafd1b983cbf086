#include "piola/output/monitors/cycles.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/element/nodal.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

constexpr std::int64_t phase_count = 20;
/// What is kept of a cell at one time: its velocity and pressure, or in the solid its displacement and a 0.
constexpr std::size_t width = 4;
enum Field : std::uint8_t { velocity_field, pressure_field, displacement_field, field_count };

std::string square_name(std::size_t index) { return fmt::format("cycle_square_{}", index); }

}  // namespace

Cycles::Cycles(const Mesh& mesh, double period, double fluid_density)
    : mesh_(mesh),
      period_(period),
      fluid_density_(fluid_density),
      centre_(mesh.dim, mesh.order, {mesh.dim == 2 ? Point{1.0 / 3, 1.0 / 3, 0} : Point{0.25, 0.25, 0.25}}),
      cells_{width * (1 + phase_count), {}} {
  cells_.numbers.resize(mesh.cells.size() * cells_.columns());
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    cells_.numbers[cell * cells_.columns()] = static_cast<double>(mesh.cells[cell].id);
    volumes_.push_back(std::abs(determinant(cell_jacobian(centre_, 0, mesh.cell_nodes(cell).data(), mesh.dim))));
  }
}

void Cycles::store(RunningSums& stored) const {
  stored.tables[cycle_table] = cells_;
  stored.numbers.insert(
      {{"cycle_period", period_}, {"cycle_phases_seen", static_cast<double>(phases_seen_)}, {"cycle_change", change_}});
  for (std::size_t index = 0; index < squares_.size(); ++index) stored.numbers[square_name(index)] = squares_[index];
}

void Cycles::resume(double time, const RunningSums& stored, Handover& handover) {
  std::optional<KeyedRows> rows;
  if (stored.number("cycle_period") == period_) {
    rows = stored.rows_like(mesh_.comm, cycle_table, cells_, mesh_.fluid_cell_count + mesh_.solid_cell_count);
  }
  (rows ? handover.carried : handover.begun).emplace_back("the comparison of cycles");
  if (!rows) return;
  cells_ = std::move(*rows);
  time_ = time;
  phases_seen_ = static_cast<std::int64_t>(stored.number("cycle_phases_seen"));
  change_ = stored.number("cycle_change");
  for (std::size_t index = 0; index < squares_.size(); ++index) squares_[index] = stored.number(square_name(index));
}

void Cycles::pass_phase(std::int64_t phase, double share, const std::vector<double>& latest) {
  std::array<double, 2 * field_count> squares{};
  const auto include = [&](Field field, double volume, double difference, double size) {
    squares[field] += volume * difference * difference;
    squares[field_count + field] += volume * size * size;
  };
  for (std::int64_t cell = 0; cell < cells_.size(); ++cell) {
    const std::span<double> row = cells_.values(cell);
    double* kept = &row[width * (1 + phase % phase_count)];
    std::array<double, width> now{};
    for (std::size_t i = 0; i < width; ++i) now[i] = std::lerp(row[i], latest[cell * width + i], share);
    const Point vector = load_point(now.data(), 3);
    const bool fluid = mesh_.cells[cell].region == Region::fluid;
    include(fluid ? velocity_field : displacement_field, volumes_[cell], norm(vector - load_point(kept, 3)),
            norm(vector));
    if (fluid)
      include(pressure_field, volumes_[cell], now[3] - kept[3],
              std::hypot(now[3], fluid_density_ * dot(vector, vector)));
    std::ranges::copy(now, kept);
  }
  reduce_in_place(mesh_.comm, squares, MPI_SUM);
  std::ranges::transform(squares_, squares, squares_.begin(), std::plus());
  ++phases_seen_;
}

bool Cycles::add(const Solution& solution) {
  std::vector<double> latest(mesh_.cells.size() * width);
  PointValues at;
  for (PetscInt cell = 0; cell < std::ssize(mesh_.cells); ++cell) {
    solution.sample_motion(cell, centre_, {&at, 1});
    const bool fluid = mesh_.cells[cell].region == Region::fluid;
    store_point(fluid ? at.velocity : at.displacement, &latest[cell * width], 3);
    latest[cell * width + 3] = fluid ? at.pressure : 0;
  }
  const double now = solution.time();
  const double before = time_.value_or(now);
  const double spacing = period_ / phase_count;
  bool compared = false;
  for (std::int64_t phase = periods_in(before, spacing) + 1; phase <= periods_in(now, spacing); ++phase) {
    pass_phase(phase, std::min((static_cast<double>(phase) * spacing - before) / (now - before), 1.0), latest);
    if (phase % phase_count != 0) continue;
    if (phases_seen_ >= 2 * phase_count) {
      compared = true;
      change_ = 0;
      for (const Field field : {velocity_field, pressure_field, displacement_field}) {
        if (squares_[field] > 0)
          change_ = std::max(change_, std::sqrt(squares_[field] / squares_[field_count + field]));
      }
    }
    squares_ = {};
  }
  for (std::int64_t cell = 0; cell < cells_.size(); ++cell) {
    std::copy_n(&latest[cell * width], width, cells_.values(cell).begin());
  }
  time_ = now;
  return compared;
}

}  // namespace piola
