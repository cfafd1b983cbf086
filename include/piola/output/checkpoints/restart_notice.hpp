#pragma once

#include <string>
#include <vector>

#include "piola/input/options/options.hpp"
#include "piola/output/checkpoints/restart.hpp"

namespace piola {

/// The options that define the problem, one a line: all but the mesh's name, the output and the end of the run.
std::string problem_options(const Options& options);

/// Notes in `handover` the history columns that this run drops or adds.
void hand_over_columns(const HistoryMark& stored, const std::vector<std::string>& columns, Handover& handover);

/// The message of a restart: what it takes from the checkpoint, and which of `problem_options` differ from the stored
/// ones.
std::string restart_notice(const Start& start, bool goes_on, const Handover& handover, const std::string& options);

}  // namespace piola
