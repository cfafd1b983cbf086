#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "piola/input/options/options.hpp"
#include "piola/output/checkpoints/checkpoint.hpp"
#include "piola/output/checkpoints/restart.hpp"
#include "piola/output/frames/fields.hpp"
#include "piola/output/monitors/cycles.hpp"
#include "piola/output/monitors/history.hpp"
#include "piola/output/monitors/monitors.hpp"
#include "piola/output/monitors/wall_shear.hpp"
#include "piola/output/progress.hpp"
#include "piola/output/run_directory.hpp"
#include "piola/output/stop_request.hpp"
#include "piola/petsc/event.hpp"

namespace piola {

/// Writes all the results of a run. Every call is collective.
class Recorder {
 public:
  /// Validates the probes and the groups, and touches no file. The model must outlive it.
  Recorder(const Model& model, const Options& options);

  /// Prepares the output folder, and returns the state that -restart names. A transient run continues the results
  /// of a transient checkpoint. If either is steady, the results start again.
  std::optional<Snapshot> open();
  /// The state that -initial_from names, unless the run restarts. `open` reads it before it moves earlier results
  /// aside, as the file may be among them. Not collective.
  std::optional<EarlierState> take_earlier_state() { return std::exchange(earlier_, std::nullopt); }

  /// After `open`: whether a signal or -max_wall_time asks the run to stop.
  bool stop_requested();
  /// Which of them did, at the last call of `stop_requested` or `record`. Not collective.
  [[nodiscard]] const std::optional<std::string>& stop_reason() const { return stop_reason_; }

  /// Call it for the initial state, unless the run continues a checkpoint, and after each step; in a steady run, once.
  /// `snapshot` is called when a checkpoint is due. False when a signal or -max_wall_time asks the run to stop, or the
  /// cycles repeat.
  bool record(const Solution& solution, const StepReport& report, const std::function<Snapshot()>& snapshot);

  /// Writes the checkpoint and the fields of the last good state.
  void finish(const Solution& solution, const std::function<Snapshot()>& snapshot);

  /// Prints the values of the last row that the user asked for.
  void print_results() const;

  /// The names of history.csv's columns, and their values at the last `record`. The same on all ranks; not collective.
  [[nodiscard]] const std::vector<std::string>& columns() const { return monitors_.columns(); }
  [[nodiscard]] const std::vector<double>& last_row() const { return last_row_; }

 private:
  /// Adopts the checkpoint's step and running sums, and prints the notice of the restart.
  void take_over(Start& start);
  /// Returns whether the cycles now repeat.
  bool compare_cycles(const Solution& solution);
  [[nodiscard]] bool frame_is_due(std::int64_t step, double time) const;
  [[nodiscard]] bool checkpoint_is_due(std::int64_t step) const;
  void write_frames(const Solution& solution);
  void save(Snapshot snapshot);

  const Model& model_;
  const Mesh& mesh_;
  OutputSettings settings_;
  TimeSettings stepping_;
  std::string options_text_, problem_options_;
  Monitors monitors_;
  FieldSampler fields_;
  std::optional<WallShear> wall_shear_;
  std::optional<Cycles> cycles_;
  Progress progress_;
  Event history_event_{"WriteHistory"}, shear_event_{"WallShear"}, frame_event_{"WriteFrame"},
      checkpoint_event_{"WriteCheckpoint"};

  std::optional<RunDirectory> directory_;
  std::optional<StopRequest> stop_request_;
  std::optional<EarlierState> earlier_;
  std::optional<History> history_;  ///< on rank 0
  std::optional<FrameSeries> frames_, wall_frames_;

  std::vector<double> last_row_;
  std::int64_t step_ = 0;             ///< of the last record
  std::optional<double> time_;        ///< of the last record
  std::optional<double> saved_time_;  ///< of this run's last checkpoint
  std::chrono::steady_clock::time_point saved_at_;
  std::optional<std::string> stop_reason_;
};

}  // namespace piola
