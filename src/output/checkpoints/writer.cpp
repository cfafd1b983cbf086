#include <fmt/core.h>

#include <algorithm>
#include <cassert>
#include <ranges>

#include "piola/input/text.hpp"
#include "piola/output/checkpoints/checkpoint.hpp"
#include "piola/output/checkpoints/format.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/storage/hdf5_file.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

/// The time levels, and after them the rate if there is one.
using Levels = std::vector<const StoredState*>;

template <class Value>
std::string names_of(const std::map<std::string, Value>& named) {
  std::vector<std::string> names;
  names.reserve(named.size());
  for (const auto& entry : named) names.push_back(entry.first);
  return joined(names, "\n");
}

Dataset states_table(MPI_Comm comm, const Levels& levels) {
  const auto fill = [&levels](std::int64_t level, std::span<double> row) {
    // The file names the lumped unknowns once, for all levels.
    assert(std::ranges::equal(std::views::keys(levels[level]->lumped), std::views::keys(levels.front()->lumped)));
    row[0] = static_cast<double>(level);
    row[1] = levels[level]->time;
    std::ranges::transform(levels[level]->lumped, row.begin() + 2, [](const auto& entry) { return entry.second; });
  };
  return {"states", 2 + std::ssize(levels.front()->lumped),
          RowSource{rank_of(comm) == 0 ? std::ssize(levels) : 0, fill}};
}

Dataset closure_table(const Mesh& mesh, Region region, const Snapshot& snapshot, const Levels& levels) {
  const auto width_in = [&](Region of) { return of == Region::fluid ? snapshot.fluid_width : snapshot.solid_width; };
  struct Place {
    std::int64_t id;
    std::size_t offset;
  };
  std::vector<Place> places;
  std::size_t offset = 0;
  for (const Cell& cell : mesh.cells) {
    if (cell.region == region) places.push_back({cell.id, offset});
    offset += width_in(cell.region);
  }
  const int width = width_in(region);
  const std::int64_t count = std::ssize(places);
  auto fill = [&levels, width, places = std::move(places)](std::int64_t index, std::span<double> row) {
    row[0] = static_cast<double>(places[index].id);
    double* next = &row[1];
    for (const StoredState* level : levels) next = std::copy_n(&level->closures[places[index].offset], width, next);
  };
  return {checkpoint_format::closure_tables.at(static_cast<int>(region)), 1 + std::ssize(levels) * width,
          RowSource{count, std::move(fill)}};
}

Dataset cells_table(const Mesh& mesh) {
  const auto fill = [&mesh](std::int64_t cell, std::span<double> row) {
    row[0] = static_cast<double>(mesh.cells[cell].id);
    row[1] = static_cast<double>(mesh.cells[cell].region);
    std::ranges::copy(mesh.cell_nodes(static_cast<PetscInt>(cell)), row.begin() + 2);
  };
  return {"cells", 2 + mesh.dim * polynomial_count(mesh.dim, mesh.order), RowSource{std::ssize(mesh.cells), fill}};
}

Dataset named_table(const std::string& name, const KeyedRows& table) {
  const auto fill = [&table](std::int64_t index, std::span<double> row) {
    std::copy_n(&table.numbers[index * table.columns()], table.columns(), row.begin());
  };
  return {name, table.columns(), RowSource{table.size(), fill}};
}

/// Collective.
std::int64_t checksum(MPI_Comm comm, const std::vector<Dataset>& tables) {
  std::int64_t sum = 0;
  for (const Dataset& table : tables) {
    const auto& source = std::get<RowSource>(table.values);
    std::vector<double> row(table.columns);
    for (std::int64_t index = 0; index < source.count; ++index) {
      source.fill(index, row);
      sum += checkpoint_format::row_checksum(row);
    }
  }
  return global_count(comm, sum);
}

}  // namespace

std::string checkpoint_format::fingerprint_text(const Mesh& mesh) { return fmt::format("{:016x}", mesh.fingerprint); }

fs::path write_partial_checkpoint(const fs::path& path, const Mesh& mesh, const Checkpoint& checkpoint) {
  const Snapshot& snapshot = checkpoint.snapshot;
  Levels levels;
  for (const StoredState& state : snapshot.states) levels.push_back(&state);
  if (snapshot.rate) levels.push_back(&*snapshot.rate);
  std::vector<Dataset> tables{states_table(mesh.comm, levels), closure_table(mesh, Region::fluid, snapshot, levels),
                              closure_table(mesh, Region::solid, snapshot, levels), cells_table(mesh)};
  for (const auto& [name, table] : checkpoint.sums.tables) tables.push_back(named_table(name, table));

  std::map<std::string, double> numbers = checkpoint.sums.numbers;
  for (const auto& [name, value] : snapshot.numbers) {
    numbers[std::string(checkpoint_format::integrator_prefix) + name] = value;
  }
  Attributes attributes{{"format", checkpoint_format::name},
                        {"format_version", checkpoint_format::version},
                        {"piola_version", PIOLA_VERSION},
                        {"dimension", std::int64_t{mesh.dim}},
                        {"order", std::int64_t{mesh.order}},
                        {"traces", checkpoint.traces},
                        {"mesh_name", mesh.name},
                        {"mesh_fingerprint", checkpoint_format::fingerprint_text(mesh)},
                        {"steady", std::int64_t{snapshot.steady}},
                        {"integrator", snapshot.integrator},
                        {"has_rate", std::int64_t{snapshot.rate.has_value()}},
                        {"step", snapshot.step},
                        {"time", snapshot.states.back().time},
                        {"next_dt", snapshot.next_dt},
                        {"history_header", checkpoint.history.header},
                        {"history_row", checkpoint.history.row},
                        {"options", checkpoint.options},
                        {"lumped", names_of(snapshot.states.back().lumped)},
                        {"numbers", names_of(numbers)},
                        {"tables", names_of(checkpoint.sums.tables)},
                        {"checksum", checksum(mesh.comm, tables)}};
  attributes.insert(numbers.begin(), numbers.end());
  return write_partial_hdf5(mesh.comm, path, attributes, tables, Durability::on_disk);
}

}  // namespace piola
