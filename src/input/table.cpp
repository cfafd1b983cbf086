#include "piola/input/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "piola/input/text.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {
namespace {

Failure error_at(const std::string& file, std::size_t line, const std::string& complaint) {
  return input_error(fmt::format("{}:{}: {}", file, line, complaint));
}

struct Row {
  std::vector<std::string> cells;
  char separator = ' ';
  std::size_t line = 0;
  std::string text{};
};

std::vector<std::string> split_outside_quotes(const std::string& line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (c == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += c;
    }
  }
  for (std::string& cell : cells) cell = trimmed(cell);
  return cells;
}

/// Without the empty columns to the left and right of the table.
std::vector<std::string> without_margins(std::vector<std::string> cells) {
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  cells.erase(cells.begin(), std::ranges::find_if(cells, [](const std::string& cell) { return !cell.empty(); }));
  return cells;
}

/// A comma separates only where nothing else does, since it may be a decimal comma.
Row split_row(const std::string& line) {
  for (const char separator : {';', '|'}) {
    if (line.find(separator) != std::string::npos)
      return {without_margins(split_outside_quotes(line, separator)), separator};
  }
  std::vector<std::string> words = split_outside_quotes(replaced(line, "\t", " "), ' ');
  std::erase(words, "");
  const auto touches_comma = [](const std::string& word) { return word.starts_with(',') || word.ends_with(','); };
  if (words.size() > 1 && std::ranges::none_of(words, touches_comma)) return {words, ' '};
  return {without_margins(split_outside_quotes(line, ',')), ','};
}

std::optional<double> number_in(const std::string& cell) { return parse_number(replaced(cell, ",", ".")); }

/// A spreadsheet's #N/A or #REF! beside a number is a missing time, and no comment.
bool is_comment(const Row& row) {
  const std::string& first = row.cells.front();
  const bool is_error_code = first == "#N/A" || first == "#NV" || first.ends_with('!') || first.ends_with('?');
  return first.starts_with('#') && !(is_error_code && row.cells.size() == 2 && number_in(row.cells.back()));
}

/// A row above the first numbers is a title or a header, unless it reads like damaged data.
bool is_heading(const Row& row) {
  const auto is_number = [](const std::string& cell) { return number_in(cell).has_value(); };
  if (!is_number(row.cells.front())) return true;
  return row.cells.size() > 2 && row.separator == ' ' && !is_number(row.cells[1]);
}

std::pair<double, double> numbers_in(const Row& row, const std::string& file) {
  const auto time = number_in(row.cells.front());
  const auto value = number_in(row.cells.back());
  if (row.cells.size() == 2 && time && value) return {*time, *value};
  throw error_at(file, row.line,
                 fmt::format("expected two numbers, a time and a value, but found {}. Remove other columns, units and "
                             "thousands separators; with decimal commas, put ; between the columns.",
                             abridged(row.text)));
}

/// A line that ends like the first row, right above it, may be a row whose time is damaged.
void refuse_damaged_heading(const Row& heading, const Row& first, const std::string& file) {
  const std::vector<std::string> cells = heading.separator == first.separator
                                             ? heading.cells
                                             : without_margins(split_outside_quotes(heading.text, first.separator));
  if (heading.line + 1 != first.line || cells.size() < 2 || !number_in(cells.back())) return;
  if (cells.size() > 2 && !number_in(cells[cells.size() - 2])) return;
  throw error_at(file, heading.line,
                 abridged(cells.front()) + " is not a time. Correct it, or begin the line with # if it is a title.");
}

