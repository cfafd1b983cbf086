#include "piola/input/formulas/table_file.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "piola/input/formulas/table_lines.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

/// Goes through the lines of a text that have cells, comments among them.
class Lines {
 public:
  explicit Lines(const std::string& text) : text_(&text) {}

  std::optional<TableLine> next() {
    while (from_ < text_->size()) {
      const std::size_t end = std::min(text_->find('\n', from_), text_->size());
      std::string line = trimmed(std::string_view(*text_).substr(from_, end - from_));
      from_ = end + 1;
      ++number_;
      line = trimmed(line.substr(0, line.find("# ", 1)));
      // OpenFOAM puts each row, and the whole table, in parentheses.
      if (line.find_first_not_of("();") == std::string::npos) continue;
      if (line.starts_with('(') && line.find(')') == line.size() - 1) line = line.substr(1, line.size() - 2);
      TableLine row = split_table_line(line);
      row.line = number_;
      if (!row.cells.empty()) return row;
    }
    return std::nullopt;
  }

 private:
  const std::string* text_;
  std::size_t from_ = 0, number_ = 0;
};

/// A spreadsheet's #N/A or #REF! beside a number is a missing time, and no comment.
bool is_comment(const TableLine& row) {
  const std::string& first = row.cells.front();
  const bool is_error_code = first == "#N/A" || first == "#NV" || first.ends_with('!') || first.ends_with('?');
  return first.starts_with('#') && !(is_error_code && row.cells.size() >= 2 && number_in(row.cells.back()));
}

/// A row above the first numbers is a title or a header, unless it reads like damaged data.
bool is_heading(const TableLine& row) {
  const auto is_number = [](const std::string& cell) { return number_in(cell).has_value(); };
  if (!is_number(row.cells.front())) return true;
  return row.cells.size() > 2 && row.separator == ' ' && !is_number(row.cells[1]);
}

/// A line that ends like the first row, right above it, may be a row whose time is damaged.
void refuse_damaged_heading(const TableLine& heading, const TableLine& first, const std::string& file) {
  const std::vector<std::string> cells =
      heading.separator == first.separator ? heading.cells : split_table_line(heading.text, first.separator).cells;
  if (heading.line + 1 != first.line || cells.size() < 2 || !number_in(cells.back())) return;
  if (cells.size() > 2 && !number_in(cells[cells.size() - 2])) return;
  throw table_error(file, heading.line,
                    abridged(cells.front()) + " is not a time. Correct it, or begin the line with # if it is a title.");
}

void refuse_other_separator(const TableLine& previous, const TableLine& row, const std::string& file) {
  if (row.separator == previous.separator) return;
  throw table_error(file, row.line,
                    fmt::format("the columns are not separated as on line {}, or one is missing. Write all rows alike.",
                                previous.line));
}

/// Finds out whether the marks in a file's numbers are decimal marks, or may group thousands.
class DecimalMarks {
 public:
  explicit DecimalMarks(std::string file) : file_(std::move(file)) {}

  void note(const std::string& cell, char separator, std::size_t line) {
    const std::size_t at = cell.find_first_of(".,");
    if (at == std::string::npos) return;
    if (mark_ != 0 && cell[at] != mark_) {
      throw table_error(file_, line,
                        fmt::format("{} has '{}' where line {} has '{}'. Use one decimal mark throughout, and no "
                                    "thousands separators.",
                                    cell, cell[at], line_, mark_));
    }
    if (mark_ == 0) {
      mark_ = cell[at];
      example_ = cell;
      line_ = line;
    }
    const std::size_t first = cell.find_first_of("0123456789");
    const bool like_thousands = first < at && at - first <= 3 && cell[first] != '0' && cell.size() == at + 4 &&
                                std::ranges::all_of(cell.substr(at + 1), is_digit);
    const bool usual_mark = (mark_ == ',') == (separator == ';');
    is_decimal_ = is_decimal_ || usual_mark || !like_thousands;
  }

  void refuse_if_ambiguous() const {
    if (mark_ == 0 || is_decimal_) return;
    throw table_error(file_, line_,
                      fmt::format("in {}, '{}' may mark decimals or thousands. Save the table with decimal "
                                  "points, commas between columns and no thousands separators.",
                                  example_, mark_));
  }

 private:
  std::string file_, example_;
  std::size_t line_ = 0;
  char mark_ = 0;
  bool is_decimal_ = false;
};

