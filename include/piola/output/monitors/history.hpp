#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "piola/storage/files.hpp"

namespace piola {

/// The place in history.csv at which a checkpoint was written: its header and one of its rows, as text. Both are empty
/// before the file exists.
struct HistoryMark {
  std::string header, row;
};

/// history.csv, for one rank to write. The file only ever holds whole rows.
class History {
 public:
  /// Truncates the file after the mark's row; a file that lacks the row starts again from it. Columns
  /// are matched by name; where the old rows or the new ones lack one, it holds nan.
  History(const std::filesystem::path& path, const std::vector<std::string>& columns, const HistoryMark& mark);

  /// Whether the file has the mark's row.
  static bool holds(const std::filesystem::path& path, const HistoryMark& mark);

  /// The columns with a value in the mark's row that are not among `columns`, and those of `columns` that it lacks.
  static std::array<std::vector<std::string>, 2> changed_columns(const HistoryMark& mark,
                                                                 const std::vector<std::string>& columns);

  /// One value for each of the columns. They read back to the same bits.
  void append(std::span<const double> values);
  /// The header and the last row.
  [[nodiscard]] const HistoryMark& mark() const { return mark_; }
  void sync() { file_->sync(); }

 private:
  std::optional<File> file_;
  std::vector<std::size_t> places_;  ///< each column's position in the file
  std::size_t width_ = 0;
  HistoryMark mark_;
};

}  // namespace piola
