#pragma once

#include <filesystem>
#include <map>
#include <stdexcept>
#include <string>

#include "piola/output/checkpoints/keyed_rows.hpp"
#include "piola/output/monitors/history.hpp"
#include "piola/system/states/snapshot.hpp"
#include "piola/system/states/solution.hpp"

namespace piola {

/// The accumulators of the wall shear's time averages and of the comparison of cycles, by name.
struct RunningSums {
  std::map<std::string, double> numbers;  ///< the same on all ranks
  std::map<std::string, KeyedRows>
      tables;  ///< the same names and widths on all ranks; after reading, rows may be on any rank

  /// 0 for a missing name.
  [[nodiscard]] double number(const std::string& name) const { return numbers.contains(name) ? numbers.at(name) : 0; }
  /// Collective. The stored rows with the keys of `like`; unset if one is missing or the widths differ.
  [[nodiscard]] std::optional<KeyedRows> rows_like(MPI_Comm comm, const std::string& table, const KeyedRows& like,
                                                   std::int64_t key_count) const;
};

/// All that a restart needs. docs/output.md describes the file.
struct Checkpoint {
  Snapshot snapshot;
  HistoryMark history{};
  RunningSums sums{};
  std::string traces = "facet";  ///< as -traces names them
  std::string options{};         ///< from `problem_options`; empty in format 1
};

/// Thrown on all ranks for a file that is truncated, corrupt or no checkpoint.
class DamagedCheckpoint : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Collective. Writes the checkpoint under a temporary name beside `path`, and returns that name.
std::filesystem::path write_partial_checkpoint(const std::filesystem::path& path, const Mesh& mesh,
                                               const Checkpoint& checkpoint);

/// Collective, on any number of ranks. Throws DamagedCheckpoint, or an input error for another mesh, order or format.
Checkpoint read_checkpoint(const std::filesystem::path& path, const Mesh& mesh);

/// Collective. The newest state of a checkpoint of any mesh. Throws DamagedCheckpoint, or an input error for a format
/// that does not hold the mesh.
EarlierState read_newest_state(MPI_Comm comm, const std::filesystem::path& path);

}  // namespace piola
