#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "piola/input/formulas/table_file.hpp"

// The lines and cells of a table's file, and which of its columns to read.

namespace piola {

struct TableLine {
  std::vector<std::string> cells;  ///< without the empty ones at either end
  char separator = ' ';
  std::size_t line = 0;
  std::string text{};      ///< without a comment at its end
  std::size_t margin = 0;  ///< the number of empty cells before `cells`
};

/// Finds the separator too. A comma separates only where nothing else does, since it may be a decimal comma.
TableLine split_table_line(const std::string& text);
/// With a known separator. A space stands for any run of blanks.
TableLine split_table_line(const std::string& text, char separator);

/// The number in a cell, with a decimal point or comma.
std::optional<double> number_in(const std::string& cell);

/// Places among the cells of the first row.
struct ColumnChoice {
  std::size_t time = 0;
  std::size_t value = 1;
  std::size_t count = 2;  ///< of the table's columns
};

/// Chooses by `columns`, or else by a header among the lines above the first row. Otherwise it is the first two of two.
/// Throws an input error for a column that is not there, or that it would have to guess.
ColumnChoice choose_columns(const std::vector<TableLine>& above, const TableLine& first, const TableColumns& columns,
                            const std::string& file);

}  // namespace piola
