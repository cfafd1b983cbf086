#pragma once

#include <optional>

#include "piola/input/case/output.hpp"
#include "piola/output/checkpoint.hpp"
#include "piola/output/run_directory.hpp"

namespace piola {

/// Whether a run carries on the checkpoint's time, history and frames, or only starts from its fields.
inline bool goes_on_from(const Checkpoint& checkpoint, bool steady_run) {
  return !steady_run && !checkpoint.snapshot.steady;
}

/// Collective. Reads the checkpoint that -restart names, if any, and moves aside the results that the run would
/// otherwise destroy. Afterwards -restart latest finds that checkpoint. A refusal changes no file.
std::optional<Checkpoint> prepare_directory(const RunDirectory& directory, const OutputSettings& settings,
                                            bool steady_run, const Mesh& mesh);

/// Puts the stored outlets' unknowns in the order of `names`, if those are the same outlets.
void reorder_outlets(const std::vector<std::string>& names, Checkpoint& checkpoint);

}  // namespace piola
