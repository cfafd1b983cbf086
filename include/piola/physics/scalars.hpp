#pragma once

#include <cmath>

// The number types that the fluid's residual runs on: double, Pack and Dual.

#define PIOLA_INLINE [[gnu::always_inline]] inline

namespace piola {

inline constexpr int lane_count = 4;

/// One number for each of several cells.
using Pack = double __attribute__((vector_size(lane_count * sizeof(double))));

inline constexpr int slope_count = 2 * lane_count;

/// Derivatives in several directions.
struct Slopes {
  Pack low, high;

  [[nodiscard]] double operator[](int k) const { return k < lane_count ? low[k] : high[k - lane_count]; }
  void set(int k, double slope) { (k < lane_count ? low : high)[k % lane_count] = slope; }
};

PIOLA_INLINE Slopes operator+(const Slopes& a, const Slopes& b) { return {a.low + b.low, a.high + b.high}; }
PIOLA_INLINE Slopes operator-(const Slopes& a, const Slopes& b) { return {a.low - b.low, a.high - b.high}; }
PIOLA_INLINE Slopes operator-(const Slopes& a) { return {-a.low, -a.high}; }
PIOLA_INLINE Slopes operator*(double a, const Slopes& b) { return {a * b.low, a * b.high}; }
PIOLA_INLINE Slopes operator*(const Slopes& a, double b) { return b * a; }

/// A number with its derivatives.
struct Dual {
  double value;
  Slopes slopes;
};

PIOLA_INLINE Dual operator+(const Dual& a, const Dual& b) { return {a.value + b.value, a.slopes + b.slopes}; }
PIOLA_INLINE Dual operator+(const Dual& a, double b) { return {a.value + b, a.slopes}; }
PIOLA_INLINE Dual operator-(const Dual& a) { return {-a.value, -a.slopes}; }
PIOLA_INLINE Dual operator-(const Dual& a, const Dual& b) { return {a.value - b.value, a.slopes - b.slopes}; }
PIOLA_INLINE Dual operator-(const Dual& a, double b) { return {a.value - b, a.slopes}; }
PIOLA_INLINE Dual operator-(double a, const Dual& b) { return {a - b.value, -b.slopes}; }
PIOLA_INLINE Dual operator*(double a, const Dual& b) { return {a * b.value, a * b.slopes}; }
PIOLA_INLINE Dual operator*(const Dual& a, double b) { return b * a; }
PIOLA_INLINE Dual operator*(const Dual& a, const Dual& b) {
  return {a.value * b.value, a.slopes * b.value + a.value * b.slopes};
}
PIOLA_INLINE void operator+=(Dual& a, const Dual& b) { a = a + b; }
PIOLA_INLINE void operator+=(Dual& a, double b) { a.value += b; }
PIOLA_INLINE void operator-=(Dual& a, const Dual& b) { a = a - b; }
PIOLA_INLINE void operator-=(Dual& a, double b) { a.value -= b; }

PIOLA_INLINE double reciprocal(double a) { return 1 / a; }
PIOLA_INLINE Pack reciprocal(Pack a) { return 1 / a; }
PIOLA_INLINE Dual reciprocal(const Dual& a) { return {1 / a.value, a.slopes * (-1 / (a.value * a.value))}; }

PIOLA_INLINE double root(double a) { return std::sqrt(a); }
PIOLA_INLINE Pack root(Pack a) {
  for (int lane = 0; lane < lane_count; ++lane) a[lane] = std::sqrt(a[lane]);
  return a;
}
PIOLA_INLINE Dual root(const Dual& a) { return {root(a.value), a.slopes * (0.5 / root(a.value))}; }

/// Without the derivatives.
PIOLA_INLINE double plain(double a) { return a; }
PIOLA_INLINE Pack plain(Pack a) { return a; }
PIOLA_INLINE double plain(const Dual& a) { return a.value; }

}  // namespace piola
