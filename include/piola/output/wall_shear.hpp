#pragma once

#include <optional>
#include <vector>

#include "piola/output/checkpoint.hpp"
#include "piola/output/drawing.hpp"
#include "piola/output/frame_series.hpp"
#include "piola/output/shear_field.hpp"

namespace piola {

/// The shear stress of the fluid on its walls, with its averages in time at each material point of them.
class WallShear {
 public:
  /// Collective. Averages begin at the time `start`. Throws an input error for groups that do not bound the fluid.
  WallShear(const Mesh& mesh, const GroupNames& groups, double start);

  /// Collective. Goes on from the sums of a checkpoint at `time`, or says why the averages begin anew.
  void resume(double time, const WallSums& stored);
  /// Collective. Extends the averages to the solution's time by the trapezoidal rule.
  void add(const Solution& solution);

  [[nodiscard]] const WallSums& sums() const { return sums_; }
  /// Collective. For the solution last added.
  [[nodiscard]] FieldFrame frame(const Solution& solution) const;

 private:
  const Mesh& mesh_;
  Drawing drawing_;
  std::vector<SamplePoints> facet_points_;
  std::vector<WallSide> sides_;
  ShearField field_;
  WallSums sums_;               ///< a row for each side
  std::optional<double> time_;  ///< of the shear stress in `sums_`
};

}  // namespace piola