void refuse_other_separator(const Row& previous, const Row& row, const std::string& file) {
  if (row.separator == previous.separator) return;
  throw error_at(file, row.line,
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
      throw error_at(file_, line,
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
    throw error_at(file_, line_,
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

}  // namespace

Table::Table(const std::string& text, std::string file, std::optional<double> period)
    : file_(std::move(file)), period_(period) {
  DecimalMarks marks(file_);
  Row previous;
  for (std::size_t from = 0, end = 0, number = 1; from < text.size(); from = end + 1, ++number) {
    end = std::min(text.find('\n', from), text.size());
    const std::string whole_line = text.substr(from, end - from);
    const std::string line = trimmed(whole_line.substr(0, whole_line.find("# ")));
    Row row = split_row(line);
    row.line = number;
    row.text = line;
    if (row.cells.empty() || is_comment(row)) continue;
    if (!times_.empty() || !is_heading(row)) {
      const auto [time, value] = numbers_in(row, file_);
      if (times_.empty()) refuse_damaged_heading(previous, row, file_);
      if (!times_.empty()) refuse_other_separator(previous, row, file_);
      add_row(time, value, number);
      for (const std::string& cell : row.cells) marks.note(cell, row.separator, number);
    }
    previous = std::move(row);
  }
  if (times_.size() < 2) throw input_error(file_ + ": a table needs at least two rows, each with a time and a value.");
  if (!std::isfinite(times_.back() - times_.front() + period.value_or(0)))
    throw error_at(file_, last_line_, "the times span more than double precision holds. Check their exponents.");
  marks.refuse_if_ambiguous();
  if (period) close_period(*period);
}

void Table::add_row(double time, double value, std::size_t line) {
  if (!times_.empty() && time <= times_.back()) {
    throw error_at(file_, line,
                   fmt::format("the time {} does not come after the {} of line {}. Put the times in the first column, "
                               "sorted and each once.",
                               time, times_.back(), last_line_));
  }
  if (times_.empty()) first_line_ = line;
  last_line_ = line;
  times_.push_back(time);
  values_.push_back(value);
}

/// A periodic table may leave out its last row, which would repeat the first.
void Table::close_period(double period) {
  double widest_gap = 0;
  for (std::size_t i = 1; i < times_.size(); ++i) widest_gap = std::max(widest_gap, times_[i] - times_[i - 1]);
  const double span = times_.back() - times_.front();
  if (period - span > 1.5 * widest_gap || span > 1.001 * period) {
    throw error_at(file_, last_line_,
                   fmt::format("the table spans {:g}, but its period is {:g}. Give the rows of one "
                               "period, in the case's unit of time.",
                               span, period));
  }
  if (times_.front() + period > times_.back()) {
    times_.push_back(times_.front() + period);
    values_.push_back(values_.front());
  }
}

double Table::operator()(double t) const {
  if (!std::isfinite(t)) return t - t;
  const double first = times_.front();
  const double last = times_.back();
  const double slack = 1e-9 * (last - first);
  if (period_) {
    t = reduced(t);
  } else if (t > last + slack) {
    throw error_at(file_, last_line_,
                   fmt::format("the table ends at {:g}, but is needed at {:.10g}. Add rows, end the run "
                               "sooner, or repeat it with -table_NAME_period.",
                               last, t));
  } else if (t < first - slack) {
    throw error_at(file_, first_line_,
                   fmt::format("the table begins at {:g}, but is needed at {:.10g}. Add a row for "
                               "that time.",
                               first, t));
  }
  return interpolate(t);
}

double Table::derivative(double t) const {
  const std::size_t row = row_before(reduced(t));
  return (values_[row + 1] - values_[row]) / (times_[row + 1] - times_[row]);
}

double Table::segment(double t) const {
  if (period_ && !std::isfinite(t)) return t;
  return periods_before(t) * static_cast<double>(times_.size()) + static_cast<double>(row_before(reduced(t)));
}

Interval Table::range(Interval times) const {
  Interval result{HUGE_VAL, -HUGE_VAL};
  const auto add = [&result](double value) { result = {std::min(result.low, value), std::max(result.high, value)}; };
  const auto add_between = [&](double from, double to) {
    add(interpolate(from));
    add(interpolate(to));
    for (std::size_t row = row_before(from) + 1, last = row_before(to); row <= last; ++row) add(values_[row]);
  };
  if (period_ && !(times.high - times.low < *period_)) {
    add_between(times_.front(), times_.back());
  } else if (periods_before(times.low) == periods_before(times.high)) {
    add_between(reduced(times.low), reduced(times.high));
  } else {
    add_between(reduced(times.low), times_.back());
    add_between(times_.front(), reduced(times.high));
  }
  return result;
}

double Table::periods_before(double t) const { return period_ ? std::floor((t - times_.front()) / *period_) : 0; }

std::size_t Table::row_before(double t) const {
  return std::upper_bound(times_.begin() + 1, times_.end() - 1, t) - times_.begin() - 1;
}

double Table::interpolate(double t) const {
  const std::size_t row = row_before(t);
  const double weight = std::clamp((t - times_[row]) / (times_[row + 1] - times_[row]), 0.0, 1.0);
  return (1 - weight) * values_[row] + weight * values_[row + 1];
}

}  // namespace piola
