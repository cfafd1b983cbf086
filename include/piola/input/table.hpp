#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace piola {

inline constexpr std::size_t max_table_bytes = std::size_t{16} << 20;

/// A function of time, linear between the rows of a two-column file.
class Table {
 public:
  /// Reads decoded `text`, as a spreadsheet or a person writes it. Throws an input error that gives `file` and a line.
  Table(const std::string& text, std::string file, std::optional<double> period = {});

  /// Throws an input error for a time that the rows do not cover.
  double operator()(double t) const;

  [[nodiscard]] const std::vector<double>& times() const { return times_; }
  [[nodiscard]] const std::vector<double>& values() const { return values_; }

 private:
  void add_row(double time, double value, std::size_t line);
  void close_period(double period);

  std::string file_;
  std::optional<double> period_;
  std::vector<double> times_, values_;
  std::size_t first_line_ = 0, last_line_ = 0;
};

}  // namespace piola
