#include "piola/input/options/option_sources.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

#include "piola/input/options/option_file.hpp"
#include "piola/input/options/option_names.hpp"
#include "piola/input/options/paths.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

bool is_yaml(const Option& option, const fs::path& file, const std::string& text) {
  const std::string extension = lower_case(file.extension().string());
  return lower_case(option.name) == "options_file_yaml" || extension == ".yaml" || extension == ".yml" ||
         text.starts_with("---") || text.starts_with("%YAML");
}

bool names_option_file(const Option& option) {
  const auto match = match_option(option.name);
  return match && match->spec->name == "options_file";
}

bool is_yaml_string(const Option& option) { return lower_case(option.name) == "options_string_yaml"; }

/// Applies PETSc's -prefix_push and -prefix_pop.
std::vector<Option> with_prefixes(std::vector<Option> options) {
  std::vector<Option> result;
  std::vector<std::string> prefixes;
  for (Option& option : options) {
    const std::string name = lower_case(option.name);
    if (name == "prefix_push") {
      prefixes.push_back(option.value);
      if (option.value.empty() || joined(prefixes, "").size() > max_name_length) {
        throw option_error(option, "give a short prefix, such as fieldsplit_fluid_, and end it with -prefix_pop.");
      }
    } else if (name == "prefix_pop") {
      if (prefixes.empty()) throw option_error(option, "no -prefix_push comes before it. Remove it.");
      prefixes.pop_back();
    } else {
      if (!names_option_file(option)) option.name.insert(0, joined(prefixes, ""));
      result.push_back(std::move(option));
    }
    if (names_option_file({name, "", "", {}}) && !prefixes.empty()) {
      throw option_error(result.back(), "a prefix does not reach into a file. Move -prefix_push into that file.");
    }
  }
  return result;
}

/// Lists options with each -options_file replaced by what it holds.
class Includer {
 public:
  void add(const Option& option) {
    if (++count_ > max_options) {
      throw option_error(option, fmt::format("over the limit of {} options. Name each file once.", max_options));
    }
    if (names_option_file(option)) {
      include(option);
    } else if (is_yaml_string(option)) {
      for (Option& entry : parse_yaml_options(option.value, "-options_string_yaml")) {
        if (is_yaml_string(entry)) throw option_error(entry, "one cannot hold another. Write the options themselves.");
        entry.directory = option.directory;
        add(entry);
      }
    } else {
      entries_.push_back(option);
    }
  }

  void add_all(std::vector<Option> options) {
    for (const Option& option : with_prefixes(std::move(options))) add(option);
  }

  [[nodiscard]] const std::vector<Option>& entries() const { return entries_; }

 private:
  void include(const Option& option) {
    if (option.value.empty()) throw option_error(option, "the value is missing. Write -options_file FILE.");
    const fs::path file = named_or_shipped_file(option, "options");
    if (std::ranges::count(open_files_, absolute_path(file)) > 0) {
      throw option_error(option, "that file is already being read, so it would include itself. Remove this line.");
    }
    if (open_files_.size() == max_include_depth) {
      throw option_error(option, fmt::format("over the limit of {} files inside one another. Name them side by side.",
                                             max_include_depth));
    }
    const std::string text = read_named_file(option, file, max_option_file_bytes);
    open_files_.push_back(absolute_path(file));
    const auto parse = is_yaml(option, file, text) ? parse_yaml_options : parse_plain_options;
    add_all(parse(text, file));
    open_files_.pop_back();
  }

  std::vector<Option> entries_;
  std::vector<fs::path> open_files_;
  std::size_t count_ = 0;
};

std::string environment_text(const char* name) {
  const char* value = std::getenv(name);
  return value == nullptr ? "" : decode_text(value).value_or(value);
}

bool skips_petscrc(const std::vector<Option>& options) {
  static const OptionSpec as_switch{"skip_petscrc", "", ""};
  bool skips = false;
  for (Option option : options) {
    option.spec = &as_switch;
    if (lower_case(option.name) == as_switch.name) skips = is_switched_on(&option);
  }
  return skips;
}

std::vector<Option> petscrc_options() {
  std::vector<fs::path> files{".petscrc", "petscrc"};
  if (const char* home = std::getenv("HOME")) files.insert(files.begin(), fs::path(home) / ".petscrc");
  Includer includer;
  try {
    for (const fs::path& file : files) {
      std::error_code ignored;
      if (fs::is_regular_file(file, ignored)) includer.add({"options_file", absolute_path(file), "", {}});
    }
  } catch (const Failure& failure) {
    throw input_error(std::string(failure.what()) +
                      " PETSc programs read this file unasked; -skip_petscrc leaves it out.");
  }
  return includer.entries();
}

}  // namespace

std::vector<Option> gather_options(const std::vector<std::string>& arguments) {
  Includer includer;
  includer.add_all(parse_plain_options(environment_text("PETSC_OPTIONS"), "PETSC_OPTIONS"));
  includer.add_all(parse_yaml_options(environment_text("PETSC_OPTIONS_YAML"), "PETSC_OPTIONS_YAML"));
  std::vector<Option> given = with_prefixes(parse_command_line(arguments));
  std::stable_partition(given.begin(), given.end(), names_option_file);
  includer.add_all(std::move(given));

  std::vector<Option> options = skips_petscrc(includer.entries()) ? std::vector<Option>() : petscrc_options();
  options.insert(options.end(), includer.entries().begin(), includer.entries().end());
  const auto names_mesh = [](const Option& option) {
    const auto match = match_option(option.name);
    return match && match->spec->name == "mesh";
  };
  if (arguments.empty() && std::ranges::none_of(options, names_mesh)) options.clear();
  return options;
}

}  // namespace piola
