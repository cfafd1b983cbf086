#pragma once

#include <petscsys.h>

#include <filesystem>
#include <optional>

#include "piola/output/run_lock.hpp"

namespace piola {

/// The folder of a run's results. While the object lives, no other run can open it.
class RunDirectory {
 public:
  /// Collective. Creates the folder if need be.
  RunDirectory(MPI_Comm comm, std::filesystem::path path);

  [[nodiscard]] std::filesystem::path history() const { return path_ / "history.csv"; }
  [[nodiscard]] std::filesystem::path options() const { return path_ / "run.opts"; }
  [[nodiscard]] std::filesystem::path frame_index() const { return path_ / "solution.xdmf"; }
  [[nodiscard]] std::filesystem::path frames() const { return path_ / "frames"; }
  [[nodiscard]] std::filesystem::path wall_index() const { return path_ / "wall.xdmf"; }
  [[nodiscard]] std::filesystem::path wall_frames() const { return path_ / "wall-frames"; }
  [[nodiscard]] std::filesystem::path checkpoint() const { return path_ / "checkpoint.h5"; }
  [[nodiscard]] std::filesystem::path previous_checkpoint() const { return path_ / "checkpoint.previous.h5"; }
  [[nodiscard]] std::filesystem::path damaged_checkpoint() const { return path_ / "checkpoint.damaged.h5"; }

  /// Collective. Moves the files above, and no others, into a new subfolder, and says where. With `keep_copy` the
  /// history and the frames also stay in place.
  void set_results_aside(bool keep_copy) const;
  /// Collective. Makes a file from `write_partial_checkpoint` the checkpoint, and keeps the one before.
  void commit_checkpoint(const std::filesystem::path& partial) const;

 private:
  MPI_Comm comm_;
  std::filesystem::path path_;
  std::optional<RunLock> lock_;  ///< on rank 0
};

}  // namespace piola
