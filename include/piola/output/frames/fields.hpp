#pragma once

#include "piola/input/case.hpp"
#include "piola/output/frames/drawing.hpp"
#include "piola/output/frames/frame_series.hpp"
#include "piola/system/states/solution.hpp"

namespace piola {

struct FrameField;

/// Samples the fields of all cells on the moved mesh. Each cell has its own points, so jumps between cells show.
class FieldSampler {
 public:
  /// Throws an input error for a name in -output_fields that is no field of this case.
  FieldSampler(const Case& setup, const Mesh& mesh);

  /// Collective.
  [[nodiscard]] FieldFrame frame(const Solution& solution) const;

 private:
  Drawing drawing_;
  SamplePoints points_;
  std::vector<const FrameField*> fields_;
};

}  // namespace piola
