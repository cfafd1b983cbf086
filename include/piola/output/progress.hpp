#pragma once

#include <string>

#include "piola/input/case/time.hpp"
#include "piola/system/states/solution.hpp"

namespace piola {

/// Estimates the time that a run still needs from the pace of its recent steps.
class Progress {
 public:
  explicit Progress(const TimeSettings& settings) : settings_(settings) {}

  /// Takes note of a step that ended at `time`, and returns the line that reports it.
  std::string line_after(const StepReport& report, double time);

 private:
  TimeSettings settings_;
  /// Exponentially weighted sums over the steps so far.
  double steps_ = 0, simulated_ = 0, wall_seconds_ = 0;
};

/// Such as "42 s", "3 min 05 s" or "26 h 07 min".
std::string duration_text(double seconds);

}  // namespace piola
