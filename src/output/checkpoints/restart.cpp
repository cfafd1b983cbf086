#include "piola/output/checkpoints/restart.hpp"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <cstring>
#include <thread>

#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

/// Collective. Evaluates a test of the file system on rank 0, and returns its result on all ranks.
bool ask_first_rank(MPI_Comm comm, const std::function<bool()>& question) {
  bool answer = false;
  on_disk(comm, [&] { answer = question(); });
  return on_any_rank(comm, answer);
}

/// Collective. Throws an input error if some rank cannot open or read the file, which is no sign of damage.
void check_all_can_read(MPI_Comm comm, const fs::path& file) {
  collectively(comm, [&] {
    const int descriptor = open(file.c_str(), O_RDONLY | O_CLOEXEC);
    char first = 0;
    const int cause = descriptor < 0 || read(descriptor, &first, 1) < 0 ? errno : 0;
    if (descriptor >= 0) close(descriptor);
    if (cause == 0) return;
    throw input_error(fmt::format("Rank {} cannot read {}: {}. Check that all ranks reach the file, and try again.",
                                  rank_of(comm), file.string(), std::strerror(cause)));
  });
}

/// Collective. A shared file system can fail a read that succeeds a moment later, so a file counts as damaged only
/// once it has failed three times.
template <class Read>
auto read_with_retries(MPI_Comm comm, const fs::path& file, const Read& read) {
  using namespace std::chrono_literals;
  for (const auto pause : {100ms, 900ms}) {
    try {
      return read();
    } catch (const DamagedCheckpoint& damage) {
      say(comm, fmt::format("Reading {} failed ({}). Trying again.", file.string(), damage.what()));
      std::this_thread::sleep_for(pause);
    }
  }
  check_all_can_read(comm, file);
  return read();
}

/// Collective. Reads the file that an option names.
template <class Read>
auto read_named(MPI_Comm comm, const std::string& option, const fs::path& file, const Read& read) {
  std::error_code ignored;
  if (!ask_first_rank(comm, [&] { return fs::is_regular_file(file, ignored); })) {
    throw input_error(fmt::format("{} {}: there is no such file. Name a checkpoint.h5{}.", option, file.string(),
                                  option == "-restart" ? ", or use -restart latest" : ""));
  }
  try {
    return read_with_retries(comm, file, read);
  } catch (const DamagedCheckpoint& damage) {
    throw input_error(
        fmt::format("{} {}: the file is damaged or is no checkpoint ({}). Try the checkpoint.previous.h5 of that run.",
                    option, file.string(), damage.what()));
  }
}

std::optional<Start> read_latest(const RunDirectory& directory, const Mesh& mesh) {
  std::vector<std::string> damaged;
  for (const fs::path& file : {directory.checkpoint(), directory.previous_checkpoint()}) {
    if (!ask_first_rank(mesh.comm, [&] { return fs::exists(file); })) continue;
    try {
      Start start{read_with_retries(mesh.comm, file, [&] { return read_checkpoint(file, mesh); }), file};
      if (!damaged.empty()) warn(mesh.comm, damaged.front() + ", so the checkpoint before it is used.");
      return start;
    } catch (const DamagedCheckpoint& damage) {
      damaged.push_back(fmt::format("{} is damaged ({})", file.string(), damage.what()));
    }
  }
  if (!damaged.empty()) {
    throw input_error(fmt::format(
        "-restart latest: {}. No file was changed. Try again if the file system was at fault, or leave out -restart to "
        "start afresh.",
        joined(damaged, ", and ")));
  }
  say(mesh.comm, "There is no checkpoint to go on from, so the run starts afresh.");
  return std::nullopt;
}

}  // namespace

std::optional<Start> find_start(const RunDirectory& directory, const Case& setup, const Mesh& mesh) {
  std::optional<Start> start;
  if (const std::optional<fs::path>& named = setup.output.restart_file) {
    const fs::path& file = *named;
    start = Start{read_named(mesh.comm, "-restart", file, [&] { return read_checkpoint(file, mesh); }), file};
  }
  if (setup.output.restart_latest) start = read_latest(directory, mesh);
  if (start && start->checkpoint.traces != traces_name(setup.traces)) {
    throw input_error(fmt::format(
        "-restart: {} was written with -traces {}, and this run has -traces {}. Use the same traces, or leave out "
        "-restart to start afresh.",
        start->file.string(), start->checkpoint.traces, traces_name(setup.traces)));
  }
  return start;
}

void prepare_directory(const RunDirectory& directory, const Case& setup, const Mesh& mesh,
                       const std::optional<Start>& start) {
  if (!start) return directory.set_results_aside(false);
  const Checkpoint& checkpoint = start->checkpoint;
  const bool same_run = goes_on_from(checkpoint, setup.time.steady) && ask_first_rank(mesh.comm, [&] {
                          return History::holds(directory.history(), checkpoint.history);
                        });
  std::error_code ignored;
  const bool newest =
      ask_first_rank(mesh.comm, [&] { return fs::equivalent(start->file, directory.checkpoint(), ignored); });
  if (!same_run || !(newest || setup.output.restart_latest)) {
    const fs::path partial = write_partial_checkpoint(directory.checkpoint(), mesh, checkpoint);
    directory.set_results_aside(same_run);
    directory.commit_checkpoint(partial);
  } else if (!newest) {
    // The damaged file must not take the place of the good one at the next checkpoint.
    on_disk(mesh.comm, [&] {
      if (fs::exists(directory.checkpoint())) fs::rename(directory.checkpoint(), directory.damaged_checkpoint());
      fs::rename(directory.previous_checkpoint(), directory.checkpoint());
    });
  }
}

EarlierState read_earlier_state(MPI_Comm comm, const fs::path& file) {
  return read_named(comm, "-initial_from", file, [&] { return read_newest_state(comm, file); });
}

}  // namespace piola
