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

  /// How far ahead in time to take a new one. Where they last, one for the next step serves this step too, and more
  /// after it.
  [[nodiscard]] double lead() const { return keeps() && age_ > 1 && next_shift_ > 0 ? 1.5 / next_shift_ : 0; }

  void begin_solve(double shift) {
    ++age_;
    if (std::abs(shift - shift_) > 0.1 * shift) discard();
    next_shift_ = shift;
  }
  void renewed() {
    due_ = false;
    age_ = 0;
    shift_ = next_shift_;
    waste_ = 0;
    fewest_ = HUGE_VAL;
  }
  /// After each iteration, with the factor by which the residual fell.
  void observe(double contraction) { due_ = due_ || !(contraction < slow); }
  void discard() {
    due_ = true;
    age_ = 0;
  }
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
  int age_ = 0;  ///< the solves begun since it was renewed
  double shift_ = 0, next_shift_ = 0;
  double waste_ = 0;
  double fewest_ = HUGE_VAL;
};

}  // namespace piola
