#pragma once

#include <cstdint>
#include <filesystem>
#include <limits>
#include <string>
#include <vector>

#include "piola/input/case/group_names.hpp"
#include "piola/input/options/option.hpp"

namespace piola {

/// The values that a number may take.
struct Range {
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
  bool least_allowed = true;
  bool most_allowed = true;

  [[nodiscard]] bool contains(double value) const {
    return (least_allowed ? value >= least : value > least) && (most_allowed ? value <= most : value < most);
  }
};

inline constexpr Range above_zero{.least = 0, .least_allowed = false};
inline constexpr Range zero_or_more{.least = 0};

// Each reads the value of one of our options, or throws an input error that says what it should be.

double number_of(const Option& option, const Range& range = {});
std::int64_t integer_of(const Option& option, std::int64_t least, std::int64_t most = std::numeric_limits<int>::max());
std::vector<double> numbers_of(const Option& option, std::size_t fewest, std::size_t most);
/// A number of seconds, or h:mm:ss.
double seconds_of(const Option& option);
/// False for a null option.
bool is_switched_on(const Option* option);
/// The value's place among the choices in the option table.
std::size_t choice_of(const Option& option);
/// The groups in the name of an option such as -bc_velocity_<g>, or else in its value.
GroupNames groups_of(const Option& option);
/// The text of `file`, which `option` names.
std::string read_named_file(const Option& option, const std::filesystem::path& file, std::size_t most_bytes);

}  // namespace piola
