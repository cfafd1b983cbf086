// Formulas, and the tables that they call.

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "piola/input/formulas/formula_scope.hpp"
#include "piola/input/formulas/table.hpp"
#include "piola/input/text.hpp"
#include "support.hpp"

namespace piola::input_test {
namespace {

constexpr Point place{0.5, -2, 3};
constexpr double now = 0.25;

Formula parse_formula(const std::string& text) { return FormulaScope().scalar({"formula", text, "", {}}); }
VectorFormula parse_vector_formula(const std::string& text) { return FormulaScope().vector({"formula", text, "", {}}); }

/// The formula of -bc_pressure_a, with the definitions beside it and a table q that rises from 0 to 4 on [0, 2].
Formula with_definitions(const std::string& text) {
  const Options options = options_in(text + "\n-table_q q.csv");
  FormulaScope scope;
  scope.add_table(*options.find("table_q"), Table("0 0\n2 4", "q.csv"));
  for (const Option& option : options.find_all("define_NAME")) scope.define(option);
  return scope.scalar(options.find_all("bc_pressure_<g>").at(0));
}

TEST(Formula, FollowsTheUsualNotation) {
  const std::vector<std::pair<std::string, double>> examples{{"-y^2", -4},
                                                             {"-2^2", -4},
                                                             {"2^3^2", 512},
                                                             {"2**-y*3", 12},
                                                             {"2^-1", 0.5},
                                                             {"1/2*z", 1.5},
                                                             {"1 - -X", 1.5},
                                                             {"1.5D1 + .5 + 1.", 16.5},
                                                             {"\u22122 \u00D7 y\u00B2", -8},
                                                             {"COS(\u03C0)", -1},
                                                             {"pi", std::numbers::pi},
                                                             {"log(exp(2)) + ln(1) + log10(1000)", 5},
                                                             {"mod(-1, z) + floor(-x) + ceil(x)", 2},
                                                             {"atan2(1, 0)", std::numbers::pi / 2},
                                                             {"min(z, y, x) * max(t, x)", -1},
                                                             {"0 < x && x <= 1 ? z : y", 3},
                                                             {"t > 1 ? 1 : t > 0 ? 2 : 3", 2},
                                                             {"(x < 1) == (y < 1)", 1}};
  for (const auto& [text, value] : examples) EXPECT_NEAR(parse_formula(text)(place, now), value, 1e-14) << text;
}

/// A random formula with no more parentheses than it needs, and its value worked out alongside.
struct Sample {
  std::string text;
  double value;
  int binding;  ///< 0 for a choice, 1 a sum, 2 a product, 3 a negation, 4 a power, 5 an atom

