// Properties of the readers of options, formulas and tables that hold for any input. tests/fuzz runs them for longer.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "piola/input/formulas/formula_scope.hpp"
#include "piola/input/formulas/table.hpp"
#include "piola/input/text.hpp"
#include "support.hpp"
#include "support/fuzzing.hpp"

namespace piola::input_test {
namespace {

using fuzzing::for_many_seeds;
using fuzzing::is_accepted;
using fuzzing::Random;

const std::vector<std::string> odd_words{"\n",     "\r\n",   " ",      "\t",     "\"", "'", "#",     "\\\n",   "-",
                                         "--",     "=",      ",",      ";",      ":",  ".", "(",     ")",      "[",
                                         "]",      "{",      "}",      "0",      "1",  "e", "1e400", "1e-320", "nan",
                                         "\u201C", "\u2212", "\uFEFF", "\u00A0", "_",  "|"};

std::vector<std::string> with_odd_words(std::vector<std::string> words) {
  words.insert(words.end(), odd_words.begin(), odd_words.end());
  return words;
}

/// What is accepted is written to run.opts so that it reads back the same, and is a case or is refused as one.
void expect_options_read_back(const std::string& bytes, decltype(parse_plain_options) parse) {
  const std::optional<std::string> text = decode_text(bytes);
  if (!text) return;
  SCOPED_TRACE(*text);
  Options options;
  if (!is_accepted([&] { options = Options(parse(*text, "/cases/a.opts")); })) return;
  const Options again = options_in(options.as_text());
  ASSERT_EQ(again.entries().size(), options.entries().size());
  for (std::size_t i = 0; i < options.entries().size(); ++i) {
    EXPECT_EQ(again.entries()[i].name, options.entries()[i].name);
    EXPECT_EQ(again.entries()[i].value, options.entries()[i].value);
  }
  is_accepted([&] { read_case(MPI_COMM_SELF, options); });
}

TEST(Fuzz, OptionFilesAreRefusedOrReadBack) {
  const std::string sample =
      "-mesh /a.msh -order 2 # a comment\n-fluid_density 1e3\n-fluid_viscosity=0.1\n-define_peak 2*pi\n"
      "-bc_velocity_inlet \"peak*y, 0\"\n-bc_windkessel_out 1,2,3\n-probe_a 0.5, 1\n-ts_dt 0.1 -ts_max_time 1\n"
      "-solid_density 1 -solid_young 10 -solid_poisson 0.3\n-bc_clamp a,b\n-ksp_type gmres -snes_monitor\n";
  const auto words = with_odd_words({"-steady ", "-bc_", "-solid_a_", "-define_", "-flux_", "-mesh_refine ", "-x"});
  for_many_seeds(200,
                 [&](Random& random) { expect_options_read_back(random.mutated(sample, words), parse_plain_options); });
}

TEST(Fuzz, YamlFilesAreRefusedOrReadBack) {
  const std::string sample =
      "mesh: /a.msh\nfluid: &water\n  density: 1\n  viscosity: 0.1\nbc:\n  velocity_inlet: [\"y*(1-y)\", 0]\n"
      "  wall: [a, b]\n---\nts: {dt: 0.1, max_time: 1}\nsnes:\n  - monitor:\n  - rtol: 1e-8\n";
  const auto words =
      with_odd_words({"*water", "&a ", "<<: ", "- ", ": ", "  ", "---\n", "...\n", "!", "$$", "? ", ">\n"});
  for_many_seeds(200,
                 [&](Random& random) { expect_options_read_back(random.mutated(sample, words), parse_yaml_options); });
}

std::string random_formula(Random& random, int depth) {
  if (depth == 0) return random.pick({"x", "t", "t", "a", "b", "2", "0.5", "3", "pi", "1.25e-1", "0"});
  const auto part = [&] { return random_formula(random, static_cast<int>(random.below(depth))); };
  const std::string a = part();
  const std::string b = part();
  switch (random.below(7)) {
    case 0:
      return random.pick(split_at("sin cos tan asin acos atan sinh cosh tanh exp log ln log10 sqrt erf", ' ')) + "(" +
             a + ")";
    case 1:
      return random.pick({"abs", "sign", "floor", "ceil", "q", "max", "-", ""}) + "(" + a + ")";
    case 2:
      return random.pick({"min", "max", "mod", "pow", "atan2"}) + "(" + a + "," + b + ")";
    case 3:
      return "(" + a + random.pick({"<", ">", "<=", ">=", "==", "!=", "&&", "||"}) + b +
             random.pick({"?" + part() + ":t", ""}) + ")";
    default:
      return a + random.pick({"+", "-", "*", "/", "^", "*-", "^-"}) + b;
  }
}

std::optional<Formula> formula_in_a_and_b(const std::string& text) {
  FormulaScope scope;
  scope.add_table({.name = "table_q", .value = "", .origin = "", .directory = {}, .label = "q"},
                  Table("0 1\n0.3 4\n0.4 -2\n1 1", "q.csv", 1.0));
  std::optional<Formula> formula;
  is_accepted([&] {
    formula = scope.scalar({"f", text, "", {}}, FormulaScope::Variables::open).bound_to({"B", "a"}, "data");
  });
  return formula;
}

/// NaN where it has no finite value.
double value_of(const Formula& formula, double x, double t, double a) {
  try {
    return formula({x, 0, 0}, t, std::array{0.7, a});
  } catch (const Failure& failure) {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "the formula gives", failure.what());
    return NAN;
  }
}

TEST(Fuzz, DamagedFormulasAreRefusedOrCanBeAnalysed) {
  const auto words = with_odd_words({"+", "*", "^", "?", "<", "&&", "min(", "q(", "t", "_v0", "\u00B2", "!"});
  for_many_seeds(500, [&](Random& random) {
    const std::string text = random.mutated(random_formula(random, 4), words);
    SCOPED_TRACE(text);
    const std::optional<Formula> formula = formula_in_a_and_b(text);
    if (!formula) return;
    value_of(*formula, 0.3, 0.6, 0.9);
    const Interval range = formula->range({0, 0, 0}, {1, 1, 1}, {0, 1});
    EXPECT_LE(range.low, range.high);
    static_cast<void>(formula->derivative({}, 0.5, std::array{1.0, 2.0}, 1));
    const double kink = formula->next_kink(0, 1).value_or(1);
    EXPECT_TRUE(kink > 0 && kink <= 1);
  });
}

TEST(Fuzz, RangesEncloseTheValuesAndDerivativesMatchDifferences) {
  for_many_seeds(1000, [](Random& random) {
    const std::string text = random_formula(random, 4);
    SCOPED_TRACE(text);
    const std::optional<Formula> formula = formula_in_a_and_b(text);
    const double x = random.between(-1, 1);
    const double t = random.between(0, 2);
    const double a = random.between(-1, 2);
    const double value = formula ? value_of(*formula, x, t, a) : NAN;
    // A part that is NaN, or that is at a jump to the last bit, shows as a range at the point that misses the value.
    if (!(std::abs(value) < 1e6)) return;
    const double slack = 1e-6 * (1 + std::abs(value));
    const Interval own = formula->range({x, 0, 0}, {x, 0, 0}, {t, t}, std::array{0.7, a});
    const bool has_jumps = text.find_first_of("<>=&|") != std::string::npos || text.find("sign") != std::string::npos ||
                           text.find("mod") != std::string::npos || text.find("floor") != std::string::npos ||
                           text.find("ceil") != std::string::npos || text.find("atan2") != std::string::npos;
    if (has_jumps && !(own.low - slack <= value && value <= own.high + slack)) return;
    const double width = std::pow(10, random.between(-3, 0.5));
    const Interval range = formula->range({x - width, 0, 0}, {x, 0, 0}, {t - width, t + width}, std::array{0.7, a});
    EXPECT_TRUE(range.low - slack <= value && value <= range.high + slack)
        << value << " " << range.low << " " << range.high;

    const auto difference = [&](double step) { return (value_of(*formula, x, t, a + step) - value) / step; };
    const double central = (difference(1e-6) + difference(-1e-6)) / 2;
    const double tolerance = 1e-3 * (1 + std::abs(central) + std::abs(value));
    const bool is_smooth =
        std::abs(difference(1e-5) - central) + std::abs(difference(-1e-4) - central) < tolerance / 10;
    if (!is_smooth || has_jumps || own.low != own.high) return;
    EXPECT_NEAR(formula->derivative({x, 0, 0}, t, std::array{0.7, a}, 1), central, tolerance);
  });
}

TEST(Fuzz, TablesAreRefusedOrRiseInTimeAndStayWithinTheirValues) {
  const std::vector<std::string> samples{"t,q\n0,1.5\n0.5,-2\n1,3e-1\n",
                                         "Title\n\nZeit;p;q\n0,0;1;2\n0,5;2;3\n1,0;3;4\n",
                                         "3 8\n0.0 1\n0.5 2\n1.0 1\n",
                                         ",q,time [s]\n0,5,0\n1,6,0.5\n2,7,1\n",
                                         "# t\tq\tnote\n0\t1\t\"a b\"\n1\t2\tc\n",
                                         "(\n(0 1)\n(1 2)\n);\n"};
  const auto words = with_odd_words({"t", "q", "time", "#N/A", "%", "3\n"});
  for_many_seeds(2000, [&](Random& random) {
    const std::string text = decode_text(random.mutated(random.pick(samples), words)).value_or("");
    SCOPED_TRACE(text);
    TableColumns columns{"q", {}};
    if (random.below(4) == 0) columns.chosen = {random.pick({"1", "t", "3"}), random.pick({"2", "q", "4"})};
    std::optional<Table> table;
    const std::optional<double> period = random.below(3) == 0 ? std::optional(1.0) : std::nullopt;
    if (!is_accepted([&] { table.emplace(text, "q.csv", period, columns); })) return;
    const std::vector<double>& times = table->times();
    EXPECT_EQ(std::ranges::adjacent_find(times, std::greater_equal()), times.end());
    const auto [least, most] = std::ranges::minmax(table->values());
    const double value = (*table)(random.between(times.front(), times.back()));
    EXPECT_NEAR(value, std::clamp(value, least, most), 1e-14 * std::abs(value) + 1e-300);
  });
}

}  // namespace
}  // namespace piola::input_test
