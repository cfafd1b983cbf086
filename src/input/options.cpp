#include "piola/input/options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "piola/input/option_file.hpp"
#include "piola/input/option_names.hpp"
#include "piola/input/paths.hpp"
#include "piola/input/text.hpp"
#include "piola/input/values.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t max_name_length = 200;
/// PETSc 3.18 holds 512, and the solvers set some of their own.
constexpr std::size_t max_petsc_options = 400;

void tidy_petsc_option(Option& option) {
  if (const auto complaint = complaint_about_name(option.name)) throw option_error(option, *complaint);
  option.name = lower_case(option.name);
  if (option.name.ends_with("_type") && !option.name.ends_with("python_type")) option.value = lower_case(option.value);
  if (parse_number(option.value)) option.value = plain_signs(option.value);
}

Option recognised(Option option) {
  std::ranges::replace_if(option.value, is_control, ' ');
  option.value = trimmed(option.value);
  if (option.name.empty() || !is_letter(option.name.front()) || option.name.size() > max_name_length ||
      std::ranges::any_of(option.name, [](char c) { return is_control(c) || c == '='; })) {
    throw option_error(option, fmt::format("a name begins with a letter, stays on one line, has no = and is at most {} "
                                           "characters long.",
                                           max_name_length));
  }
  const auto match = match_option(option.name);
  if (!match) {
    tidy_petsc_option(option);
    return option;
  }
  option.spec = match->spec;
  option.label = match->label;
  option.name = spelled_out(*option.spec, option.label);
  if (option.value.empty() && !option.spec->value.empty()) {
    throw option_error(option, fmt::format("the value is missing. Write -{} {}.", option.name, option.spec->value));
  }
  if (option.name == "restart" && lower_case(option.value) == "latest") {
    option.value = "latest";
  } else if (option.spec->takes_path() && !fs::path(option.value).is_absolute()) {
    option.value = absolute_path(option.name == "mesh" ? named_or_shipped_file(option, "meshes") : named_path(option));
  }
  return option;
}

/// The user who defines R and then r means two things, and must not get one.
void refuse_names_that_differ_in_case(const Option& earlier, const Option& later) {
  const bool names_formula = later.name.starts_with("define_") || later.name.starts_with("table_");
  if (names_formula && earlier.label != later.label) {
    throw option_error(later,
                       fmt::format("letter case is ignored, so this is the same name as -{}. Rename one, or spell "
                                   "them alike to override it.",
                                   earlier.name));
  }
}

bool is_yaml(const Option& option, const fs::path& file, const std::string& text) {
  const std::string extension = lower_case(file.extension().string());
  return lower_case(option.name) == "options_file_yaml" || extension == ".yaml" || extension == ".yml" ||
         text.starts_with("---") || text.starts_with("%YAML");
}

bool names_option_file(const Option& option) {
  const auto match = match_option(option.name);
  return match && match->spec->name == "options_file";
}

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
    } else {
      entries_.push_back(option);
    }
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
    for (const Option& entry : with_prefixes(parse(text, file))) add(entry);
    open_files_.pop_back();
  }

  std::vector<Option> entries_;
  std::vector<fs::path> open_files_;
  std::size_t count_ = 0;
};

Options gather_options(const std::vector<std::string>& arguments) {
  std::vector<Option> given = with_prefixes(parse_command_line(arguments));
  std::stable_partition(given.begin(), given.end(), names_option_file);
  Includer includer;
  for (const Option& option : given) includer.add(option);
  return Options(includer.entries());
}

}  // namespace

Options::Options(const std::vector<Option>& entries) {
  std::vector<Option> all;
  std::map<std::string, std::size_t> last;
  for (const Option& entry : entries) {
    all.push_back(recognised(entry));
    const auto [place, is_new] = last.try_emplace(comparable_name(all.back().name));
    if (!is_new) refuse_names_that_differ_in_case(all[place->second], all.back());
    place->second = all.size() - 1;
  }
  std::size_t petsc_count = 0;
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (last[comparable_name(all[i].name)] != i) continue;
    if (all[i].spec == nullptr && ++petsc_count > max_petsc_options) {
      throw option_error(all[i],
                         fmt::format("over the limit of {} options for PETSc. Remove some.", max_petsc_options));
    }
    entries_.push_back(all[i]);
  }
}

PetscOptionList Options::petsc_options() const {
  PetscOptionList list;
  for (const Option& option : entries_) {
    if (option.spec == nullptr) list.emplace_back(option.name, option.value);
  }
  return list;
}

const Option* Options::find(const std::string& name) const {
  const std::string wanted = comparable_name(name);
  const auto found = std::ranges::find_if(entries_, [&](const Option& o) { return comparable_name(o.name) == wanted; });
  return found == entries_.end() ? nullptr : &*found;
}

std::vector<Option> Options::find_all(const std::string& pattern) const {
  std::vector<Option> found;
  for (const Option& option : entries_) {
    if (option.spec != nullptr && option.spec->name == pattern) found.push_back(option);
  }
  return found;
}

bool Options::wants_help() const { return entries_.empty() || find("help") != nullptr; }
bool Options::wants_version() const { return find("version") != nullptr; }

std::string Options::as_text() const {
  std::string text;
  for (const Option& option : entries_) text += option_line(option) + "\n";
  return text;
}

Options read_options(MPI_Comm comm, const std::vector<std::string>& arguments) {
  std::string packed;
  on_first_rank(comm, [&] {
    const Options options = gather_options(arguments);
    for (const Option& option : options.entries()) {
      for (const std::string& field : {option.name, option.value, option.origin}) packed += field + '\0';
    }
  });
  broadcast(comm, packed);
  std::size_t from = 0;
  const auto next_field = [&] {
    std::string field = packed.c_str() + from;
    from += field.size() + 1;
    return field;
  };
  std::vector<Option> entries;
  while (from < packed.size()) entries.push_back({next_field(), next_field(), next_field(), {}});
  return Options(entries);
}

}  // namespace piola
