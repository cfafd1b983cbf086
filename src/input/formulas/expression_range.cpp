// Interval arithmetic on a formula's syntax tree, and the search for its kinks in time.

#include <algorithm>
#include <bit>
#include <numbers>

#include "piola/input/formulas/expression.hpp"
#include "piola/input/formulas/table.hpp"

namespace piola {
namespace {

using Node = Expression::Node;
using enum Expression::Operation;
using std::numbers::pi;

constexpr Interval everything{-HUGE_VAL, HUGE_VAL};

Interval hull(Interval a, Interval b) { return {std::min(a.low, b.low), std::max(a.high, b.high)}; }
Interval between(double a, double b) { return std::isnan(a) || std::isnan(b) ? everything : hull({a, a}, {b, b}); }
Interval within(Interval a, double low, double high) {
  return {std::clamp(a.low, low, high), std::clamp(a.high, low, high)};
}
bool holds(Interval a, double value) { return a.low <= value && value <= a.high; }
bool is_point(Interval a) { return a.low == a.high; }
Interval truth(bool always, bool ever) { return {always ? 1.0 : 0.0, ever ? 1.0 : 0.0}; }
Interval is_true(Interval a) { return truth(!holds(a, 0), a.low != 0 || a.high != 0); }
Interval is_less(Interval a, Interval b) { return truth(a.high < b.low, a.low < b.high); }
Interval is_equal(Interval a, Interval b) {
  return truth(a.low == b.high && a.high == b.low, a.low <= b.high && b.low <= a.high);
}
Interval is_not(Interval a) { return {1 - a.high, 1 - a.low}; }
Interval magnitude(Interval a) { return {std::max({a.low, -a.high, 0.0}), std::max(-a.low, a.high)}; }

Interval monotone(double (*function)(double), Interval a) { return between(function(a.low), function(a.high)); }

/// For a function that is monotone in each argument.
Interval at_corners(double (*function)(double, double), Interval a, Interval b) {
  return hull(between(function(a.low, b.low), function(a.low, b.high)),
              between(function(a.high, b.low), function(a.high, b.high)));
}

Interval product(Interval a, Interval b) {
  return at_corners([](double x, double y) { return x == 0 || y == 0 ? 0 : x * y; }, a, b);
}

Interval quotient(Interval a, Interval b) {
  return holds(b, 0) ? everything : at_corners([](double x, double y) { return x / y; }, a, b);
}

Interval power_of(Interval a, Interval b) {
  if (!is_point(b) || b.low != std::floor(b.low)) {
    const bool may_be_whole = std::floor(b.high) >= b.low;
    if (a.low < 0 && may_be_whole) return everything;
    // Of the negative numbers only -infinity has a fractional power, which is that of +infinity.
    const Interval base = within(a, 0, HUGE_VAL);
    return at_corners(std::pow, {base.low, a.low == -HUGE_VAL ? HUGE_VAL : base.high}, b);
  }
  if (std::fmod(b.low, 2) == 0) return at_corners(std::pow, magnitude(a), b);
  return b.low < 0 && holds(a, 0) ? everything : at_corners(std::pow, a, b);
}

bool holds_periodic(Interval a, double value, double period) {
  return value + period * std::ceil((a.low - value) / period) <= a.high;
}

/// For sin or cos, whose maximum is at `crest`.
Interval wave(double (*function)(double), Interval a, double crest) {
  const Interval ends = monotone(function, a);
  return {holds_periodic(a, crest + pi, 2 * pi) ? -1 : ends.low, holds_periodic(a, crest, 2 * pi) ? 1 : ends.high};
}

/// Bounds a tree, and notes which branch each of its piecewise operations in t takes.
class RangeFinder {
 public:
  explicit RangeFinder(std::span<const Interval> arguments) : arguments_(arguments) {}

  Interval range_of(const Node& node) {
    if (node.operation == argument) return arguments_[node.index];
    if (node.operation == number) return {node.number, node.number};
    const Interval a = range_of(node.operands[0]);
    if (node.operation == choice) {
      const Interval condition = branch(node.operands[0], is_true(a));
      if (is_point(condition)) return range_of(node.operands[condition.low != 0 ? 1 : 2]);
      const Interval first = range_of(node.operands[1]);
      return hull(first, range_of(node.operands[2]));
    }
    const Interval result = apply(node, a, node.operands.size() > 1 ? range_of(node.operands[1]) : Interval{});
    return result.low <= result.high ? result : everything;
  }

  [[nodiscard]] bool may_switch() const { return may_switch_; }
  /// A hash of the branches taken.
  [[nodiscard]] std::uint64_t branches() const { return branches_; }

 private:
  /// `taken` holds the numbers of the branches that the node may take.
  Interval branch(const Node& node, Interval taken) {
    if (!node.depends_on_t_alone) return taken;
    may_switch_ = may_switch_ || !is_point(taken);
    branches_ = (std::rotl(branches_, 23) + std::bit_cast<std::uint64_t>(taken.low + 0.0) + 1) * 0x9e3779b97f4a7c15U;
    return taken;
  }

