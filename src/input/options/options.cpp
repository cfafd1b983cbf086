#include "piola/input/options/options.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "piola/input/options/option_file.hpp"
#include "piola/input/options/option_names.hpp"
#include "piola/input/options/option_sources.hpp"
#include "piola/input/options/paths.hpp"
#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

namespace fs = std::filesystem;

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
  const bool names_formula =
      later.name.starts_with("define_") || later.name.starts_with("table_") || later.name.starts_with("ode_");
  if (names_formula && earlier.label != later.label) {
    throw option_error(later,
                       fmt::format("letter case is ignored, so this is the same name as -{}. Rename one, or spell "
                                   "them alike to override it.",
                                   earlier.name));
  }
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
    const Options options(gather_options(arguments));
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
