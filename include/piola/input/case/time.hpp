#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "piola/input/formulas/formula.hpp"

namespace piola {

struct TimeSettings {
  bool steady = false;
  int bdf_order = 1;  ///< 1 for -ts_type beuler
  /// Set for generalised alpha, which then replaces BDF: its spectral radius at infinite frequency, -ts_alpha_radius.
  std::optional<double> alpha_radius;
  double step = 0;
  std::optional<double> end;  ///< a transient run has this, `max_steps` or both
  std::optional<std::int64_t> max_steps;
  /// The checkpoint of another run, whose fields this one starts from.
  std::optional<std::filesystem::path> initial_from;
  /// Every formula of the case that varies in time. An adaptive step must resolve them.
  std::vector<Formula> loads;
};

/// The integrator and its step, for the summary of a run.
std::string time_text(const TimeSettings& time);

}  // namespace piola
