#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "piola/output/hdf5_file.hpp"

namespace piola {

/// This rank's part of the fields at one time, on quadratic edges, triangles or tetrahedra.
struct FieldFrame {
  Dataset points{"points", 3, {}};
  Dataset cells;  ///< 3, 6 or 10 rows of `points` each, counted over all ranks
  std::vector<Dataset> point_fields, cell_fields;
};

/// One HDF5 file a frame in a folder, and beside it an XDMF index that only ever lists files that are complete.
class FrameSeries {
 public:
  /// Collective. Keeps the frames that the folder has up to `last_step`, and deletes later ones.
  FrameSeries(MPI_Comm comm, std::filesystem::path index, std::filesystem::path folder, std::int64_t last_step);

  /// Collective.
  void write(std::int64_t step, double time, FieldFrame frame);
  [[nodiscard]] bool ends_at(std::int64_t step) const { return step == last_step_; }

 private:
  void read_index();
  void write_index() const;

  MPI_Comm comm_;
  std::filesystem::path index_, folder_;
  std::map<std::int64_t, std::string> grids_;  ///< on rank 0: each step's part of the index
  std::int64_t last_step_ = -1;
};

}  // namespace piola
