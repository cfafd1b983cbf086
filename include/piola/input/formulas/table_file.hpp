#pragma once

#include <cstddef>
#include <functional>
#include <string>
#include <vector>

#include "piola/petsc/errors.hpp"

namespace piola {

/// How to find a table's times and values among the columns of its file.
struct TableColumns {
  std::string name;                 ///< of the table, which may be that of its column of values
  std::vector<std::string> chosen;  ///< the two columns by heading or by number from 1; empty to look for them
};

using RowTaker = std::function<void(double time, double value, std::size_t line)>;

/// Passes on the rows of decoded `text`, as a spreadsheet, another program or a person writes it. Throws an input error
/// that gives `file` and a line for what is damaged or ambiguous.
void read_table_rows(const std::string& text, const std::string& file, const TableColumns& columns,
                     const RowTaker& take);

/// The input error "file:line: complaint".
Failure table_error(const std::string& file, std::size_t line, const std::string& complaint);

}  // namespace piola
