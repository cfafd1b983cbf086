#pragma once

#include <cmath>

namespace piola {

/// Decides when Newton's method gets a new Jacobian. It goes by counts and not by the clock, so runs repeat.
class JacobianReuse {
 public:
  /// `cost` is that of a new Jacobian, in iterations with a kept one. With 0 every iteration gets one.
  explicit JacobianReuse(double cost = 0) : cost_(cost) {}

  [[nodiscard]] bool keeps() const { return cost_ > 0; }
  [[nodiscard]] bool wants_new() const { return due_ || !keeps(); }

  void begin_solve(double shift) {
    if (std::abs(shift - shift_) > 0.1 * shift) due_ = true;
    next_shift_ = shift;
  }
  void renewed() {
    due_ = false;
    shift_ = next_shift_;
    waste_ = 0;
    fewest_ = HUGE_VAL;
  }
  /// After each iteration, with the factor by which the residual fell.
  void observe(double contraction) { due_ = due_ || !(contraction < slow); }
  void discard() { due_ = true; }
  /// A Jacobian is renewed once the iterations lost to its age add up to its cost.
  void end_solve(double iterations) {
    fewest_ = std::fmin(fewest_, std::fmax(iterations, 1));
    waste_ += std::fmax(iterations - fewest_, 0);
    if (waste_ >= cost_) due_ = true;
  }

 private:
  static constexpr double slow = 0.4;

  double cost_;
  bool due_ = true;
  double shift_ = 0, next_shift_ = 0;
  double waste_ = 0;
  double fewest_ = HUGE_VAL;
};

}  // namespace piola
