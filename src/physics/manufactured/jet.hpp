#pragma once

#include <array>
#include <cmath>

namespace piola {

/// A function of `n` variables at a point: its value, then its first and its second derivatives.
template <int n>
struct Jet {
  static constexpr int size = 1 + n + n * (n + 1) / 2;
  std::array<double, size> terms{};

  static Jet variable(int which, double value) {
    Jet jet;
    jet.terms[0] = value;
    jet.terms[1 + which] = 1;
    return jet;
  }
  /// A function of one variable alone.
  static Jet of(int which, const Jet<1>& f) {
    Jet jet;
    jet.terms[0] = f.value();
    jet.terms[1 + which] = f.first(0);
    jet.terms[pair(which, which)] = f.second(0, 0);
    return jet;
  }
  /// Where the derivative along the variables i >= j is kept.
  static constexpr int pair(int i, int j) { return 1 + n + i * (i + 1) / 2 + j; }

  [[nodiscard]] double value() const { return terms[0]; }
  [[nodiscard]] double first(int i) const { return terms[1 + i]; }
  [[nodiscard]] double second(int i, int j) const { return terms[i >= j ? pair(i, j) : pair(j, i)]; }

  friend Jet operator+(Jet a, const Jet& b) {
    for (int i = 0; i < size; ++i) a.terms[i] += b.terms[i];
    return a;
  }
  friend Jet operator-(Jet a, const Jet& b) {
    for (int i = 0; i < size; ++i) a.terms[i] -= b.terms[i];
    return a;
  }
  friend Jet operator-(Jet a, double b) {
    a.terms[0] -= b;
    return a;
  }
  friend Jet operator*(double s, Jet a) {
    for (double& term : a.terms) term *= s;
    return a;
  }
  friend Jet operator*(const Jet& a, const Jet& b) {
    Jet product = a.value() * b + b.value() * a;
    product.terms[0] = a.value() * b.value();
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j <= i; ++j) product.terms[pair(i, j)] += a.first(i) * b.first(j) + a.first(j) * b.first(i);
    }
    return product;
  }

  /// The chain rule: f of this jet, from f and its two derivatives at the jet's value.
  [[nodiscard]] Jet compose(double f, double df, double d2f) const {
    Jet result = df * *this;
    result.terms[0] = f;
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j <= i; ++j) result.terms[pair(i, j)] += d2f * first(i) * first(j);
    }
    return result;
  }
};

/// The product of a function of each variable. It costs far less than multiplying jets of all the variables.
template <std::size_t n>
Jet<n> separable(const std::array<Jet<1>, n>& factors) {
  const auto derivative = [&](int i, int j) {
    double product = 1;
    for (int k = 0; k < static_cast<int>(n); ++k) product *= factors[k].terms[(k == i ? 1 : 0) + (k == j ? 1 : 0)];
    return product;
  };
  Jet<n> jet;
  jet.terms[0] = derivative(-1, -1);
  for (int i = 0; i < static_cast<int>(n); ++i) {
    jet.terms[1 + i] = derivative(i, -1);
    for (int j = 0; j <= i; ++j) jet.terms[Jet<n>::pair(i, j)] = derivative(i, j);
  }
  return jet;
}

/// The sine and the cosine of one angle.
template <int n>
struct Wave {
  explicit Wave(const Jet<n>& angle) {
    const double s = std::sin(angle.value());
    const double c = std::cos(angle.value());
    sin = angle.compose(s, c, -s);
    cos = angle.compose(c, -s, -c);
  }
  Jet<n> sin, cos;
};

}  // namespace piola
