#pragma once

#include <cstddef>
#include <filesystem>
#include <string>
#include <vector>

#include "piola/input/options/option.hpp"

namespace piola {

inline constexpr std::size_t max_option_file_bytes = std::size_t{1} << 20;
inline constexpr std::size_t max_include_depth = 16;
inline constexpr std::size_t max_options = 10000;

/// The options in decoded `text`, in order, with -options_file left as it is. `file` is for messages and paths.
std::vector<Option> parse_plain_options(const std::string& text, const std::filesystem::path& file);
std::vector<Option> parse_yaml_options(const std::string& text, const std::filesystem::path& file);
std::vector<Option> parse_command_line(const std::vector<std::string>& arguments);

/// The line of a plain option file that reads back as `option`.
std::string option_line(const Option& option);

/// `value` without the curly quotes around it, which neither a shell nor YAML removes.
std::string without_curly_quotes(const std::string& value);

}  // namespace piola
