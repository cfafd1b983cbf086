#include "piola/output/restart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

/// Collective. What rank 0 finds on the disk.
bool disk_says(MPI_Comm comm, const std::function<bool()>& question) {
  bool answer = false;
  on_disk(comm, [&] { answer = question(); });
  return on_any_rank(comm, answer);
}

struct Start {
  Checkpoint checkpoint;
  fs::path file;
};

Start read_named(const fs::path& file, const Mesh& mesh) {
  std::error_code ignored;
  if (!disk_says(mesh.comm, [&] { return fs::is_regular_file(file, ignored); })) {
    throw input_error(fmt::format("-restart {}: there is no such file. Name a checkpoint.h5, or use -restart latest.",
                                  file.string()));
  }
  try {
    return {read_checkpoint(file, mesh), file};
  } catch (const DamagedCheckpoint& damage) {
    throw input_error(fmt::format(
        "-restart {}: the file is damaged or is no checkpoint ({}). Try the checkpoint.previous.h5 of that run.",
        file.string(), damage.what()));
  }
}

std::optional<Start> read_latest(const RunDirectory& directory, const Mesh& mesh) {
  for (const fs::path& file : {directory.checkpoint(), directory.previous_checkpoint()}) {
    if (!disk_says(mesh.comm, [&] { return fs::exists(file); })) continue;
    try {
      return Start{read_checkpoint(file, mesh), file};
    } catch (const DamagedCheckpoint& damage) {
      warn(mesh.comm,
           fmt::format("{} is damaged ({}). Looking for an older checkpoint.", file.string(), damage.what()));
    }
  }
  say(mesh.comm, "There is no checkpoint to go on from, so the run starts afresh.");
  return std::nullopt;
}

}  // namespace

std::optional<Checkpoint> prepare_directory(const RunDirectory& directory, const OutputSettings& settings,
                                            bool steady_run, const Mesh& mesh) {
  std::optional<Start> start;
  if (settings.restart_file) start = read_named(*settings.restart_file, mesh);
  if (settings.restart_latest) start = read_latest(directory, mesh);
  if (!start) {
    directory.set_results_aside(false);
    return std::nullopt;
  }

  const Checkpoint& checkpoint = start->checkpoint;
  const bool goes_on = goes_on_from(checkpoint, steady_run);
  const bool same_run =
      goes_on && disk_says(mesh.comm, [&] { return History::holds(directory.history(), checkpoint.history); });
  std::error_code ignored;
  const bool newest =
      disk_says(mesh.comm, [&] { return fs::equivalent(start->file, directory.checkpoint(), ignored); });
  if (!same_run || !(newest || settings.restart_latest)) {
    write_partial_checkpoint(directory.checkpoint(), mesh, checkpoint);
    directory.set_results_aside(same_run);
    directory.commit_checkpoint();
  } else if (!newest) {
    // The damaged file must not take the place of the good one at the next checkpoint.
    on_disk(mesh.comm, [&] {
      if (fs::exists(directory.checkpoint())) fs::rename(directory.checkpoint(), directory.damaged_checkpoint());
      fs::rename(directory.previous_checkpoint(), directory.checkpoint());
    });
  }
  say(mesh.comm, goes_on ? fmt::format("Going on from step {}, t = {:.8g}, of {}", checkpoint.snapshot.step,
                                       checkpoint.snapshot.states.back().time, start->file.string())
                         : fmt::format("Starting from the fields of {}", start->file.string()));
  return std::move(start->checkpoint);
}

void reorder_outlets(const std::vector<std::string>& names, Checkpoint& checkpoint) {
  if (!std::ranges::is_permutation(names, checkpoint.outlets)) return;
  for (StoredState& state : checkpoint.snapshot.states) {
    if (state.lumped.size() != 2 * names.size()) continue;
    const std::vector<double> stored = std::exchange(state.lumped, {});
    for (const std::string& name : names) {
      const auto pair = stored.begin() + 2 * (std::ranges::find(checkpoint.outlets, name) - checkpoint.outlets.begin());
      state.lumped.insert(state.lumped.end(), pair, pair + 2);
    }
  }
  checkpoint.outlets = names;
}

}  // namespace piola