std::optional<TableLine> next_row(Lines& lines) {
  std::optional<TableLine> row = lines.next();
  while (row && is_comment(*row)) row = lines.next();
  return row;
}

/// Whether a line gives the number of rows that follow it, alone or, as SimVascular has it, with a number of modes.
bool counts_the_rows(const TableLine& line, Lines rest) {
  const auto is_whole = [](const std::string& cell) { return !cell.empty() && std::ranges::all_of(cell, is_digit); };
  if (line.cells.size() > 2 || !std::ranges::all_of(line.cells, is_whole)) return false;
  const std::optional<double> announced = number_in(line.cells.front());
  std::optional<TableLine> row = next_row(rest);
  if (!row || (line.cells.size() == 2 && number_in(row->cells.front()) > announced))
    return false;  // it is a row itself
  double count = 0;
  for (; row; row = next_row(rest)) ++count;
  return count >= 2 && count == announced;
}

/// Moves `lines` past the first row of numbers and returns it. `above` gets the last lines before it.
std::optional<TableLine> find_first_row(Lines& lines, bool begins_with_text, std::vector<TableLine>& above) {
  constexpr std::size_t most_kept = 8;
  const auto is_number = [](const std::string& cell) { return number_in(cell).has_value(); };
  above.clear();
  while (std::optional<TableLine> row = lines.next()) {
    const bool is_data = begins_with_text ? std::ranges::count_if(row->cells, is_number) >= 2 : !is_heading(*row);
    if (is_data && !is_comment(*row)) return counts_the_rows(*row, lines) ? next_row(lines) : row;
    if (above.size() == most_kept) above.erase(above.begin());
    above.push_back(std::move(*row));
  }
  return std::nullopt;
}

/// The cells of the time and of the value.
std::array<std::string, 2> chosen_cells(TableLine row, const TableLine& first, const ColumnChoice& choice,
                                        const std::string& file) {
  if (choice.count > 2 && row.separator != first.separator) {
    const std::size_t line = row.line;
    row = split_table_line(row.text, first.separator);  // a note may hold other separators
    row.line = line;
  }
  if (choice.count > 2 && row.margin > first.margin) row.cells.insert(row.cells.begin(), row.margin - first.margin, "");
  // Where blanks separate the columns, a missing cell cannot be told from a shifted one.
  const bool fits = row.cells.size() == choice.count || (row.cells.size() < choice.count && row.separator != ' ' &&
                                                         row.cells.size() > std::max(choice.time, choice.value));
  if (fits && (choice.count == 2 || row.margin >= first.margin) && number_in(row.cells[choice.time]) &&
      number_in(row.cells[choice.value])) {
    refuse_other_separator(first, row, file);
    return {row.cells[choice.time], row.cells[choice.value]};
  }
  const std::string place =
      choice.count == 2 ? ""
                        : fmt::format(" in columns {} and {} of {},", choice.time + 1, choice.value + 1, choice.count);
  throw table_error(file, row.line,
                    fmt::format("expected two numbers, a time and a value,{} but found {}. Remove units and thousands "
                                "separators; with decimal commas, put ; between the columns; with more columns, choose "
                                "two with -table_NAME_columns.",
                                place, abridged(row.text)));
}

}  // namespace

Failure table_error(const std::string& file, std::size_t line, const std::string& complaint) {
  return input_error(fmt::format("{}:{}: {}", file, line, complaint));
}

void read_table_rows(const std::string& text, const std::string& file, const TableColumns& columns,
                     const RowTaker& take) {
  std::vector<TableLine> above;
  Lines lines(text);
  std::optional<TableLine> first = find_first_row(lines, false, above);
  if (!first) first = find_first_row(lines = Lines(text), true, above);
  if (!first) return;
  const ColumnChoice choice = choose_columns(above, *first, columns, file);
  DecimalMarks marks(file);
  for (std::optional<TableLine> row = first; row; row = next_row(lines)) {
    const auto [time, value] = chosen_cells(*row, *first, choice, file);
    if (row->line == first->line && !above.empty() && !is_comment(above.back())) {
      refuse_damaged_heading(above.back(), *first, file);
    }
    take(number_in(time).value_or(0), number_in(value).value_or(0), row->line);
    marks.note(time, first->separator, row->line);
    marks.note(value, first->separator, row->line);
  }
  marks.refuse_if_ambiguous();
}

}  // namespace piola
