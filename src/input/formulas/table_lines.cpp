#include "piola/input/formulas/table_lines.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/suggest.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

using Names = std::vector<std::string>;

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

/// Without what stands in brackets, such as a unit.
std::string without_units(const std::string& text) {
  std::string result;
  int depth = 0;
  for (const char c : text) {
    depth += static_cast<int>(c == '(' || c == '[');
    if (depth == 0) result += c;
    depth -= static_cast<int>(depth > 0 && (c == ')' || c == ']'));
  }
  return trimmed(result);
}

/// The headings that a line gives the columns of the first row, or none if it does not fit them.
Names headings_in(const TableLine& line, const TableLine& first) {
  const std::string text = line.text.substr(std::min(line.text.find_first_not_of("#%/ "), line.text.size()));
  const bool has_tabs = first.separator == ' ' && text.find('\t') != std::string::npos;
  const TableLine header = first.separator == ' ' && !has_tabs
                               ? split_table_line(without_units(text), ' ')
                               : split_table_line(text, has_tabs ? '\t' : first.separator);
  Names names = header.cells;
  // A data frame's column of row numbers has an empty heading.
  if (header.margin > first.margin) names.insert(names.begin(), header.margin - first.margin, "");
  const bool fits = names.size() == first.cells.size() || (names.size() > first.cells.size() && first.separator != ' ');
  return fits && std::ranges::none_of(names, [](const std::string& name) { return number_in(name).has_value(); })
             ? names
             : Names();
}

std::string key_of(const std::string& heading) { return comparable_name(without_units(heading)); }

/// The place of the only heading for which something holds.
template <class Predicate>
std::optional<std::size_t> only(const Names& names, const Predicate& holds) {
  if (std::ranges::count_if(names, holds) != 1) return std::nullopt;
  return std::ranges::find_if(names, holds) - names.begin();
}

/// The word for time wins over a bare t, and t over T, which may be a temperature.
std::optional<std::size_t> time_column(const Names& names) {
  const auto is_word = [](const std::string& name) {
    const std::string key = key_of(name);
    const std::string word = key.substr(0, key.find_first_of("_/."));
    const bool counts_steps = key.find("step") != std::string::npos;
    return !counts_steps && std::ranges::count(split_at("time times zeit temps tiempo tempo", ' '), word) > 0;
  };
  if (const auto place = only(names, is_word)) return place;
  if (const auto place = only(names, [](const std::string& name) { return without_units(name) == "t"; })) return place;
  if (names.size() == 2) return std::nullopt;
  return only(names, [](const std::string& name) { return key_of(name) == "t" || key_of(name) == "t_s"; });
}

std::optional<std::size_t> value_column(Names names, std::size_t time, const TableLine& first,
                                        const std::string& table) {
  names[time].clear();
  const auto is_named = [&](const std::string& name) {
    return !name.empty() && key_of(name) == comparable_name(table);
  };
  if (const auto place = only(names, is_named)) return place;
  for (std::size_t i = 0; i < names.size(); ++i) {
    const std::string key = key_of(names[i]);
    const bool is_text = i < first.cells.size() && is_letter(first.cells[i][0]) && first.cells[i].size() > 4;
    const Names others = split_at("index step time_step row no nr note notes comment comments remark remarks", ' ');
    if (is_text || std::ranges::count(others, key) > 0) names[i].clear();
  }
  return only(names, [](const std::string& name) { return !name.empty(); });
}

std::size_t chosen_column(const std::string& word, const Names& names, const TableLine& first,
                          const std::string& file) {
  if (const auto place = only(names, [&](const std::string& name) { return name == word; })) return *place;
  if (const auto place = only(names, [&](const std::string& name) { return key_of(name) == key_of(word); }))
    return *place;
  const std::size_t count = std::max(names.size(), first.cells.size());
  for (std::size_t place = 0; place < count; ++place) {
    if (word == std::to_string(place + 1)) return place;
  }
  throw table_error(file, first.line,
                    fmt::format("-table_NAME_columns names {}, which is not one column of this table.{} Give a number "
                                "from 1 to {}{}.",
                                abridged(word), did_you_mean(word, names), count,
                                names.empty() ? "" : ", or one of: " + abridged(joined(names))));
}

}  // namespace

TableLine split_table_line(const std::string& text, char separator) {
  Names cells = split_outside_quotes(separator == ' ' ? replaced(text, "\t", " ") : text, separator);
  if (separator == ' ') std::erase(cells, "");
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  const auto first = std::ranges::find_if_not(cells, &std::string::empty);
  return {.cells = {first, cells.end()},
          .separator = separator,
          .text = text,
          .margin = static_cast<std::size_t>(first - cells.begin())};
}

TableLine split_table_line(const std::string& text) {
  for (const char separator : {';', '|'}) {
    if (text.find(separator) != std::string::npos) return split_table_line(text, separator);
  }
  TableLine words = split_table_line(text, ' ');
  const auto touches_comma = [](const std::string& word) { return word.starts_with(',') || word.ends_with(','); };
  if (words.cells.size() > 1 && std::ranges::none_of(words.cells, touches_comma)) return words;
  return split_table_line(text, ',');
}

std::optional<double> number_in(const std::string& cell) { return parse_number(replaced(cell, ",", ".")); }

ColumnChoice choose_columns(const std::vector<TableLine>& above, const TableLine& first, const TableColumns& columns,
                            const std::string& file) {
  // Of the lines that fit, the header is the last that names a time, or else the last.
  Names names;
  for (const TableLine& line : above) {
    const Names headings = headings_in(line, first);
    if (!headings.empty() && (time_column(headings) || !time_column(names))) names = headings;
  }
  const std::size_t count = std::max(names.size(), first.cells.size());
  if (!columns.chosen.empty()) {
    const ColumnChoice choice{chosen_column(columns.chosen[0], names, first, file),
                              chosen_column(columns.chosen[1], names, first, file), count};
    if (choice.time != choice.value) return choice;
    throw table_error(file, first.line,
                      "-table_NAME_columns names one column twice. Give the time's, then the value's.");
  }
  const std::optional<std::size_t> time = time_column(names);
  if (!time || count < 2) return {};
  if (count == 2) return {*time, 1 - *time};
  if (const auto value = value_column(names, *time, first, columns.name)) return {*time, *value, count};
  throw table_error(file, first.line,
                    fmt::format("the table has the columns {}. Say which to read, as in -table_{}_columns \"{},{}\".",
                                abridged(joined(names)), columns.name.empty() ? "NAME" : columns.name,
                                abridged(names[*time]), abridged(names[*time + 1 == count ? *time - 1 : *time + 1])));
}

}  // namespace piola
