#pragma once

#include <filesystem>
#include <stdexcept>

#include "piola/output/history.hpp"
#include "piola/output/keyed_rows.hpp"
#include "piola/system/snapshot.hpp"
#include "piola/system/solution.hpp"

namespace piola {

/// The running sums of the wall shear stress.
struct WallSums {
  double start = 0;     ///< -wall_shear_start
  double duration = 0;  ///< the time that they cover
  KeyedRows facets;     ///< keyed by `facet_key`; as read, on any rank
};

/// The key of a facet of a cell.
constexpr std::int64_t facet_key(std::int64_t cell_id, int facet) { return 4 * cell_id + facet; }

/// All that a run needs to go on. docs/output.md describes the file.
struct Checkpoint {
  Snapshot snapshot;
  HistoryMark history;
  WallSums wall;
  /// The groups of the outlets, in the order of their unknowns. Empty for a file that does not name them.
  std::vector<std::string> outlets{};
};

/// A file that is not a whole checkpoint. It is thrown on all ranks.
class DamagedCheckpoint : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Collective. Writes it under `partial_path(path)`.
void write_partial_checkpoint(const std::filesystem::path& path, const Mesh& mesh, const Checkpoint& checkpoint);

/// Collective, on any number of ranks. Throws DamagedCheckpoint, or an input error for another mesh, order or format.
Checkpoint read_checkpoint(const std::filesystem::path& path, const Mesh& mesh);

}  // namespace piola
