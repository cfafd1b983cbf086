#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

#include "piola/input/formulas/formula.hpp"
#include "piola/input/formulas/table_file.hpp"

namespace piola {

inline constexpr std::size_t max_table_bytes = std::size_t{16} << 20;

/// A function of time, linear between the rows of a file.
class Table {
 public:
  /// Reads decoded `text`, as a spreadsheet or a person writes it. Throws an input error that gives `file` and a line.
  Table(const std::string& text, std::string file, std::optional<double> period = {}, const TableColumns& columns = {});

  /// Throws an input error for a time that the rows do not cover.
  double operator()(double t) const;
  /// d(value) / dt. Where two segments meet, it is that of the later one.
  [[nodiscard]] double derivative(double t) const;
  /// The number of the segment between two rows that holds a time. It rises with the time, also from period to period.
  [[nodiscard]] double segment(double t) const;
  /// The least and the largest value at those of the times that the rows cover.
  [[nodiscard]] Interval range(Interval times) const;

  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  void add_row(double time, double value, std::size_t line);
  void close_period(double period);
  /// How many whole periods lie between the first row and a time.
  [[nodiscard]] double periods_before(double t) const;
  /// `t` modulo the period, as a time in the first one.
  [[nodiscard]] double reduced(double t) const { return t - period_.value_or(0) * periods_before(t); }
  /// The first row of the segment that holds a reduced time, or of the nearest one.
  [[nodiscard]] std::size_t row_before(double t) const;
  [[nodiscard]] double interpolate(double t) const;

  std::string file_;
  std::optional<double> period_;
  std::vector<double> times_, values_;
  std::size_t first_line_ = 0, last_line_ = 0;
};

}  // namespace piola
