#include "piola/input/options/option_names.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <initializer_list>
#include <string_view>

#include "piola/input/suggest.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

/// A name in the table, cut at its placeholder.
struct Pattern {
  const OptionSpec* spec;
  std::string before, after;
  bool has_label;
};

Pattern pattern_of(const OptionSpec& spec) {
  for (const std::string_view placeholder : {"<g>", "NAME"}) {
    const std::size_t at = spec.name.find(placeholder);
    if (at != std::string::npos)
      return {&spec, spec.name.substr(0, at), spec.name.substr(at + placeholder.size()), true};
  }
  return {&spec, spec.name, "", false};
}

const std::vector<Pattern>& patterns() {
  static const std::vector<Pattern> all = [] {
    std::vector<Pattern> list;
    for (const OptionSection& section : option_table()) {
      if (section.role == OptionSection::Role::remark) continue;
      for (const OptionSpec& spec : section.options) list.push_back(pattern_of(spec));
    }
    return list;
  }();
  return all;
}

std::string without_alias(const std::string& name) {
  if (name == "dm_plex_filename") return "mesh";
  if (name == "ts_time_step") return "ts_dt";
  if (name == "ts_final_time") return "ts_max_time";
  if (name == "options_file_yaml") return "options_file";
  if (name == "h") return "help";
  return name;
}

bool is_one_of(const std::string& word, std::initializer_list<std::string_view> words) {
  return std::ranges::find(words, word) != words.end();
}

std::string first_word_of(const std::string& name) { return name.substr(0, name.find('_')); }

bool begins_like_ours(const std::string& name) {
  const std::string start = first_word_of(name) + "_";
  return std::ranges::any_of(patterns(),
                             [&start](const Pattern& pattern) { return pattern.before.starts_with(start); });
}

/// Our names, with each run of the words of `name` tried as the label.
std::vector<std::string> names_to_suggest(const std::string& name) {
  const std::vector<std::string> words = split_at(replaced(name, "-", "_"), '_');
  std::vector<std::string> names;
  for (const Pattern& pattern : patterns()) {
    if (!pattern.has_label) names.push_back(pattern.before);
  }
  const bool first_word_is_right = begins_like_ours(name);
  for (const Pattern& pattern : patterns()) {
    if (first_word_is_right && first_word_of(pattern.before) != first_word_of(name)) continue;
    const auto count = static_cast<std::ptrdiff_t>(words.size());
    const std::ptrdiff_t last = count - std::ranges::count(pattern.after, '_');
    const std::ptrdiff_t usual_first = std::ranges::count(pattern.before, '_');
    for (const std::ptrdiff_t first : {usual_first, usual_first - 1}) {
      if (!pattern.has_label || first < 1 || first >= last) continue;
      names.push_back(pattern.before + joined({words.begin() + first, words.begin() + last}, "_") + pattern.after);
    }
  }
  return names;
}

/// For a name that is one of ours with a part missing or a group too many.
std::optional<std::string> advice_on_form(const std::string& name) {
  std::vector<std::string> longer;
  for (const auto& [spec, before, after, has_label] : patterns()) {
    if (has_label && after.empty() && (name == before || name + "_" == before)) {
      return fmt::format(" Write -{} {}, with your own {}.", spec->name, spec->value,
                         spec->name.ends_with('>') ? "group for <g>" : "NAME");
    }
    if (spec->value == "GROUPS" && name.starts_with("bc_") && name.starts_with(before + "_")) {
      return fmt::format(" Did you mean -{} {}?", before, name.substr(before.size() + 1));
    }
    if (!has_label && (before.ends_with("_" + name) || before.starts_with(name + "_"))) longer.push_back("-" + before);
  }
  if (longer.empty()) return std::nullopt;
  return " Did you mean " + joined(longer, " or ") + "?";
}

const std::vector<std::string>& common_petsc_options() {
  static const std::vector<std::string> names = split_at(
      "snes_monitor snes_rtol snes_atol snes_stol snes_max_it snes_type snes_view snes_converged_reason snes_ksp_ew "
      "snes_linesearch_type snes_linesearch_monitor snes_lag_jacobian snes_lag_preconditioner snes_test_jacobian "
      "snes_lag_jacobian_persists snes_lag_preconditioner_persists ksp_type ksp_rtol ksp_atol ksp_max_it ksp_monitor "
      "ksp_monitor_true_residual ksp_converged_reason ksp_view ksp_gmres_restart pc_type pc_fieldsplit_type "
      "pc_hypre_type pc_factor_mat_solver_type ts_monitor ts_view ts_adapt_type ts_adapt_monitor ts_adapt_dt_min "
      "ts_adapt_dt_max ts_rtol ts_atol ts_max_reject log_view memory_view options_left options_view",
      ' ');
  return names;
}