  Interval remainder(const Node& node, Interval a, Interval b) {
    const Interval count = branch(node, monotone(std::floor, quotient(a, b)));
    if (!is_point(count)) return hull({}, b);
    const Interval whole = product(b, count);
    return {a.low - whole.high, a.high - whole.low};
  }

  Interval angle(const Node& node, Interval a, Interval b) {
    const bool crosses_the_cut = b.low <= 0 && !is_point(branch(node, is_less(a, {})));
    return crosses_the_cut || (holds(a, 0) && b.low <= 0) ? Interval{-pi, pi} : at_corners(std::atan2, a, b);
  }

  Interval apply(const Node& node, Interval a, Interval b) {
    if (node.operation == table) branch(node, {node.table->segment(a.low), node.table->segment(a.high)});
    if (node.operation == abs || node.operation == min || node.operation == max) branch(node, is_less(a, b));
    // clang-format off
    switch (node.operation) {
      case table: return node.table->range(a);
      case negate: return {-a.high, -a.low};
      case add: return {a.low + b.low, a.high + b.high};
      case subtract: return {a.low - b.high, a.high - b.low};
      case multiply: return product(a, b);
      case divide: return quotient(a, b);
      case power: return power_of(a, b);
      case less: return branch(node, is_less(a, b));
      case less_or_equal: return branch(node, is_not(is_less(b, a)));
      case equal: return is_equal(a, b);
      case unequal: return is_not(is_equal(a, b));
      case both: return product(is_true(a), is_true(b));
      case either: return is_not(product(is_not(is_true(a)), is_not(is_true(b))));
      case sin: return wave(std::sin, a, pi / 2);
      case cos: return wave(std::cos, a, 0);
      case tan: return holds_periodic(a, pi / 2, pi) ? everything : monotone(std::tan, a);
      case asin: return monotone(std::asin, within(a, -1, 1));
      case acos: return monotone(std::acos, within(a, -1, 1));
      case atan: return monotone(std::atan, a);
      case atan2: return angle(node, a, b);
      case sinh: return monotone(std::sinh, a);
      case cosh: return monotone(std::cosh, magnitude(a));
      case tanh: return monotone(std::tanh, a);
      case exp: return monotone(std::exp, a);
      case log: return monotone(std::log, within(a, 0, HUGE_VAL));
      case log10: return monotone(std::log10, within(a, 0, HUGE_VAL));
      case sqrt: return monotone(std::sqrt, within(a, 0, HUGE_VAL));
      case erf: return monotone(std::erf, a);
      case abs: return magnitude(a);
      case sign: return branch(node, monotone([](double x) { return x == 0 ? 0 : std::copysign(1.0, x); }, a));
      case min: return {std::min(a.low, b.low), std::min(a.high, b.high)};
      case max: return {std::max(a.low, b.low), std::max(a.high, b.high)};
      case floor: return branch(node, monotone(std::floor, a));
      case ceil: return branch(node, monotone(std::ceil, a));
      case mod: return remainder(node, a, b);
      default: return everything;
    }
    // clang-format on
  }

  std::span<const Interval> arguments_;
  bool may_switch_ = false;
  std::uint64_t branches_ = 0;
};

/// Bisects time, passing over every interval in which no branch can change.
class KinkFinder {
 public:
  KinkFinder(const Node& root, std::size_t argument_count) : root_(root), arguments_(argument_count, everything) {}

  std::optional<double> first_in(double from, double to) {
    const double middle = from + 0.5 * (to - from);
    const bool can_halve = from < middle && middle < to;
    // Interval arithmetic never decides a tie such as min(t, t). Past a limit, only the ends are compared.
    const bool may_switch = can_halve && --trials_left_ > 0 ? over(from, to).may_switch()
                                                            : over(from, from).branches() != over(to, to).branches();
    if (!may_switch) return std::nullopt;
    if (!can_halve) return to;
    const std::optional<double> early = first_in(from, middle);
    return early ? early : first_in(middle, to);
  }

 private:
  RangeFinder over(double from, double to) {
    arguments_[Expression::time_argument] = {from, to};
    RangeFinder finder(arguments_);
    finder.range_of(root_);
    return finder;
  }

  const Node& root_;
  std::vector<Interval> arguments_;
  int trials_left_ = 2000;
};

}  // namespace

Interval Expression::range(std::span<const Interval> arguments) const { return RangeFinder(arguments).range_of(root_); }

std::optional<double> Expression::next_kink(std::size_t argument_count, double from, double to) const {
  const double start = from + 1e-12 * std::max(std::abs(from), std::min(to - from, 1.0));
  if (!(start < to)) return std::nullopt;
  return KinkFinder(root_, argument_count).first_in(start, to);
}

}  // namespace piola
