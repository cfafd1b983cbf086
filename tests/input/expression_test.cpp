// What a formula tells beyond its value: further variables, derivatives, ranges and kinks.

#include <cmath>
#include <numbers>

#include "piola/input/formulas/formula_scope.hpp"
#include "piola/input/formulas/table.hpp"
#include "support.hpp"

namespace piola::input_test {
namespace {

/// With a definition `twice` and a table q of period 2, which has rows at 0, 0.5 and 1.5.
Formula open_formula(const std::string& text) {
  const Options options = options_in("-table_q q.csv -define_twice 2*stiff");
  FormulaScope scope;
  scope.add_table(*options.find("table_q"), Table("0 0\n0.5 4\n1.5 -1\n2 0", "q.csv", 2.0));
  scope.define(*options.find("define_twice"));
  return scope.scalar({"f", text, "", {}}, FormulaScope::Variables::open);
}

std::vector<double> kinks_of(const std::string& text, double from, double to) {
  const Formula formula = open_formula(text);
  std::vector<double> kinks;
  while (const std::optional<double> kink = formula.next_kink(from, to)) kinks.push_back(from = *kink);
  return kinks;
}

TEST(OpenFormula, TakesItsVariablesInTheOrderOfTheirNames) {
  const Formula open = open_formula("x + twice * Volume^2");
  EXPECT_EQ(open.variables(), (std::vector<std::string>{"stiff", "volume"}));
  const Formula bound = open.bound_to({"VOLUME", "other", "stiff"}, "the data");
  const std::array values{3.0, double{NAN}, 5.0};
  EXPECT_EQ(bound({1, 0, 0}, 0, values), 91);
  EXPECT_EQ(bound.derivative({}, 0, values, 0), 60);
  EXPECT_EQ(bound.derivative({}, 0, values, 1), 0);
  EXPECT_EQ(bound.derivative({}, 0, values, 2), 18);
  EXPECT_FALSE(bound.uses(1));
  EXPECT_FALSE(bound.constant_value());
}

TEST(OpenFormula, RefusesANameThatIsNotAmongThem) {
  expect_refusals(
      [](const std::string& text) { static_cast<void>(open_formula(text).bound_to({"thickness"}, "the data")); },
      {{"2*thicknes", "Did you mean thickness?"},
       {"twice", "and the data: thickness"},
       {"sine(x)", "Did you mean sin?"}});
}

TEST(Derivative, FollowsTheBranchInUse) {
  const auto rate = [](const std::string& text, double t) { return open_formula(text).time_derivative({}, t); };
  EXPECT_DOUBLE_EQ(rate("q(2*t)", 1.5), -10);
  EXPECT_DOUBLE_EQ(rate("max(0, t - 1)^2 + mod(3*t, 1) + floor(t)", 2.5), 6);
  EXPECT_DOUBLE_EQ(rate("t < 1 ? sqrt(-1) : abs(2 - t)", 1.5), -1);
  EXPECT_DOUBLE_EQ(rate("(-t)^3 + atan2(t, 1)", 1), -2.5);
  EXPECT_EQ(rate("sqrt(t)", 0), 0);
}

TEST(Range, HoldsAFractionalPowerOfMinusInfinity) {
  EXPECT_EQ(open_formula("log(t)^(-0.5)").range({}, {}, {0, 0}).low, 0);
}

TEST(Range, SeesANarrowPulseAndIsTightAwayFromIt) {
  const Formula pulse = open_formula("exp(-((t - 1.1)/0.001)^2) * (1 + x)");
  EXPECT_EQ(pulse.range({0, 0, 0}, {2, 0, 0}, {0, 5}).high, 3);
  EXPECT_LT(pulse.range({0, 0, 0}, {2, 0, 0}, {0, 1.09}).high, 1e-40);
  const Interval across_periods = open_formula("q(t)").range({}, {}, {3.75, 4.25});
  EXPECT_DOUBLE_EQ(across_periods.low, -0.5);
  EXPECT_DOUBLE_EQ(across_periods.high, 2);
}

TEST(Kinks, AreTheRowsOfTablesAndTheSwitchesInTime) {
  const std::vector<std::pair<std::string, std::vector<double>>> examples{
      {"x * q(t)", {0.5, 1.5, 2, 2.5}},
      {"q(2*t - 4.25)", {0.125, 0.375, 0.875, 1.125, 1.375, 1.875, 2.125, 2.375, 2.875}},
      {"max(0, 1 - abs(t - 1.1)/0.1)", {1, 1.1, 1.2}},
      {"t > 1 && t < 1 + 1e-9 ? stiff : 0", {1, 1 + 1e-9}},
      {"abs(sin(2*t))", {std::numbers::pi / 2}},
      {"mod(t, 1.25)", {1.25, 2.5}},
      {"min(t, t) + min(t, 2)", {2}},
      {"sin(t) + abs(x - t)", {}}};
  for (const auto& [text, expected] : examples) {
    const std::vector<double> kinks = kinks_of(text, 0, 3);
    ASSERT_EQ(kinks.size(), expected.size()) << text;
    for (std::size_t i = 0; i < kinks.size(); ++i) EXPECT_NEAR(kinks[i], expected[i], 1e-14) << text;
  }
}

}  // namespace
}  // namespace piola::input_test
