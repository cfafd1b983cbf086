#include "piola/output/recorder.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "piola/input/options/usual_options.hpp"
#include "piola/input/text.hpp"
#include "piola/output/checkpoints/restart_notice.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/system/states/transfer.hpp"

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

Recorder::Recorder(const Model& model, const Options& options)
    : model_(model),
      mesh_(model.mesh),
      settings_(model.setup.output),
      stepping_(model.setup.time),
      options_text_(rerun_text(model.setup, options)),
      problem_options_(problem_options(options)),
      monitors_(model),
      fields_(model.setup, mesh_),
      progress_(stepping_) {
  if (settings_.wall_shear) wall_shear_.emplace(mesh_, *settings_.wall_shear, settings_);
  if (settings_.cycle_period) cycles_.emplace(mesh_, *settings_.cycle_period, model.fluid().density);
}

void Recorder::take_over(Start& start) {
  Checkpoint& checkpoint = start.checkpoint;
  Handover handover = match_state(model_, checkpoint.snapshot);
  const bool goes_on = goes_on_from(checkpoint, stepping_.steady);
  if (goes_on) {
    const double time = checkpoint.snapshot.states.back().time;
    step_ = checkpoint.snapshot.step;
    time_ = saved_time_ = time;
    if (wall_shear_) {
      wall_shear_->resume(time, checkpoint.sums, handover);
    } else if (checkpoint.sums.tables.contains(wall_shear_table)) {
      handover.dropped.emplace_back("the averages of the wall shear");
    }
    if (cycles_) {
      cycles_->resume(time, checkpoint.sums, handover);
    } else if (checkpoint.sums.tables.contains(cycle_table)) {
      handover.dropped.emplace_back("the comparison of cycles");
    }
    hand_over_columns(checkpoint.history, columns(), handover);
  } else {
    handover.begun.emplace_back("the time, the history and the frames");
  }
  say(mesh_.comm, restart_notice(start, goes_on, handover, problem_options_));
}

std::optional<Snapshot> Recorder::open() {
  const RunDirectory& directory = directory_.emplace(mesh_.comm, settings_.directory);
  stop_request_.emplace(mesh_.comm, settings_.max_wall_seconds);
  std::optional<Start> start = find_start(directory, model_.setup, mesh_);
  if (!start && stepping_.initial_from) {
    earlier_ = read_earlier_state(mesh_.comm, *stepping_.initial_from);
    // A trial, so that a run that does not fit is refused before any file moves and anything is solved.
    std::vector<double> values(model_.layout.local_count());
    transfer_state(*earlier_, model_, values);
  }
  prepare_directory(directory, model_.setup, mesh_, start);
  if (start) take_over(*start);
  const HistoryMark mark = start && time_ ? start->checkpoint.history : HistoryMark{};
  on_disk(mesh_.comm, [&] {
    history_.emplace(directory.history(), monitors_.columns(), mark);
    replace_file(directory.options(), options_text_);
  });
  const std::int64_t last_kept = time_ ? step_ : -1;
  frames_.emplace(mesh_.comm, directory.frame_index(), directory.frames(), settings_, last_kept);
  wall_frames_.emplace(mesh_.comm, directory.wall_index(), directory.wall_frames(), settings_, last_kept);
  saved_at_ = std::chrono::steady_clock::now();
  if (!start) return std::nullopt;
  return std::move(start->checkpoint.snapshot);
}

bool Recorder::compare_cycles(const Solution& solution) {
  if (!cycles_ || !cycles_->add(solution)) return false;
  const bool repeat = cycles_->change() < settings_.cycle_rtol.value_or(0);
  say(mesh_.comm, fmt::format("Cycle {} differs from the one before by {:.3g}{}.",
                              periods_in(solution.time(), settings_.cycle_period.value_or(1)), cycles_->change(),
                              repeat ? ", which is below -cycle_rtol, so the run ends" : ""));
  return repeat;
}

bool Recorder::record(const Solution& solution, const StepReport& report, const std::function<Snapshot()>& snapshot) {
  if (report.dt > 0) say(mesh_.comm, progress_.line_after(report, solution.time()));
  const bool cycles_repeat = compare_cycles(solution);
  {
    const Event::Scope scope(history_event_);
    last_row_ = monitors_.row(solution, report, cycles_ ? cycles_->change() : 0);
    on_disk(mesh_.comm, [&] { history_->append(last_row_); });
  }
  if (wall_shear_) {
    const Event::Scope scope(shear_event_);
    wall_shear_->add(solution);
  }

  const bool wants_frame = frame_is_due(report.step, solution.time());
  step_ = report.step;
  time_ = solution.time();
  if (wants_frame) write_frames(solution);
  if (stepping_.steady) return true;
  if (cycles_repeat) return false;
  if (checkpoint_is_due(step_)) save(snapshot());
  return !stop_requested();
}

bool Recorder::stop_requested() {
  stop_reason_ = stop_request_->reason();
  return stop_reason_.has_value();
}

void Recorder::finish(const Solution& solution, const std::function<Snapshot()>& snapshot) {
  if (wall_shear_) wall_shear_->add(solution);
  // The checkpoint comes first, since a job that was told to stop may not have long.
  if (saved_time_ != solution.time()) save(snapshot());
  write_frames(solution);
  if (stop_reason_ && !stepping_.steady) {
    say(mesh_.comm, fmt::format("Stopped by {} after step {}, at t = {:.8g}. Go on with -restart latest.",
                                *stop_reason_, step_, solution.time()));
  }
}

void Recorder::print_results() const {
  if (last_row_.empty()) return;
  const std::vector<std::string> lines = monitors_.results_text(last_row_);
  if (lines.empty()) return;
  const std::string title = stepping_.steady ? "The steady state has" : fmt::format("At t = {:.8g}", time_.value_or(0));
  say(mesh_.comm, title + '\n' + joined(lines, "\n"));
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
  const Event::Scope scope(frame_event_);
  if (settings_.interval != 0 && !frames_->ends_at(step_)) {
    frames_->write(step_, solution.time(), fields_.frame(solution));
  }
  if (wall_shear_ && !wall_frames_->ends_at(step_)) {
    wall_frames_->write(step_, solution.time(), wall_shear_->frame(solution));
  }
}

void Recorder::save(Snapshot snapshot) {
  const Event::Scope scope(checkpoint_event_);
  Checkpoint checkpoint{
      .snapshot = std::move(snapshot), .traces = traces_name(model_.setup.traces), .options = problem_options_};
  if (wall_shear_) wall_shear_->store(checkpoint.sums);
  if (cycles_) cycles_->store(checkpoint.sums);
  on_disk(mesh_.comm, [&] {
    history_->sync();
    checkpoint.history = history_->mark();
  });
  broadcast(mesh_.comm, checkpoint.history.header);
  broadcast(mesh_.comm, checkpoint.history.row);
  directory_->commit_checkpoint(write_partial_checkpoint(directory_->checkpoint(), mesh_, checkpoint));
  saved_time_ = checkpoint.snapshot.states.back().time;
  saved_at_ = std::chrono::steady_clock::now();
}

}  // namespace piola
