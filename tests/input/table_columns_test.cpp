// Tables as other programs write them.

#include "piola/input/formulas/table.hpp"
#include "support.hpp"

namespace piola::input_test {
namespace {

void expect_the_rows(const std::string& text, const std::vector<std::string>& chosen = {}) {
  SCOPED_TRACE(text);
  const Table table(text, "q.csv", {}, {"q", chosen});
  EXPECT_EQ(table.times(), (std::vector{0.0, 0.5, 1.0}));
  EXPECT_EQ(table.values(), (std::vector{2.0, 7.5, 9.0}));
}

TEST(TableColumns, ALineThatCountsTheRowsIsNoRow) {
  expect_the_rows("3   16\n0.0 2.0\n0.5 7.5\n1.0 9.0\n");
  expect_the_rows("3\n(\n(0 2)\n(0.5 7.5)\n(1 9)\n);\n");
  EXPECT_EQ(Table("2 16\n3 1\n4 1\n", "q.csv").times().size(), 3);
  expect_refusals([](const std::string& text) { Table(text, "q.csv"); },
                  {{"4 16\n0 2\n0.5 7.5\n1 9\n", "does not come after"}});
}

TEST(TableColumns, AreFoundByTheirHeadings) {
  for (const char* text :
       {"flow,time\n2,0\n7.5,0.5\n9,1", "t,p,q\n0,1,2\n0.5,1,7.5\n1,1,9", ",Time [s],flow\n0,0,2\n1,0.5,7.5\n2,1,9",
        "step,time,flow\n0,0,2\n1,0.5,7.5\n2,1,9", "# p  Q (ml/s)  t (s)\n1 2 0\n1 7.5 0.5\n1 9 1",
        "Zeit;p;Q\ns;Pa;ml/s\n0;1;2\n0,5;;7,5\n1;1;9", "T\tt\tq\n300\t0\t2\n301\t0.5\t7.5\n302\t1\t9",
        "site,t,q\naorta,0,2\naorta,0.5,7.5\naorta,1,9", "t,flow,note\n0,2,\n0.5,7.5,the peak; late\n1,9,"}) {
    expect_the_rows(text);
  }
}

TEST(TableColumns, AreChosenByNumberOrHeading) {
  expect_the_rows("2 1 0\n7.5 1 0.5\n9 1 1", {"3", "1"});
  expect_the_rows("2,0\n7.5,0.5\n9,1", {"2", "1"});
  expect_the_rows("a,q,Flow rate (ml/s)\n0,1,2\n0.5,1,7.5\n1,1,9", {"A", "flow_rate"});
}

TEST(TableColumns, AreNeverGuessed) {
  expect_refusals(
      [](const std::string& text) {
        Table(text, "q.csv", {}, {"q", {}});
      },
      {{"t,a,b\n0,1,2\n1,1,2", "has the columns t, a, b. Say which to read, as in -table_q_columns \"t,a\""},
       {"0,1,2\n1,1,2", "choose two with -table_NAME_columns"},
       {"t,q\n0,1,2\n1,1,2", "q.csv:2: expected two numbers"},
       {"t p q\n0 1 2\n1 2", "q.csv:3: expected two numbers, a time and a value, in columns 1 and 3 of 3"},
       {"t,p,q\n0,1,2\n,1,2", "q.csv:3: expected two numbers"},
       {"t,p,q\n0,1,2\n1,1,5,2", "q.csv:3: expected two numbers"}});
  expect_refusals(
      [](const std::string& column) {
        Table("t,flow,p\n0,1,2\n1,1,2", "q.csv", {}, {"q", {"t", column}});
      },
      {{"flwo", "Did you mean flow?"}, {"4", "from 1 to 3"}, {"1", "one column twice"}});
}

}  // namespace
}  // namespace piola::input_test
