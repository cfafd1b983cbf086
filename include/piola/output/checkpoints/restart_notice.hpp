#pragma once

#include <string>
#include <vector>

#include "piola/input/options/options.hpp"
#include "piola/output/checkpoints/restart.hpp"

namespace piola {

/// Those of the options given that state the problem, and not what is written or when the run ends; one a line.
std::string problem_options(const Options& options);

/// Adds the columns that only the checkpoint's history has, or only this run's.
void hand_over_columns(const HistoryMark& stored, const std::vector<std::string>& columns, Handover& handover);

/// What a run takes from its checkpoint, and which of `problem_options` differ from the stored ones.
std::string restart_notice(const Start& start, bool goes_on, const Handover& handover, const std::string& options);

}  // namespace piola
