#include "piola/element/quadrature.hpp"

#include <map>
#include <mutex>
#include <numbers>
#include <utility>

#include "symmetric_rules.hpp"

namespace piola {
namespace {

struct JacobiValue {
  double value, derivative;
};

/// The Jacobi polynomial of a degree >= 1 for the weight (1 - x)^alpha, at a point inside (-1, 1).
JacobiValue jacobi(int degree, int alpha, double x) {
  double below = 1;
  double value = ((alpha + 2) * x + alpha) / 2;
  for (int n = 2; n <= degree; ++n) {
    const double c = 2 * n + alpha;
    const double next =
        ((c - 1) * (c * (c - 2) * x + alpha * alpha) * value - 2 * (n + alpha - 1) * (n - 1) * c * below) /
        (2 * n * (n + alpha) * (c - 2));
    below = std::exchange(value, next);
  }
  const double c = 2 * degree + alpha;
  return {value, degree * ((alpha - c * x) * value + 2 * (degree + alpha) * below) / (c * (1 - x * x))};
}

/// Gauss's rule on (0, 1) for the weight (1 - s)^alpha. Newton's method finds each root with the earlier ones
/// divided out.
Quadrature gauss_jacobi(int count, int alpha) {
  Quadrature rule;
  std::vector<double> roots;
  for (int i = 0; i < count; ++i) {
    double x = -std::cos(std::numbers::pi * (2 * i + 1) / (2 * count));
    if (i > 0) x = (x + roots.back()) / 2;
    for (double change = 1; std::abs(change) > 1e-14; x -= change) {
      const auto [value, derivative] = jacobi(count, alpha, x);
      double poles = 0;
      for (const double root : roots) poles += 1 / (x - root);
      change = value / (derivative - poles * value);
    }
    roots.push_back(x);
    const double derivative = jacobi(count, alpha, x).derivative;
    rule.points.push_back({(1 + x) / 2, 0, 0});
    rule.weights.push_back(1 / ((1 - x * x) * derivative * derivative));
  }
  return rule;
}

/// A product rule: the simplex is a stack of ever smaller simplices of one dimension less.
Quadrature collapsed_rule(int dim, int degree) {
  Quadrature rule{{Point{}}, {1}};
  for (int axis = 0; axis < dim; ++axis) {
    const Quadrature slice = std::exchange(rule, {});
    const Quadrature heights = gauss_jacobi(degree / 2 + 1, axis);
    for (int level = 0; level < heights.size(); ++level) {
      const double height = heights.points[level][0];
      for (int q = 0; q < slice.size(); ++q) {
        rule.points.push_back((1 - height) * slice.points[q]);
        rule.points.back()[axis] = height;
        rule.weights.push_back(heights.weights[level] * slice.weights[q]);
      }
    }
  }
  return rule;
}

Quadrature smallest_rule(int dim, int degree) {
  const Quadrature collapsed = collapsed_rule(dim, degree);
  const std::optional<Quadrature> symmetric = symmetric_rule(dim, degree);
  return symmetric && symmetric->size() <= collapsed.size() ? *symmetric : collapsed;
}

}  // namespace

const Quadrature& simplex_quadrature(int dim, int degree) {
  static std::map<std::pair<int, int>, Quadrature> rules;
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  Quadrature& rule = rules[{dim, degree}];
  if (rule.size() == 0) rule = smallest_rule(dim, degree);
  return rule;
}

}  // namespace piola
