#include "piola/output/checkpoint.hpp"

#include <fmt/core.h>
#include <zlib.h>

#include <array>
#include <numeric>
#include <span>

#include "piola/input/text.hpp"
#include "piola/output/hdf5_file.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

constexpr std::int64_t format_version = 1;
constexpr const char* format_name = "piola checkpoint";

/// The file's tables: the fluid's and the solid's closures, which a Region indexes, and two more.
using Tables = std::array<KeyedRows, 4>;
constexpr std::array table_names{"fluid", "solid", "states", "wall_shear"};
constexpr int states_table = 2;
constexpr int wall_table = 3;

int table_of(const Cell& cell) { return static_cast<int>(cell.region); }
int width_of(const Snapshot& snapshot, int table) { return table == 0 ? snapshot.fluid_width : snapshot.solid_width; }
std::string fingerprint_text(const Mesh& mesh) { return fmt::format("{:016x}", mesh.fingerprint); }

/// Collective. The sum of the rows' CRC-32, which neither their order nor the number of ranks changes.
std::int64_t checksum(MPI_Comm comm, const Tables& tables) {
  std::int64_t sum = 0;
  for (const KeyedRows& table : tables) {
    const std::size_t bytes = table.columns() * sizeof(double);
    for (std::int64_t row = 0; row < table.size(); ++row) {
      const auto* start = reinterpret_cast<const Bytef*>(&table.numbers[row * table.columns()]);
      sum += static_cast<std::int64_t>(crc32_z(0, start, bytes));
    }
  }
  return global_count(comm, sum);
}

Tables pack(const Mesh& mesh, const Checkpoint& checkpoint) {
  const Snapshot& snapshot = checkpoint.snapshot;
  const std::int64_t count = std::ssize(snapshot.states);
  Tables tables{KeyedRows{count * snapshot.fluid_width, {}}, KeyedRows{count * snapshot.solid_width, {}},
                KeyedRows{1 + std::ssize(snapshot.states.back().lumped), {}}, checkpoint.wall.facets};
  for (const int table : {0, 1}) {
    const auto rows = std::ranges::count(mesh.cells, table, table_of);
    tables[table].numbers.reserve(rows * tables[table].columns());
  }
  std::size_t offset = 0;
  for (const Cell& cell : mesh.cells) {
    const int width = width_of(snapshot, table_of(cell));
    std::vector<double>& numbers = tables[table_of(cell)].numbers;
    numbers.push_back(static_cast<double>(cell.id));
    for (const StoredState& state : snapshot.states) {
      const auto closure = std::span(state.closures).subspan(offset, width);
      numbers.insert(numbers.end(), closure.begin(), closure.end());
    }
    offset += width;
  }
  if (rank_of(mesh.comm) != 0) return tables;
  std::vector<double>& numbers = tables[states_table].numbers;
  for (std::int64_t index = 0; index < count; ++index) {
    const StoredState& state = snapshot.states[index];
    numbers.insert(numbers.end(), {static_cast<double>(index), state.time});
    numbers.insert(numbers.end(), state.lumped.begin(), state.lumped.end());
  }
  return tables;
}

/// Collective. Fills the snapshot's states, which it already counts, from rows that lie on any rank.
void unpack(const Mesh& mesh, const Tables& tables, Snapshot& snapshot) {
  const auto fetch = [&](int table, const std::vector<std::int64_t>& keys, std::int64_t key_count) {
    std::optional<KeyedRows> rows = fetch_rows(mesh.comm, tables[table], keys, key_count);
    if (!rows) throw DamagedCheckpoint(fmt::format("rows of {} are missing", table_names[table]));
    return std::move(*rows);
  };
  const std::int64_t count = std::ssize(snapshot.states);
  std::vector<std::int64_t> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  const KeyedRows states = fetch(states_table, indices, count);
  for (const std::int64_t index : indices) {
    const std::span<const double> row = states.values(index);
    snapshot.states[index].time = row[0];
    snapshot.states[index].lumped.assign(row.begin() + 1, row.end());
  }

  std::array<std::vector<std::int64_t>, 2> ids;
  for (const Cell& cell : mesh.cells) ids[table_of(cell)].push_back(cell.id);
  const std::int64_t cell_count = mesh.fluid_cell_count + mesh.solid_cell_count;
  const std::array closures{fetch(0, ids[0], cell_count), fetch(1, ids[1], cell_count)};
  std::array<std::int64_t, 2> next{};
  for (const Cell& cell : mesh.cells) {
    const int width = width_of(snapshot, table_of(cell));
    const std::span<const double> row = closures[table_of(cell)].values(next[table_of(cell)]++);
    for (const std::int64_t index : indices) {
      const auto closure = row.subspan(index * width, width);
      std::vector<double>& target = snapshot.states[index].closures;
      target.insert(target.end(), closure.begin(), closure.end());
    }
  }
}

