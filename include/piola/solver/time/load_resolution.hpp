#pragma once

#include <vector>

#include "piola/input/formulas/formula.hpp"
#include "piola/mesh/box.hpp"
#include "piola/mesh/mesh.hpp"

namespace piola {

/// Keeps an adaptive step from passing over a load. The estimate of a step's error sees the loads only at its end, so
/// within the step each must stay close to the parabola through its values at the start, the middle and the end.
/// Interval arithmetic checks that at all times, however narrow a pulse is. It gives the same on all ranks.
class LoadResolution {
 public:
  /// Collective. `tolerance` is the share of a load's size that may go unseen.
  LoadResolution(const std::vector<Formula>& loads, const Mesh& mesh, double tolerance);

  /// `step`, halved until it resolves all loads from `time` on, but no shorter than `shortest`.
  [[nodiscard]] double limit(double time, double step, double shortest) const;

 private:
  /// A load at one point, or its bounds over the whole mesh.
  struct Signal {
    Formula formula;
    Box where;
    std::vector<double> variables;

    [[nodiscard]] Interval over(double from, double to) const {
      return formula.range(where.low, where.high, {from, to}, variables);
    }
  };

  /// `floor` is the deviation that never counts.
  static bool resolves(const Signal& signal, double time, double step, double floor);

  std::vector<Signal> signals_;
  double tolerance_;
};

}  // namespace piola