/// A suggestion for a PETSc option, which may have a solver's prefix.
std::string petsc_suggestion(const std::string& name) {
  for (std::size_t from = 0; from < name.size(); from = std::min(name.find('_', from), name.size()) + 1) {
    const auto match = closest_match(name.substr(from), common_petsc_options());
    if (!match || edit_distance(*match, name.substr(from)) > 2) continue;
    if (*match != name.substr(from)) return fmt::format(" (did you mean -{}{}?)", name.substr(0, from), *match);
    for (const char* split : {"fluid_", "solid_", "mesh_"}) {
      if (name.starts_with(split)) return fmt::format(" (did you mean -fieldsplit_{}?)", name);
    }
    break;
  }
  return "";
}

}  // namespace

std::optional<OptionMatch> match_option(const std::string& name) {
  const std::string lower = without_alias(lower_case(name));
  std::optional<OptionMatch> best;
  for (const auto& [spec, before, after, has_label] : patterns()) {
    if (!has_label && lower == before) return OptionMatch{spec, ""};
    const std::size_t fixed = before.size() + after.size();
    if (!has_label || lower.size() <= fixed || !lower.starts_with(before) || !lower.ends_with(after)) continue;
    if (!best || lower.size() - fixed < best->label.size())
      best = {spec, name.substr(before.size(), name.size() - fixed)};
  }
  return best;
}

std::string spelled_out(const OptionSpec& spec, const std::string& label) {
  const Pattern pattern = pattern_of(spec);
  return pattern.before + label + pattern.after;
}

bool looks_like_petsc_option(const std::string& name) {
  const std::vector<std::string> words = split_at(lower_case(name), '_');
  if (words.size() == 1) return is_one_of(words[0], {"info", "malloc"});
  return is_one_of(words[0], {"log", "options", "malloc", "memory", "fp", "on", "fieldsplit", "petscpartitioner"}) ||
         std::any_of(words.begin(), words.end() - 1, [](const std::string& word) {
           return is_one_of(word, {"ts", "snes", "ksp", "pc", "mat", "vec", "dm", "sf", "mg", "viewer"});
         });
}

std::optional<std::string> complaint_about_name(const std::string& name) {
  const std::string lower = lower_case(name);
  const std::string unknown = "there is no such option.";
  std::vector<std::string> candidates = names_to_suggest(lower);
  // With any label after it, a first word as short as ode is within a typo of PETSc's prefixes, such as dm and on.
  if (looks_like_petsc_option(lower) && !begins_like_ours(lower)) {
    std::erase_if(candidates, [](const std::string& candidate) { return candidate.starts_with("ode_"); });
  }
  const auto closest = closest_match(lower, candidates);
  const std::string suggestion = closest ? " Did you mean -" + *closest + "?" : "";
  if (looks_like_petsc_option(lower) && !lower.starts_with("bc_")) {
    const bool is_typo = closest && edit_distance(lower, *closest) <= (closest->size() < 10 ? 1U : 2U);
    return is_typo ? std::optional(unknown + suggestion) : std::nullopt;
  }
  if (const auto advice = advice_on_form(lower)) return unknown + *advice;
  if (closest) return unknown + suggestion;
  if (std::ranges::all_of(lower, is_name_character) && !begins_like_ours(lower)) return std::nullopt;
  return unknown + " piola -help lists them all.";
}

std::string unused_options_warning(const std::vector<std::string>& unused) {
  std::vector<std::string> names;
  for (const std::string& given : unused) {
    const std::string name = lower_case(given);
    const bool read_at_the_end =
        is_one_of(name, {"options_left", "options_view", "log_view", "log_view_memory", "memory_view", "malloc_view",
                         "malloc_dump", "objects_dump", "citations", "ts_view", "ts_view_solution",
                         "ts_converged_reason", "no_signal_handler"});
    if (!read_at_the_end) names.push_back(fmt::format("-{}{}", name, petsc_suggestion(name)));
  }
  if (names.empty()) return "";
  return "Nothing has used " + joined(names) +
         ". Check the spelling and the prefix; -snes_view shows the solvers in use.";
}

}  // namespace piola
