#pragma once

#include <cmath>

namespace piola {

/// Decides whether a new matrix gets a new preconditioner. The old one stays until the iterations lost to its age add
/// up to the cost of a set-up. It goes by counts and not by the clock, so runs repeat.
class PreconditionerReuse {
 public:
  /// Whether the next solve uses the preconditioner of an earlier matrix.
  [[nodiscard]] bool keeps() const { return kept_; }

  /// With the matrix's factor on the time derivative.
  void renew_matrix(double shift) {
    kept_ = pace_ > 0 && lost_ < cost && std::abs(shift - shift_) <= 0.1 * shift;
    if (kept_) return;
    discard();
    shift_ = shift;
  }

  /// After each solve, with the factor by which the residual fell.
  void observe(double iterations, double reduction) {
    const double digits = std::log10(reduction);
    if (!(digits > 0) || !std::isfinite(digits)) return;
    if (kept_) {
      lost_ += iterations - pace_ * digits;
      if (lost_ >= cost) discard();
      return;
    }
    iterations_ += iterations;
    digits_ += digits;
    pace_ = iterations_ / digits_;
  }

  void discard() {
    kept_ = false;
    iterations_ = digits_ = pace_ = lost_ = 0;
  }

 private:
  static constexpr double cost = 15;  ///< of a set-up, in iterations

  bool kept_ = false;
  double shift_ = 0;
  double iterations_ = 0, digits_ = 0;  ///< of the solves with the preconditioner's own matrix
  double pace_ = 0;                     ///< their ratio
  double lost_ = 0;
};

}  // namespace piola
