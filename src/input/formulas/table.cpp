#include "piola/input/formulas/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "piola/petsc/errors.hpp"

namespace piola {
Table::Table(const std::string& text, std::string file, std::optional<double> period, const TableColumns& columns)
    : file_(std::move(file)), period_(period) {
  read_table_rows(text, file_, columns,
                  [this](double time, double value, std::size_t line) { add_row(time, value, line); });
  if (times_.size() < 2) throw input_error(file_ + ": a table needs at least two rows, each with a time and a value.");
  if (!std::isfinite(times_.back() - times_.front() + period.value_or(0)))
    throw table_error(file_, last_line_, "the times span more than double precision holds. Check their exponents.");
  if (period) close_period(*period);
}

void Table::add_row(double time, double value, std::size_t line) {
  if (!times_.empty() && time <= times_.back()) {
    throw table_error(file_, line,
                      fmt::format("the time {} does not come after the {} of line {}. Sort the times and give each "
                                  "once; if they are in another column, name it with -table_NAME_columns.",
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
    throw table_error(file_, last_line_,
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
    throw table_error(file_, last_line_,
                      fmt::format("the table ends at {:g}, but is needed at {:.10g}. Add rows, end the run "
                                  "sooner, or repeat it with -table_NAME_period.",
                                  last, t));
  } else if (t < first - slack) {
    throw table_error(file_, first_line_,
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
