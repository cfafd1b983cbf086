#pragma once

#include <optional>
#include <vector>

#include "piola/input/case/output.hpp"
#include "piola/output/checkpoints/checkpoint.hpp"
#include "piola/output/frames/drawing.hpp"
#include "piola/output/frames/frame_series.hpp"
#include "piola/output/monitors/shear_field.hpp"

namespace piola {

/// The name of the sums' table in a checkpoint.
inline constexpr const char* wall_shear_table = "wall_shear";

/// The shear stress of the fluid on its walls, with its time averages at each material point of them. For the mean
/// <.> over time: TAWSS = <|tau|>, OSI = (1 - |<tau>| / TAWSS) / 2, RRT = 1 / |<tau>|.
class WallShear {
 public:
  /// Collective. Throws an input error for groups that do not bound the fluid.
  WallShear(const Mesh& mesh, const GroupNames& groups, const OutputSettings& settings);

  /// Collective. Continues from the sums of a checkpoint at `time`, or says why the averages start again.
  void resume(double time, const RunningSums& stored, Handover& handover);
  /// Collective. Extends the averages to the solution's time by the trapezoidal rule.
  void add(const Solution& solution);
  void store(RunningSums& stored) const;

  /// Collective. For the solution last added.
  [[nodiscard]] FieldFrame frame(const Solution& solution) const;

 private:
  /// Integrals in time at the drawn points, with a row for each side.
  struct Sums {
    KeyedRows facets;
    double duration = 0;
  };

  /// Integrates up to `until` <= `now`, with the shear stress linear in time up to its value `shear` at `now`.
  void advance(double until, double now, const std::vector<Point>& shear);
  void clear_integrals();

  const Mesh& mesh_;
  Drawing drawing_;
  std::vector<SamplePoints> facet_points_;
  std::vector<WallSide> sides_;
  ShearField field_;
  double start_;   ///< when the averages begin
  double period_;  ///< after which they are reset; 0 for never
  Sums sums_;
  std::optional<Sums> last_cycle_;
  std::optional<double> time_;  ///< of the shear stress in `sums_`
};

}  // namespace piola