void check_it_fits(const Hdf5Reader& file, const fs::path& path, const Mesh& mesh) {
  if (file.text("format") != format_name) throw Hdf5Error("it is another kind of file");
  const auto refusal = [&](const std::string& cause) {
    return input_error(fmt::format("-restart: {} {}, or leave out -restart to start afresh.", path.string(), cause));
  };
  if (const std::int64_t version = file.integer("format_version"); version > format_version) {
    throw refusal(fmt::format("is in format {}, and this Piola reads up to format {}. Use Piola {} or later", version,
                              format_version, file.text("piola_version")));
  }
  if (const std::int64_t order = file.integer("order"); order != mesh.order) {
    throw refusal(
        fmt::format("was written with -order {}, and this run has -order {}. Use the same order", order, mesh.order));
  }
  if (file.text("mesh_fingerprint") != fingerprint_text(mesh)) {
    throw refusal(fmt::format(
        "belongs to another mesh: {} with {} fluid and {} solid cells, where this run has {} with {} and {}. Use the "
        "same mesh file, regions, -mesh_size_factor, -mesh_refine and -mesh_scale",
        file.text("mesh_name"), file.shape("fluid")[0], file.shape("solid")[0], mesh.name, mesh.fluid_cell_count,
        mesh.solid_cell_count));
  }
}

/// This rank's even share of a table's rows.
KeyedRows read_share(MPI_Comm comm, const Hdf5Reader& file, const std::string& name) {
  const auto [rows, columns] = file.shape(name);
  if (columns < 1) throw Hdf5Error(name + " has no columns");
  const std::int64_t first = rows * rank_of(comm) / size_of(comm);
  const std::int64_t last = rows * (rank_of(comm) + 1) / size_of(comm);
  return {columns - 1, file.rows(name, first, last - first)};
}

}  // namespace

void write_partial_checkpoint(const fs::path& path, const Mesh& mesh, const Checkpoint& checkpoint) {
  Tables tables = pack(mesh, checkpoint);
  const Attributes attributes{{"format", format_name},
                              {"format_version", format_version},
                              {"piola_version", PIOLA_VERSION},
                              {"dimension", std::int64_t{mesh.dim}},
                              {"order", std::int64_t{mesh.order}},
                              {"mesh_name", mesh.name},
                              {"mesh_fingerprint", fingerprint_text(mesh)},
                              {"steady", std::int64_t{checkpoint.snapshot.steady}},
                              {"step", checkpoint.snapshot.step},
                              {"time", checkpoint.snapshot.states.back().time},
                              {"next_dt", checkpoint.snapshot.next_dt},
                              {"history_header", checkpoint.history.header},
                              {"history_row", checkpoint.history.row},
                              {"outlets", joined(checkpoint.outlets, "\n")},
                              {"wall_shear_start", checkpoint.wall.start},
                              {"wall_shear_duration", checkpoint.wall.duration},
                              {"checksum", checksum(mesh.comm, tables)}};
  std::vector<Dataset> datasets;
  for (std::size_t table = 0; table < tables.size(); ++table) {
    datasets.push_back({table_names[table], tables[table].columns(), std::move(tables[table].numbers)});
  }
  write_partial_hdf5(mesh.comm, path, attributes, datasets);
}

Checkpoint read_checkpoint(const fs::path& path, const Mesh& mesh) {
  Checkpoint checkpoint;
  Snapshot& snapshot = checkpoint.snapshot;
  Tables tables;
  std::int64_t stored_checksum = 0;
  const auto read = [&] {
    const Hdf5Reader file(path);
    check_it_fits(file, path, mesh);
    for (std::size_t table = 0; table < tables.size(); ++table) {
      tables[table] = read_share(mesh.comm, file, table_names[table]);
    }
    const std::int64_t count = file.shape("states")[0];
    if (count < 1 || tables[states_table].width < 1) throw Hdf5Error("it holds no state");
    snapshot = {.steady = file.integer("steady") != 0,
                .step = file.integer("step"),
                .next_dt = file.real("next_dt"),
                .fluid_width = static_cast<int>(tables[0].width / count),
                .solid_width = static_cast<int>(tables[1].width / count),
                .states = std::vector<StoredState>(count)};
    checkpoint.history = {file.text("history_header"), file.text("history_row")};
    checkpoint.wall = {file.real("wall_shear_start"), file.real("wall_shear_duration"), {}};
    if (file.has("outlets")) checkpoint.outlets = split_at(file.text("outlets"), '\n');
    std::erase(checkpoint.outlets, "");
    stored_checksum = file.integer("checksum");
  };
  std::string damage;
  collectively(mesh.comm, [&] {
    try {
      read();
    } catch (const Hdf5Error& error) {
      damage = error.what();
    }
  });
  const double first_damaged = global_min(mesh.comm, damage.empty() ? HUGE_VAL : rank_of(mesh.comm));
  if (first_damaged != HUGE_VAL) {
    broadcast(mesh.comm, damage, static_cast<int>(first_damaged));
    throw DamagedCheckpoint(damage);
  }
  if (checksum(mesh.comm, tables) != stored_checksum) throw DamagedCheckpoint("its numbers fail their checksum");
  unpack(mesh, tables, snapshot);
  checkpoint.wall.facets = std::move(tables[wall_table]);
  return checkpoint;
}

}  // namespace piola
