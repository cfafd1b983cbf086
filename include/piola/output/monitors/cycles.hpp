#pragma once

#include <array>
#include <cmath>
#include <optional>

#include "piola/output/checkpoints/checkpoint.hpp"

namespace piola {

/// The name of the cycles' table in a checkpoint.
inline constexpr const char* cycle_table = "cycle";

/// floor(time / period), with a tolerance for the round-off that many steps accumulate in the time.
inline std::int64_t periods_in(double time, double period) { return static_cast<std::int64_t>(time / period + 1e-7); }

/// How much the fields change from one cycle to the next.
///
/// It keeps the fluid's velocity and pressure and the solid's displacement at each cell's centre, at equally spaced
/// phases of the cycle, interpolated linearly between steps. The change of a field is the L2 norm, over its region and
/// the phases, of its difference from the cycle before, over its own norm. The pressure's norm includes rho |u|^2, so
/// that a pressure of 0 does not turn round-off into a change.
class Cycles {
 public:
  Cycles(const Mesh& mesh, double period, double fluid_density);

  /// Collective. Continues from the sums of a checkpoint at `time`, if they have the same period.
  void resume(double time, const RunningSums& stored, Handover& handover);
  /// Collective. Returns whether the step ended a cycle that has a whole one before it.
  bool add(const Solution& solution);
  void store(RunningSums& stored) const;

  /// The largest of the fields' changes in the last whole cycle; NaN until two have been seen.
  [[nodiscard]] double change() const { return change_; }

 private:
  /// Collective. Compares the fields at the phase with that number, counted from t = 0, and keeps them. They are
  /// interpolated between the step before (`share` 0) and `latest` (`share` 1).
  void pass_phase(std::int64_t phase, double share, const std::vector<double>& latest);

  const Mesh& mesh_;
  double period_, fluid_density_;
  SamplePoints centre_;
  std::vector<double> volumes_;
  KeyedRows cells_;               ///< the fields of the last step, then those at each phase
  std::optional<double> time_;    ///< of the last step
  std::int64_t phases_seen_ = 0;  ///< consecutive phases recorded so far
  /// So far in this cycle: the squares of the differences of velocity, pressure and displacement, then of their norms.
  std::array<double, 6> squares_{};
  double change_ = std::nan("");
};

}  // namespace piola
