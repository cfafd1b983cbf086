#include "piola/input/values.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "piola/input/options/option_table.hpp"
#include "piola/input/suggest.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

std::string in_words(const Range& range) {
  std::vector<std::string> bounds;
  if (std::isfinite(range.least))
    bounds.push_back(fmt::format("{} {}", range.least_allowed ? "at least" : "above", range.least));
  if (std::isfinite(range.most))
    bounds.push_back(fmt::format("{} {}", range.most_allowed ? "at most" : "below", range.most));
  return joined(bounds, " and ");
}

}  // namespace

double number_of(const Option& option, const Range& range) {
  const auto value = parse_number(option.value);
  if (!value) {
    throw option_error(option, option.value.find(',') != std::string::npos
                                   ? "expected one number. Write it with a decimal point and no commas."
                                   : "expected a number such as 0.5 or 2e-3, with no unit or formula.");
  }
  if (!range.contains(*value)) {
    throw option_error(option, "the value must be " + in_words(range) + ".");
  }
  return *value;
}

std::int64_t integer_of(const Option& option, std::int64_t least, std::int64_t most) {
  const auto value = parse_number(option.value);
  if (!value || *value != std::floor(*value) || *value < static_cast<double>(least) ||
      *value > static_cast<double>(most)) {
    throw option_error(option, fmt::format("expected a whole number from {} to {}.", least, most));
  }
  return static_cast<std::int64_t>(*value);
}

std::vector<double> numbers_of(const Option& option, std::size_t fewest, std::size_t most) {
  std::string list = option.value;
  if ((list.starts_with('(') && list.ends_with(')')) || (list.starts_with('[') && list.ends_with(']'))) {
    list = list.substr(1, list.size() - 2);
  }
  const std::vector<std::string> parts = split_at(list, ',');
  std::vector<double> numbers;
  for (const std::string& part : parts) {
    if (const auto number = parse_number(part)) numbers.push_back(*number);
  }
  if (numbers.size() != parts.size() || numbers.size() < fewest || numbers.size() > most) {
    throw option_error(option,
                       "expected the numbers " + option.spec->value + ", with commas between them and decimal points.");
  }
  return numbers;
}

double seconds_of(const Option& option) {
  const std::vector<std::string> parts = split_at(option.value, ':');
  bool valid = parts.size() == 1 || parts.size() == 3;
  double seconds = 0;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const double part = parse_number(parts[i]).value_or(-1);
    valid = valid && part >= 0 && (i == 0 || part < 60);
    seconds = 60 * seconds + part;
  }
  if (!valid || seconds <= 0) throw option_error(option, "expected a time above 0, in seconds or as h:mm:ss.");
  return seconds;
}

bool is_switched_on(const Option* option) {
  if (option == nullptr) return false;
  const std::string value = lower_case(option->value);
  if (value.empty() || value == "true" || value == "yes" || value == "on" || value == "1") return true;
  if (value == "false" || value == "no" || value == "off" || value == "0") return false;
  if (!option->spec->value.empty()) return choice_of(*option) == 0;
  throw option_error(*option,
                     "a switch takes true, false or no value. To read a file, write -options_file before its name.");
}

std::size_t choice_of(const Option& option) {
  const std::vector<std::string> choices = split_at(option.spec->value, '|');
  const auto found = std::ranges::find(choices, comparable_name(option.value));
  if (found != choices.end()) return found - choices.begin();
  throw option_error(option, "there is no such choice." + did_you_mean(option.value, choices) +
                                 " The choices are: " + joined(choices) + ".");
}

GroupNames groups_of(const Option& option) {
  const bool in_name = option.spec->name.find("<g>") != std::string::npos;
  GroupNames groups{"-" + option.name, in_name ? std::vector{option.label} : split_at(option.value, ',')};
  if (std::ranges::count(groups.names, "") > 0)
    throw option_error(option, "a group's name is empty. Remove the extra comma.");
  return groups;
}

std::string read_named_file(const Option& option, const std::filesystem::path& file, std::size_t most_bytes) {
  try {
    return read_text_file(file, most_bytes);
  } catch (const Failure& failure) {
    throw option_error({option.name, "", option.origin, {}}, failure.what());
  }
}

}  // namespace piola
