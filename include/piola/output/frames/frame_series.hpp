#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "piola/input/case/output.hpp"
#include "piola/output/frames/growing_index.hpp"
#include "piola/storage/hdf5_file.hpp"

namespace piola {

/// This rank's part of the fields at one time, on quadratic edges, triangles or tetrahedra.
struct FieldFrame {
  Dataset points{"points", 3, {}};
  Dataset cells;  ///< 3, 6 or 10 global indices each, all of this rank's `points`
  std::vector<Dataset> point_fields, cell_fields;
};

/// The list of VTKHDF frames that lies beside an XDMF index, in ParaView's format for a series of files.
std::filesystem::path series_index(std::filesystem::path index);

/// One HDF5 file a frame in a folder, and beside it an XDMF index that only ever lists files that are complete.
class FrameSeries {
 public:
  /// Collective. Keeps the frames that the folder has up to `last_step`, and deletes later ones.
  FrameSeries(MPI_Comm comm, const std::filesystem::path& index, std::filesystem::path folder,
              const OutputSettings& settings, std::int64_t last_step);

  /// Collective.
  void write(std::int64_t step, double time, FieldFrame frame);
  [[nodiscard]] bool ends_at(std::int64_t step) const { return step == last_step_; }

 private:
  void open_indices(const std::filesystem::path& index, std::int64_t last_step);
  void remove_frames_after(std::int64_t last_step) const;

  MPI_Comm comm_;
  std::filesystem::path folder_;
  FrameFormat format_;
  bool single_precision_;
  std::optional<GrowingIndex> xdmf_, series_;  ///< on rank 0
  std::int64_t last_step_ = -1;
};

}  // namespace piola
