#pragma once

#include <array>
#include <cmath>

namespace piola {

/// A position or a vector. In 2D the third component is 0.
using Point = std::array<double, 3>;
/// A matrix, by rows. In 2D the third row and column are 0 unless stated.
using Tensor = std::array<Point, 3>;

/// From and to `dim` numbers in an array.
inline Point load_point(const double* from, int dim) { return {from[0], from[1], dim == 3 ? from[2] : 0}; }
inline void store_point(const Point& point, double* to, int dim) {
  for (int i = 0; i < dim; ++i) to[i] = point[i];
}

inline double dot(const Point& a, const Point& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }
inline double norm(const Point& a) { return std::sqrt(dot(a, a)); }
inline Point operator+(const Point& a, const Point& b) { return {a[0] + b[0], a[1] + b[1], a[2] + b[2]}; }
inline Point operator-(const Point& a, const Point& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
inline Point operator*(double s, const Point& a) { return {s * a[0], s * a[1], s * a[2]}; }
inline Point operator*(const Tensor& A, const Point& x) { return {dot(A[0], x), dot(A[1], x), dot(A[2], x)}; }
inline Point cross(const Point& a, const Point& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline constexpr Tensor identity_tensor{{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

inline Tensor operator+(const Tensor& A, const Tensor& B) { return {A[0] + B[0], A[1] + B[1], A[2] + B[2]}; }
inline Tensor operator-(const Tensor& A, const Tensor& B) { return {A[0] - B[0], A[1] - B[1], A[2] - B[2]}; }
inline Tensor operator*(double s, const Tensor& A) { return {s * A[0], s * A[1], s * A[2]}; }
inline Tensor outer(const Point& a, const Point& b) { return {a[0] * b, a[1] * b, a[2] * b}; }
inline Tensor transpose(const Tensor& A) {
  return {{{A[0][0], A[1][0], A[2][0]}, {A[0][1], A[1][1], A[2][1]}, {A[0][2], A[1][2], A[2][2]}}};
}
inline Tensor operator*(const Tensor& A, const Tensor& B) {
  const auto row = [&B](const Point& a) { return a[0] * B[0] + a[1] * B[1] + a[2] * B[2]; };
  return {row(A[0]), row(A[1]), row(A[2])};
}
inline double trace(const Tensor& A) { return A[0][0] + A[1][1] + A[2][2]; }
/// The sum of the products of matching entries, A : B.
inline double contract(const Tensor& A, const Tensor& B) { return dot(A[0], B[0]) + dot(A[1], B[1]) + dot(A[2], B[2]); }
inline double determinant(const Tensor& A) { return dot(A[0], cross(A[1], A[2])); }
/// det(A) times the transposed inverse.
inline Tensor cofactor(const Tensor& A) { return {cross(A[1], A[2]), cross(A[2], A[0]), cross(A[0], A[1])}; }
inline Tensor inverse(const Tensor& A) { return (1 / determinant(A)) * transpose(cofactor(A)); }

}  // namespace piola
