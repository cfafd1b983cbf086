#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace piola {

struct TimeSettings {
  bool steady = false;
  int bdf_order = 1;  ///< 1 for -ts_type beuler
  double step = 0;
  std::optional<double> end;  ///< a transient run has this, `max_steps` or both
  std::optional<std::int64_t> max_steps;
};

/// The integrator and its step, for the summary of a run.
std::string time_text(const TimeSettings& time);

}  // namespace piola
