#include "piola/output/run_directory.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <csignal>
#include <vector>

#include "piola/output/frames/frame_series.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

/// Frames are never changed in place, so a folder of them is hard-linked where the file system allows.
void copy_result(const fs::path& from, const fs::path& to) {
  std::error_code failed;
  if (fs::is_directory(from)) {
    fs::copy(from, to, fs::copy_options::recursive | fs::copy_options::create_hard_links, failed);
    if (!failed) return;
    fs::remove_all(to);
  }
  fs::copy(from, to, fs::copy_options::recursive, failed);
  if (failed) throw write_error(to, failed.value());
}

}  // namespace

RunDirectory::RunDirectory(MPI_Comm comm, fs::path path) : comm_(comm), path_(std::move(path)) {
  // Exceeding the limit on file sizes then fails the write, as a full disk does, and does not kill the process.
  std::signal(SIGXFSZ, SIG_IGN);
  on_disk(comm_, [&] {
    fs::create_directories(path_);
    lock_.emplace(path_);
    for (const fs::path& file : fs::directory_iterator(path_)) {
      if (is_leftover_of(file, checkpoint())) fs::remove(file);
    }
  });
}

void RunDirectory::set_results_aside(bool keep_copy) const {
  on_disk(comm_, [&] {
    // Checkpoints go first: a move that is cut short must not leave one to resume from without its history.
    std::vector<fs::path> moved{previous_checkpoint(), checkpoint(), damaged_checkpoint(), options()};
    std::vector<fs::path> series{
        frame_index(), frames(), wall_index(), wall_frames(), series_index(frame_index()), series_index(wall_index()),
        history()};
    const auto is_missing = [](const fs::path& result) { return !fs::exists(result); };
    std::erase_if(moved, is_missing);
    std::erase_if(series, is_missing);
    if (moved.empty() && series.empty()) return;

    int number = 1;
    const auto aside = [&] { return path_ / fmt::format("earlier-{}", number); };
    while (fs::exists(aside())) ++number;
    fs::create_directory(aside());
    for (const fs::path& result : moved) fs::rename(result, aside() / result.filename());
    for (const fs::path& result : series) {
      if (keep_copy) {
        copy_result(result, aside() / result.filename());
      } else {
        fs::rename(result, aside() / result.filename());
      }
    }
    say(comm_, fmt::format("The results of an earlier run are now in {}", aside().string()));
  });
}

void RunDirectory::commit_checkpoint(const fs::path& partial) const {
  on_disk(comm_, [&] {
    File(partial, O_WRONLY).sync();
    if (fs::exists(checkpoint())) fs::rename(checkpoint(), previous_checkpoint());
    fs::rename(partial, checkpoint());
    File(path_, O_RDONLY | O_DIRECTORY).sync();
  });
}

}  // namespace piola
