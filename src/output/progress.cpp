#include "piola/output/progress.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace piola {

std::string Progress::line_after(const StepReport& report, double time) {
  constexpr double fading = 0.98;
  steps_ = fading * steps_ + 1;
  simulated_ = fading * simulated_ + report.dt;
  wall_seconds_ = fading * wall_seconds_ + report.wall_seconds;

  double steps_left = std::numeric_limits<double>::infinity();
  if (settings_.end) steps_left = (*settings_.end - time) * steps_ / simulated_;
  if (settings_.max_steps) steps_left = std::min(steps_left, static_cast<double>(*settings_.max_steps - report.step));
  return fmt::format("step {:<6} t {:<11.6g} dt {:<9.3g} Newton {:<2} linear {:<4} {:7.3f} s   {} left", report.step,
                     time, report.dt, report.newton_iterations, report.linear_iterations, report.wall_seconds,
                     duration_text(std::max(steps_left, 0.0) * wall_seconds_ / steps_));
}

std::string duration_text(double seconds) {
  const double whole = std::round(seconds);
  const double minutes = std::floor(whole / 60);
  if (minutes < 1) return fmt::format("{:.0f} s", whole);
  if (minutes < 60) return fmt::format("{:.0f} min {:02.0f} s", minutes, std::fmod(whole, 60));
  return fmt::format("{:.0f} h {:02.0f} min", std::floor(minutes / 60), std::fmod(minutes, 60));
}

}  // namespace piola
