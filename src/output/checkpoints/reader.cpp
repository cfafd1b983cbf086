#include <fmt/core.h>

#include <array>
#include <numeric>

#include "piola/input/text.hpp"
#include "piola/output/checkpoints/checkpoint.hpp"
#include "piola/output/checkpoints/format.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/storage/hdf5_file.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;
using checkpoint_format::closure_tables;

/// A checkpoint as read, in equal ranges of rows, before the rows go to the ranks that own their cells.
struct Contents {
  Checkpoint checkpoint;  ///< its states are allocated, and filled by `fetch_states`
  std::vector<std::string> lumped;
  std::map<std::string, KeyedRows> tables;  ///< this rank's rows of the tables of states and cells
  std::int64_t cell_count = 0;
  std::int64_t checksum = 0;
};

std::vector<std::string> lines_of(const Hdf5Reader& file, const std::string& attribute) {
  std::vector<std::string> lines = split_at(file.text(attribute), '\n');
  std::erase(lines, "");
  return lines;
}

KeyedRows read_share(MPI_Comm comm, const Hdf5Reader& file, const std::string& name) {
  const auto [rows, columns] = file.shape(name);
  if (columns < 1) throw Hdf5Error(name + " has no columns");
  const std::int64_t first = rows * rank_of(comm) / size_of(comm);
  const std::int64_t last = rows * (rank_of(comm) + 1) / size_of(comm);
  return {columns - 1, file.rows(name, first, last - first)};
}

/// Format 1 has facet traces, no rate, two unknowns for each outlet, and the sums of the wall shear alone.
void read_format_1(MPI_Comm comm, const Hdf5Reader& file, Contents& contents) {
  std::vector<std::string> outlets((contents.tables["states"].width - 1) / 2);
  for (std::size_t number = 0; number < outlets.size(); ++number) outlets[number] = numbered_outlet(number);
  if (file.has("outlets")) outlets = lines_of(file, "outlets");
  for (const std::string& outlet : outlets) {
    contents.lumped.insert(contents.lumped.end(), {outlet + ".pressure", outlet + ".capacitor"});
  }
  RunningSums& sums = contents.checkpoint.sums;
  for (const char* name : {"wall_shear_start", "wall_shear_duration"}) sums.numbers[name] = file.real(name);
  if (file.shape("wall_shear")[0] > 0) sums.tables["wall_shear"] = read_share(comm, file, "wall_shear");
}

void read_format_2(MPI_Comm comm, const Hdf5Reader& file, Contents& contents) {
  Checkpoint& checkpoint = contents.checkpoint;
  checkpoint.traces = file.text("traces");
  checkpoint.options = file.text("options");
  checkpoint.snapshot.integrator = file.text("integrator");
  if (file.integer("has_rate") != 0) checkpoint.snapshot.rate.emplace();
  contents.lumped = lines_of(file, "lumped");
  contents.tables["cells"] = read_share(comm, file, "cells");
  for (const std::string& name : lines_of(file, "tables")) checkpoint.sums.tables[name] = read_share(comm, file, name);
  for (const std::string& name : lines_of(file, "numbers")) {
    if (name.starts_with(checkpoint_format::integrator_prefix)) {
      checkpoint.snapshot.numbers[name.substr(checkpoint_format::integrator_prefix.size())] = file.real(name);
    } else {
      checkpoint.sums.numbers[name] = file.real(name);
    }
  }
}

