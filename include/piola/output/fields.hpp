#pragma once

#include "piola/output/drawing.hpp"
#include "piola/output/frame_series.hpp"
#include "piola/system/solution.hpp"

namespace piola {

/// Draws the fields of all cells on the moved mesh. Each cell has its own points, so jumps between cells show.
class FieldSampler {
 public:
  explicit FieldSampler(const Mesh& mesh);

  /// Collective.
  [[nodiscard]] FieldFrame frame(const Solution& solution) const;

 private:
  Drawing drawing_;
  SamplePoints points_;
};

}  // namespace piola