  [[nodiscard]] std::string within(int least) const { return binding >= least ? text : "(" + text + ")"; }
};

Sample random_formula(Dice& dice, int depth) {
  const std::vector<Sample> atoms{{"x", place[0], 5}, {"Y", place[1], 5}, {"z", place[2], 5}, {"t", now, 5},
                                  {"2", 2, 5},        {"0.75", 0.75, 5},  {"0", 0, 5},        {"125e-3", 0.125, 5}};
  if (depth == 0 || dice.below(6) == 0) return atoms[dice.below(atoms.size())];
  const Sample a = random_formula(dice, depth - 1);
  const Sample b = random_formula(dice, depth - 1);
  const Sample c = random_formula(dice, 0);
  const std::string gap = dice.pick({"", " ", "\t"});
  const std::vector<Sample> forms{
      {a.within(1) + gap + "+" + b.within(2), a.value + b.value, 1},
      {a.within(1) + "-" + gap + b.within(2), a.value - b.value, 1},
      {a.within(2) + gap + "*" + gap + b.within(3), a.value * b.value, 2},
      {a.within(2) + "/(1+abs(" + b.text + "))", a.value / (1 + std::abs(b.value)), 2},
      {"-" + a.within(4), -a.value, 3},
      {a.within(5) + dice.pick({"^2", "**2", "\u00B2"}), a.value * a.value, 4},
      {"sin(" + a.text + ")", std::sin(a.value), 5},
      {"max(" + a.text + "," + gap + b.text + ")", std::max(a.value, b.value), 5},
      {c.text + "<1?" + a.within(1) + ":" + b.text, c.value < 1 ? a.value : b.value, 0},
      {c.text + "&&0.5?" + a.within(1) + ":" + b.text, c.value != 0 ? a.value : b.value, 0}};
  return forms[dice.below(forms.size())];
}

TEST(Formula, RandomFormulasHaveTheirValue) {
  Dice dice;
  for (int trial = 0; trial < 1000; ++trial) {
    const Sample sample = random_formula(dice, 4);
    ASSERT_NEAR(parse_formula(sample.text)(place, now), sample.value, 1e-10 * (1 + std::abs(sample.value)))
        << sample.text;
  }
}

TEST(Formula, MistakesAreRefusedInWords) {
  expect_refusals(parse_formula, {{"2x", "an operator is missing between 2 and x"},
                                  {"(x)(y)", "an operator is missing"},
                                  {"0 < x < 1", "comparisons do not chain"},
                                  {"x = 1", "cannot hold ="},
                                  {"sine(x)", "Did you mean sin?"},
                                  {"sin x", "sin is a function"},
                                  {"sin(0,5)", "sin has too many arguments"},
                                  {"pow(2)", "pow has too few arguments"},
                                  {"max()", "max has too few arguments"},
                                  {"2*(0,5)", "a comma is out of place"},
                                  {"((0,5))", "a comma is out of place"},
                                  {"0,5", "not a vector"},
                                  {"(x", "a ( is not closed"},
                                  {"x)", "a ) has no ("},
                                  {"x +", "ends too soon"},
                                  {"x ? 1", "condition ? a : b"},
                                  {"1/0", "not a finite number"},
                                  {"1e999", "range of double precision"},
                                  {"1.2.3", "is not a number"},
                                  {"sin(t/T)", "T is the time t"},
                                  {"distance", "only -ale_weight knows distance"}});
  expect_refusals(parse_vector_formula, {{"1,,0", "a formula is missing"}, {"0,5, 1,5", "2 or 3 components, not 4"}});
}

TEST(Formula, LimitsHoldExactly) {
  const std::string longest = repeated("x+", max_formula_length / 2 - 1) + "10";
  const std::string deepest = "+" + repeated("(", max_formula_depth) + "x" + repeated(")", max_formula_depth);
  EXPECT_EQ(parse_formula(longest)(place, now), 1999 * 0.5 + 10);
  EXPECT_EQ(parse_formula(deepest)(place, now), 0.5);
  expect_refusals(parse_formula,
                  {{longest + "0", "limit of 4000 characters"}, {"abs(" + deepest + ")", "limit of 50"}});
  std::string doubling = "-bc_pressure_a a40\n-define_a0 x\n";
  for (int i = 1; i <= 40; ++i) doubling += fmt::format("-define_a{0} a{1}+a{1}\n", i, i - 1);
  expect_refusals(with_definitions, {{doubling, "limit of 4000 characters"}});
}

TEST(Formula, AVectorSplitsAtTheCommasOutsideCalls) {
  EXPECT_EQ(parse_vector_formula("-y, min(t, 2)")(place, now), (Point{2, now, 0}));
  EXPECT_EQ(parse_vector_formula("(x, y, (z))")(place, now), place);
  EXPECT_EQ(parse_vector_formula("(x), (y)").components.size(), 2);
  EXPECT_TRUE(parse_vector_formula("0, 1 - 1").is_zero());
  EXPECT_FALSE(parse_vector_formula("0, t").varies_in_space());
  EXPECT_TRUE(parse_vector_formula("0, t").varies_in_time());
}

TEST(Formula, NaNIsASolverFailureThatNamesOptionPlaceAndTime) {
  for (const std::string text : {"sqrt(y)", "max(0,sqrt(y))", "min(sqrt(y),0)"}) {
    try {
      with_definitions("-bc_pressure_a " + text)(place, now);
      ADD_FAILURE() << text;
    } catch (const Failure& failure) {
      EXPECT_EQ(failure.status(), Status::solver_failed);
      EXPECT_PRED_FORMAT2(testing::IsSubstring,
                          "-bc_pressure_a " + text + ": the formula gives NaN at x = 0.5, y = -2, z = 3, t = 0.25",
                          failure.what());
    }
  }
}

TEST(Formula, DefinitionsComeInAnyOrderAndActAsAWhole) {
  EXPECT_EQ(with_definitions("-define_b 2*A\n-bc_pressure_a -B^2 + Q(q(t))\n-define_a x + 1")(place, now), -9 + 1);
  expect_refusals(with_definitions, {{"-bc_pressure_a a\n-define_a b\n-define_b a", "uses itself: a -> b -> a"},
                                     {"-bc_pressure_a 1\n-define_T 2", "formulas already know t"},
                                     {"-bc_pressure_a 1\n-define_q 2", "formulas already know q"},
                                     {"-bc_pressure_a 1\n-define_2a 2", "begins with a letter"},
                                     {"-bc_pressure_a peak\n-define_peek 2", "Did you mean peek?"},
                                     {"-bc_pressure_a a\n-define_a 1, 2", "a.opts:2: -define_a 1, 2: expected one"},
                                     {"-bc_pressure_a q(t, 1)", "a table has too many arguments"}});
}

TEST(Formula, ATableIsJudgedOnlyWhereItIsRead) {
  const auto until_1 = [](const std::string& text) {
    with_definitions("-bc_pressure_a " + text).check_tables_cover(1);
  };
  for (const char* text : {"q(min(5, t))", "q(min(5, x))", "t < 3 ? q(t) : q(5)", "q(2*t)"})
    EXPECT_NO_THROW(until_1(text)) << text;
  expect_refusals(until_1, {{"x*q(3*t)", "q.csv:2: the table ends at 2, but is needed at 3"},
                            {"q(t - 2)", "q.csv:1: the table begins at 0"},
                            {"q(5)", "is needed at 5"}});
}

Table table_in(const std::string& text) { return {text, "q.csv"}; }

TEST(Table, AnyLayoutGivesTheSameNumbers) {
  Dice dice;
  for (int trial = 0; trial < 500; ++trial) {
    const std::string separator = dice.pick({",", ", ", ";", " ; ", "\t", " ", "   "});
    const std::string quote = dice.pick({"", "", "\""});
    const bool has_commas = separator.starts_with(',');
    const std::string mark = has_commas && quote.empty() ? "." : dice.pick({".", ","});
    const std::string margin = dice.pick({"", "", separator});
    const std::string minus = dice.pick({"-", "\u2212"});
    std::string text =
        dice.pick({"", "Inflow, second patient\n", "Patient 2\n\n", "sep=;\n", "3 beats, averaged\n\n", "# 0 0\n"});
    text += dice.pick({"", "t" + separator + "q\n", "\"time (s)\"" + separator + "\"flow; ml/s\"\n"});
    std::vector<double> times, values;
    for (std::size_t count = 2 + dice.below(5); times.size() < count;) {
      times.push_back((times.empty() ? 0 : times.back()) + static_cast<double>(1 + dice.below(9)) / 16);
      values.push_back((static_cast<double>(dice.below(2001)) - 1000) / 8);
      const std::string time = replaced(fmt::format("{:.4f}", times.back()), ".", mark);
      const std::string value =
          replaced(fmt::format(fmt::runtime(dice.pick({"{}", "{:.6E}"})), values.back()), ".", mark);
      text += fmt::format("{0}{1}{2}{1}{3}{1}{4}{1}{0}\n", margin, quote, time, separator, replaced(value, "-", minus));
      text += dice.pick({"", "", "\n", separator + "\n", "# a note\n"});
    }
    SCOPED_TRACE(text);
    const Table table = table_in(text);
    ASSERT_EQ(table.times(), times);
    ASSERT_EQ(table.values(), values);
  }
}

TEST(Table, WhatIsDamagedOrAmbiguousIsRefusedWithFileAndLine) {
  expect_refusals(table_in, {{"t,q\n0,1\n2,1\n\n1,1", "q.csv:5: the time 1 does not come after the 2 of line 3"},
                             {"0,1\n0,2", "q.csv:2: the time 0 does not come after"},
                             {"0,1\n1,#N/A\n2,1", "q.csv:2: expected two numbers"},
                             {"0,1\n#N/A,2\n2,1", "q.csv:2: expected two numbers"},
                             {"t,q\nn/a,1\n1,2\n2,1", "q.csv:2: n/a is not a time"},
                             {"t,q\nca. 0,1.5\n1,2\n2,1", "q.csv:2: ca. 0 is not a time"},
                             {"ca. 0 1.5\n1 2\n2 1", "q.csv:1: ca. is not a time"},
                             {"0,1\n1,\n2,1", "q.csv:2: expected two numbers"},
                             {"0,1\n1,nan", "q.csv:2: expected two numbers"},
                             {"0,1\n1,2\nTotal,3", "q.csv:3: expected two numbers"},
                             {"0,1 ml\n1,2\n2,2", "q.csv:1: expected two numbers"},
                             {"0 1 ml\n1 2\n2 2", "q.csv:1: expected two numbers"},
                             {"0,0,1,5\n0,5,2,5", "q.csv:1: expected two numbers"},
                             {"0;1.234,5\n1;2", "q.csv:1: expected two numbers"},
                             {"0\t1,500\n1\t2,250", "q.csv:1: in 1,500, ',' may mark decimals or thousands"},
                             {"0;900\n1;1.100", "q.csv:2: in 1.100, '.' may mark decimals or thousands"},
                             {"0;0,5\n1;1.100", "q.csv:2: 1.100 has '.' where line 1 has ','"},
                             {"0;1\n0,5\n1;2", "q.csv:2: the columns are not separated as on line 1"},
                             {"-1e308 0\n1e308 1", "q.csv:2: the times span more than"},
                             {"t,q\n0,1", "at least two rows"}});
}

TEST(Table, IsLinearBetweenRows) {
  const Table table = table_in("0 1\n1 3\n5 -1");
  EXPECT_DOUBLE_EQ(table(0.25), 1.5);
  EXPECT_DOUBLE_EQ(table(4), 0);
  EXPECT_DOUBLE_EQ(table(5 + 1e-12), -1);
}

TEST(Table, RepeatsWithOrWithoutItsClosingRow) {
  for (const char* text : {"0 1\n1 3\n2 2\n3 1", "0 1\n1 3\n2 2"}) {
    const Table table(text, "q.csv", 3.0);
    for (const double shift : {-3, 0, 300}) {
      EXPECT_DOUBLE_EQ(table(shift + 0.5), 2);
      EXPECT_DOUBLE_EQ(table(shift + 2.5), 1.5);
    }
  }
  expect_refusals([](const std::string& text) { Table(text, "q.csv", 1.0); },
                  {{"0 1\n500 2\n1000 1", "q.csv:3: the table spans 1000, but its period is 1"},
                   {"0 1\n0.1 2\n0.2 1", "q.csv:3: the table spans 0.2"}});
}

}  // namespace
}  // namespace piola::input_test