void read_file(MPI_Comm comm, const Hdf5Reader& file, Contents& contents) {
  for (const char* name : {"states", "fluid", "solid"}) contents.tables[name] = read_share(comm, file, name);
  if (contents.tables["states"].width < 1) throw Hdf5Error("it holds no state");
  (file.integer("format_version") == 1 ? read_format_1 : read_format_2)(comm, file, contents);
  Snapshot& snapshot = contents.checkpoint.snapshot;
  const std::int64_t levels = file.shape("states")[0];
  const std::int64_t states = levels - (snapshot.rate ? 1 : 0);
  if (states < 1) throw Hdf5Error("it holds no state");
  if (contents.tables["states"].width != 1 + std::ssize(contents.lumped)) {
    throw Hdf5Error("its lumped unknowns do not match their names");
  }
  snapshot.steady = file.integer("steady") != 0;
  snapshot.step = file.integer("step");
  snapshot.next_dt = file.real("next_dt");
  snapshot.fluid_width = static_cast<int>(contents.tables["fluid"].width / levels);
  snapshot.solid_width = static_cast<int>(contents.tables["solid"].width / levels);
  snapshot.states.resize(states);
  contents.checkpoint.history = {file.text("history_header"), file.text("history_row")};
  contents.cell_count = file.shape("fluid")[0] + file.shape("solid")[0];
  contents.checksum = file.integer("checksum");
}

std::int64_t checksum_of(const std::map<std::string, KeyedRows>& tables) {
  std::int64_t sum = 0;
  for (const auto& [name, table] : tables) {
    for (std::int64_t row = 0; row < table.size(); ++row) {
      sum += checkpoint_format::row_checksum(std::span(table.numbers).subspan(row * table.columns(), table.columns()));
    }
  }
  return sum;
}

/// Collective. `check_fit` throws an input error for an intact file that does not suit the run.
Contents read_contents(MPI_Comm comm, const fs::path& path, const std::function<void(const Hdf5Reader&)>& check_fit) {
  Contents contents;
  std::string damage;
  collectively(comm, [&] {
    try {
      const Hdf5Reader file(path);
      if (file.text("format") != checkpoint_format::name) throw Hdf5Error("it is another kind of file");
      if (const std::int64_t version = file.integer("format_version"); version > checkpoint_format::version) {
        throw input_error(
            fmt::format("{} is in format {}, and this Piola reads up to format {}. Use Piola {} or later.",
                        path.string(), version, checkpoint_format::version, file.text("piola_version")));
      }
      check_fit(file);
      read_file(comm, file, contents);
    } catch (const Hdf5Error& error) {
      damage = error.what();
    }
  });
  const double first_damaged = global_min(comm, damage.empty() ? HUGE_VAL : rank_of(comm));
  if (first_damaged != HUGE_VAL) {
    broadcast(comm, damage, static_cast<int>(first_damaged));
    throw DamagedCheckpoint(damage);
  }
  const std::int64_t sum = checksum_of(contents.tables) + checksum_of(contents.checkpoint.sums.tables);
  if (global_count(comm, sum) != contents.checksum) throw DamagedCheckpoint("its numbers fail their checksum");
  return contents;
}

/// Collective. Fills the snapshot's states for the given cells, of which it reads the ids and the regions.
void fetch_states(MPI_Comm comm, const std::vector<Cell>& cells, Contents& contents) {
  const auto fetch = [&](const std::string& table, const std::vector<std::int64_t>& keys, std::int64_t key_count) {
    std::optional<KeyedRows> rows = fetch_rows(comm, contents.tables.extract(table).mapped(), keys, key_count);
    if (!rows) throw DamagedCheckpoint(fmt::format("rows of {} are missing", table));
    return std::move(*rows);
  };
  Snapshot& snapshot = contents.checkpoint.snapshot;
  std::vector<StoredState*> levels;
  for (StoredState& state : snapshot.states) levels.push_back(&state);
  if (snapshot.rate) levels.push_back(&*snapshot.rate);
  std::vector<std::int64_t> indices(levels.size());
  std::iota(indices.begin(), indices.end(), 0);
  const KeyedRows states = fetch("states", indices, std::ssize(levels));

  std::array<std::vector<std::int64_t>, 2> ids;
  for (const Cell& cell : cells) ids.at(static_cast<int>(cell.region)).push_back(cell.id);
  const std::array closures{fetch(closure_tables[0], ids[0], contents.cell_count),
                            fetch(closure_tables[1], ids[1], contents.cell_count)};
  const std::array widths{snapshot.fluid_width, snapshot.solid_width};
  for (const std::int64_t index : indices) {
    StoredState& level = *levels[index];
    const std::span<const double> row = states.values(index);
    level.time = row[0];
    for (std::size_t i = 0; i < contents.lumped.size(); ++i) level.lumped[contents.lumped[i]] = row[1 + i];
    level.closures.reserve(ids[0].size() * widths[0] + ids[1].size() * widths[1]);
    std::array<std::int64_t, 2> next{};
    for (const Cell& cell : cells) {
      const auto region = static_cast<int>(cell.region);
      const auto closure = closures[region].values(next[region]++).subspan(index * widths[region], widths[region]);
      level.closures.insert(level.closures.end(), closure.begin(), closure.end());
    }
  }
}

