#pragma once

#include <cmath>

// The number types that the fluid's residual runs on: double, Pack and Dual.

#define PIOLA_INLINE [[gnu::always_inline]] inline

namespace piola {

inline constexpr int lane_count = 4;

/// One number for each of several cells.
using Pack = double __attribute__((vector_size(lane_count * sizeof(double))));

/// A number with its derivatives in several directions.
struct Dual {
  double value;
  Pack slopes;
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
