#include "piola/output/recorder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "piola/input/usual_options.hpp"
#include "piola/output/restart.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

constexpr double default_frame_count = 100;
constexpr std::chrono::minutes default_checkpoint_period{10};
constexpr int text_format_version = 1;

std::string rerun_text(const Case& setup, const Options& options) {
  return fmt::format(
      "# Written by Piola {}. This file and history.csv are in format {}.\n{}\n"
      "# The defaults that applied. For another -order, remove -stabilization, whose default grows with it.\n{}",
      PIOLA_VERSION, text_format_version, options.as_text(), usual_options(options, setup).as_text());
}

}  // namespace

Recorder::Recorder(const Case& setup, const Options& options, const Mesh& mesh)
    : mesh_(mesh),
      settings_(setup.output),
      stepping_(setup.time),
      options_text_(rerun_text(setup, options)),
      outlets_(outlet_names(setup.conditions)),
      monitors_(setup, mesh),
      fields_(mesh),
      progress_(setup.time) {
  if (settings_.wall_shear) wall_shear_.emplace(mesh, *settings_.wall_shear, settings_.wall_shear_start);
}

std::optional<Snapshot> Recorder::open() {
  const RunDirectory& directory = directory_.emplace(mesh_.comm, settings_.directory);
  stop_request_.emplace(mesh_.comm, settings_.max_wall_seconds);
  std::optional<Checkpoint> start = prepare_directory(directory, settings_, stepping_.steady, mesh_);

  HistoryMark mark;
  if (start && goes_on_from(*start, stepping_.steady)) {
    mark = start->history;
    step_ = start->snapshot.step;
    time_ = saved_time_ = start->snapshot.states.back().time;
    if (wall_shear_) wall_shear_->resume(*time_, start->wall);
  }
  on_disk(mesh_.comm, [&] {
    history_.emplace(directory.history(), monitors_.columns(), mark);
    replace_file(directory.options(), options_text_);
  });
  const std::int64_t last_kept = time_ ? step_ : -1;
  frames_.emplace(mesh_.comm, directory.frame_index(), directory.frames(), last_kept);
  wall_frames_.emplace(mesh_.comm, directory.wall_index(), directory.wall_frames(), last_kept);
  saved_at_ = std::chrono::steady_clock::now();
  if (!start) return std::nullopt;
  reorder_outlets(outlets_, *start);
  return std::move(start->snapshot);
}

bool Recorder::record(const Solution& solution, const StepReport& report, const std::function<Snapshot()>& snapshot) {
  last_row_ = monitors_.row(solution, report);
  on_disk(mesh_.comm, [&] { history_->append(last_row_); });
  if (wall_shear_) wall_shear_->add(solution);
  if (report.dt > 0) say(mesh_.comm, progress_.line_after(report, solution.time()));

  const bool wants_frame = frame_is_due(report.step, solution.time());
  step_ = report.step;
  time_ = solution.time();
  if (wants_frame) write_frames(solution);
  if (stepping_.steady) return true;
  if (checkpoint_is_due(step_)) save(snapshot());
  stop_reason_ = stop_request_->reason();
  return !stop_reason_;
}

void Recorder::finish(const Solution& solution, const std::function<Snapshot()>& snapshot) {
  if (wall_shear_) wall_shear_->add(solution);
  // The checkpoint comes first, since a job that was told to stop may not have long.
  if (saved_time_ != solution.time()) save(snapshot());
  write_frames(solution);
  if (stop_reason_) {
    say(mesh_.comm, fmt::format("Stopped by {} after step {}, at t = {:.8g}. Go on with -restart latest.",
                                *stop_reason_, step_, solution.time()));
  }
  say(mesh_.comm, fmt::format("The results are in {}", settings_.directory.string()));
}

bool Recorder::frame_is_due(std::int64_t step, double time) const {
  if (settings_.interval) return *settings_.interval > 0 && step % *settings_.interval == 0;
  if (!time_) return true;
  const double steps_to_end = stepping_.end ? *stepping_.end / stepping_.step : HUGE_VAL;
  const bool counts_steps = stepping_.max_steps && static_cast<double>(*stepping_.max_steps) < steps_to_end;
  const double steps = counts_steps ? static_cast<double>(*stepping_.max_steps) : steps_to_end;
  const double interval = std::max(1.0, std::round(steps / default_frame_count));
  if (counts_steps) return std::fmod(static_cast<double>(step), interval) == 0;
  // Frames are spaced in time, so that an adaptive step does not change their number.
  const auto periods = [&](double t) { return std::floor(t / (interval * stepping_.step) + 1e-6); };
  return periods(time) > periods(*time_);
}

bool Recorder::checkpoint_is_due(std::int64_t step) const {
  if (settings_.checkpoint_interval > 0) return step > 0 && step % settings_.checkpoint_interval == 0;
  return on_any_rank(mesh_.comm, std::chrono::steady_clock::now() - saved_at_ >= default_checkpoint_period);
}

void Recorder::write_frames(const Solution& solution) {
  if (settings_.interval != 0 && !frames_->ends_at(step_)) {
    frames_->write(step_, solution.time(), fields_.frame(solution));
  }
  if (wall_shear_ && !wall_frames_->ends_at(step_)) {
    wall_frames_->write(step_, solution.time(), wall_shear_->frame(solution));
  }
}

void Recorder::save(Snapshot snapshot) {
  Checkpoint checkpoint{std::move(snapshot), {}, wall_shear_ ? wall_shear_->sums() : WallSums{}, outlets_};
  on_disk(mesh_.comm, [&] {
    history_->sync();
    checkpoint.history = history_->mark();
  });
  broadcast(mesh_.comm, checkpoint.history.header);
  broadcast(mesh_.comm, checkpoint.history.row);
  write_partial_checkpoint(directory_->checkpoint(), mesh_, checkpoint);
  directory_->commit_checkpoint();
  saved_time_ = checkpoint.snapshot.states.back().time;
  saved_at_ = std::chrono::steady_clock::now();
}

}  // namespace piola