void check_same_mesh(const Hdf5Reader& file, const fs::path& path, const Mesh& mesh) {
  const auto refusal = [&](const std::string& cause) {
    return input_error(fmt::format("-restart: {} {}, or leave out -restart to start afresh.", path.string(), cause));
  };
  if (const std::int64_t order = file.integer("order"); order != mesh.order) {
    throw refusal(
        fmt::format("was written with -order {}, and this run has -order {}. Use the same order", order, mesh.order));
  }
  if (file.text("mesh_fingerprint") != checkpoint_format::fingerprint_text(mesh)) {
    throw refusal(fmt::format(
        "belongs to another mesh: {} with {} fluid and {} solid cells, where this run has {} with {} and {}. Use the "
        "same mesh file, regions, -mesh_size_factor, -mesh_refine and -mesh_scale",
        file.text("mesh_name"), file.shape("fluid")[0], file.shape("solid")[0], mesh.name, mesh.fluid_cell_count,
        mesh.solid_cell_count));
  }
}

}  // namespace

std::optional<KeyedRows> RunningSums::rows_like(MPI_Comm comm, const std::string& table, const KeyedRows& like,
                                                std::int64_t key_count) const {
  const auto found = tables.find(table);
  if (found == tables.end() || found->second.width != like.width) return std::nullopt;
  std::vector<std::int64_t> keys(like.size());
  for (std::int64_t row = 0; row < like.size(); ++row) keys[row] = like.key(row);
  return fetch_rows(comm, found->second, keys, key_count);
}

Checkpoint read_checkpoint(const fs::path& path, const Mesh& mesh) {
  Contents contents =
      read_contents(mesh.comm, path, [&](const Hdf5Reader& file) { check_same_mesh(file, path, mesh); });
  fetch_states(mesh.comm, mesh.cells, contents);
  return std::move(contents.checkpoint);
}

EarlierState read_newest_state(MPI_Comm comm, const fs::path& path) {
  EarlierState earlier;
  earlier.file = path;
  Contents contents = read_contents(comm, path, [&](const Hdf5Reader& file) {
    if (file.integer("format_version") == 1) {
      throw input_error(fmt::format(
          "{} is in format 1, which does not hold its mesh. Go on with that run for a step, by -restart, to write it "
          "in the present format.",
          path.string()));
    }
    earlier.dim = static_cast<int>(file.integer("dimension"));
    earlier.order = static_cast<int>(file.integer("order"));
  });
  const KeyedRows& table = contents.tables["cells"];
  std::vector<Cell> cells(table.size());
  for (std::int64_t index = 0; index < table.size(); ++index) {
    const std::span<const double> row = table.values(index);
    cells[index].id = table.key(index);
    cells[index].region = row[0] == 0 ? Region::fluid : Region::solid;
    earlier.regions.push_back(cells[index].region);
    earlier.nodes.insert(earlier.nodes.end(), row.begin() + 1, row.end());
  }
  fetch_states(comm, cells, contents);
  earlier.steady = contents.checkpoint.snapshot.steady;
  earlier.state = std::move(contents.checkpoint.snapshot.states.back());
  return earlier;
}

}  // namespace piola
