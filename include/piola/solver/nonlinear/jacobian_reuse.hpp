#pragma once

#include <cmath>
#include <utility>

namespace piola {

/// Decides when Newton's method gets a new Jacobian. It goes by counts and not by the clock, so runs repeat.
class JacobianReuse {
 public:
  /// `cost` is that of a new Jacobian, in iterations with a kept one. With 0 every iteration gets one.
  explicit JacobianReuse(double cost = 0) : cost_(cost) {}

  [[nodiscard]] bool keeps() const { return cost_ > 0; }
  [[nodiscard]] bool wants_new() const { return due_ || !keeps(); }

  /// How far ahead in time to extrapolate the state for a new Jacobian: one step of BDF2, whose shift is 1.5 / dt. If
  /// the last Jacobian served several steps, the next will too, and it fits them best if it is taken among them.
  [[nodiscard]] double lead() const { return keeps() && age_ > 1 && next_shift_ > 0 ? 1.5 / next_shift_ : 0; }

  void begin_solve(double shift) {
    ++age_;
    if (std::abs(shift - shift_) > 0.1 * shift) discard();
    next_shift_ = shift;
    last_contraction_ = 0;
  }
  void renewed() {
    due_ = false;
    age_ = 0;
    shift_ = next_shift_;
    total_work_ = last_work_ = last_contraction_ = 0;
  }
  /// After an iteration that has not converged, with the factor by which the residual fell. With a kept Jacobian one
  /// slow iteration is common, and Anderson mixing makes up for it in the next.
  void observe(double contraction, bool exact) {
    constexpr double slow = 0.4;
    const double earlier = std::exchange(last_contraction_, contraction);
    due_ = due_ || !(contraction * (exact ? slow : earlier) < slow * slow);
  }
  void discard() {
    due_ = true;
    age_ = 0;
  }
  /// `work` is in iterations. Solves get dearer as the Jacobian ages. Their mean cost, the Jacobian's own included, is
  /// least if it is renewed once the last two have each cost more than that mean.
  void end_solve(double work) {
    total_work_ += work;
    const double latest = std::fmin(work, std::exchange(last_work_, work));
    if (latest * (age_ + 1) > cost_ + total_work_) due_ = true;
  }

 private:
  double cost_;
  bool due_ = true;
  int age_ = 0;  ///< the solves begun since it was renewed
  double shift_ = 0, next_shift_ = 0;
  double total_work_ = 0, last_work_ = 0, last_contraction_ = 0;
};

}  // namespace piola
