#pragma once

#include <optional>

#include "piola/input/case.hpp"
#include "piola/output/checkpoints/checkpoint.hpp"
#include "piola/output/run_directory.hpp"

namespace piola {

/// Whether a run continues the checkpoint's time, history and frames, and does not just start from its fields.
inline bool goes_on_from(const Checkpoint& checkpoint, bool steady_run) {
  return !steady_run && !checkpoint.snapshot.steady;
}

/// The value of -traces, as a checkpoint stores it.
inline const char* traces_name(Traces traces) { return traces == Traces::facet ? "facet" : "continuous"; }

/// A checkpoint, and where it was read.
struct Start {
  Checkpoint checkpoint;
  std::filesystem::path file;
};

/// Collective, and changes no file. The checkpoint that -restart names; unset without the option, and for
/// `-restart latest` in a folder that has none. Throws an input error if none can be used.
std::optional<Start> find_start(const RunDirectory& directory, const Case& setup, const Mesh& mesh);

/// Collective. Moves aside the results that the run would otherwise destroy. Afterwards -restart latest finds `start`.
void prepare_directory(const RunDirectory& directory, const Case& setup, const Mesh& mesh,
                       const std::optional<Start>& start);

/// Collective. The newest state of the checkpoint that -initial_from names. Throws an input error if there is none.
EarlierState read_earlier_state(MPI_Comm comm, const std::filesystem::path& file);

}  // namespace piola
