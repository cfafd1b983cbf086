#include "piola/output/monitors/history.hpp"

#include <fcntl.h>
#include <fmt/core.h>

#include <algorithm>
#include <cassert>
#include <cmath>

#include "piola/input/text.hpp"

namespace piola {
namespace {

/// A name as a CSV field that a spreadsheet takes for text, never for a formula.
std::string as_field(const std::string& name) {
  std::string field = name.find_first_of("=+-@") == 0 ? "'" : "";
  for (const char letter : name) {
    if (letter == '"') field += '"';
    field += static_cast<unsigned char>(letter) < ' ' ? ' ' : letter;
  }
  return field.find_first_of(",;\"") == std::string::npos ? field : '"' + field + '"';
}

/// The fields of a line, with their quotes.
std::vector<std::string> split_fields(std::string_view line) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (const char letter : line) {
    if (letter == '"') quoted = !quoted;
    if (letter == ',' && !quoted) {
      fields.emplace_back();
    } else {
      fields.back() += letter;
    }
  }
  return fields;
}

/// The position after the line that is `row`, with any columns added since; npos if there is none.
std::size_t end_of_row(const std::string& text, const std::string& row) {
  const std::size_t start = std::min(text.find('\n' + row + '\n'), text.find('\n' + row + ','));
  if (row.empty() || start == std::string::npos) return std::string::npos;
  const std::size_t end = text.find('\n', start + 1);
  return end == std::string::npos ? end : end + 1;
}

}  // namespace

History::History(const std::filesystem::path& path, const std::vector<std::string>& columns, const HistoryMark& mark) {
  std::string old = mark.row.empty() ? "" : file_contents(path);
  if (const std::size_t end = end_of_row(old, mark.row); end != std::string::npos) {
    old.resize(end);
  } else {
    old = mark.row.empty() ? "" : mark.header + '\n' + mark.row + '\n';
  }
  const std::size_t header_end = old.find('\n');
  std::vector<std::string> header = old.empty() ? std::vector<std::string>{} : split_fields(old.substr(0, header_end));

  std::string padding;
  for (const std::string& column : columns) {
    const std::string field = as_field(column);
    places_.push_back(std::ranges::find(header, field) - header.begin());
    if (places_.back() < header.size()) continue;
    header.push_back(field);
    padding += ",nan";
  }
  width_ = header.size();
  mark_.header = joined(header, ",");

  std::string text = mark_.header + '\n';
  if (!old.empty()) {
    for (const char letter : std::string_view(old).substr(header_end + 1)) {
      if (letter == '\n') text += padding;
      text += letter;
    }
    const std::size_t last = text.rfind('\n', text.size() - 2) + 1;
    mark_.row = text.substr(last, text.size() - 1 - last);
  }
  replace_file(path, text);
  file_.emplace(path, O_WRONLY);
}

bool History::holds(const std::filesystem::path& path, const HistoryMark& mark) {
  return end_of_row(file_contents(path), mark.row) != std::string::npos;
}

std::array<std::vector<std::string>, 2> History::changed_columns(const HistoryMark& mark,
                                                                 const std::vector<std::string>& columns) {
  const std::vector<std::string> header = split_fields(mark.header);
  const std::vector<std::string> row = split_fields(mark.row);
  std::vector<std::string> ended;
  for (std::size_t place = 0; place < std::min(header.size(), row.size()); ++place) {
    if (row[place] != "nan") ended.push_back(header[place]);
  }
  std::vector<std::string> added;
  for (const std::string& column : columns) {
    std::erase(ended, as_field(column));
    if (std::ranges::find(header, as_field(column)) == header.end()) added.push_back(column);
  }
  return {ended, added};
}

void History::append(std::span<const double> values) {
  assert(values.size() == places_.size());
  std::vector<std::string> fields(width_, "nan");
  for (std::size_t column = 0; column < values.size(); ++column) {
    if (!std::isnan(values[column])) fields[places_[column]] = fmt::format("{}", values[column]);
  }
  std::string row = joined(fields, ",");
  file_->append(row + '\n');
  mark_.row = std::move(row);
}

}  // namespace piola
