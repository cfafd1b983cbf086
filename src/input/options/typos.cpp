#include "piola/input/options/typos.hpp"

#include <algorithm>
#include <set>

#include "piola/input/formulas/formula_scope.hpp"
#include "piola/input/options/option_names.hpp"
#include "piola/input/suggest.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

using NameSet = std::set<std::string>;

NameSet names_in_formulas(const Options& options) {
  NameSet names{"x", "y", "z", "t", "pi", "distance", "volume"};
  for (const char* pattern : {"define_NAME", "table_NAME", "ode_NAME"}) {
    for (const Option& option : options.find_all(pattern)) names.insert(lower_case(option.label));
  }
  for (const Option& option : options.find_all("flux_NAME")) {
    for (const char* column : {"_q", "_p"}) names.insert(lower_case(option.label) + column);
  }
  return names;
}

void refuse_option_in_formula(const Option& option, const NameSet& known) {
  const std::vector<std::string> words = split_at(plain_signs(option.value), ' ');
  char before = ',';
  for (const std::string& word : words) {
    const std::size_t dashes = std::min(word.find_first_not_of('-'), word.size());
    const std::string name = lower_case(word.substr(dashes, word.find('=', dashes) - dashes));
    if (dashes > 0 && (is_name_character(before) || before == ')') && name.size() > 2 && is_letter(name.front()) &&
        std::ranges::all_of(name, is_name_character) && !known.contains(name) &&
        std::ranges::count(formula_functions(), name) == 0 && !match_option(name)) {
      if (const auto complaint = complaint_about_name(name))
        throw option_error({name, "", option.origin, {}}, *complaint);
    }
    if (!word.empty()) before = word.back();
  }
}

/// Beside -ode_p, for example, -ode_p_intial would otherwise define a second unknown.
void refuse_mistyped_ending(const Options& options, const std::string& pattern, const std::string& ending) {
  for (const Option& option : options.find_all(pattern)) {
    const std::size_t at = option.name.rfind('_') + 1;
    const std::string word = lower_case(option.name.substr(at));
    const bool is_close = edit_distance(word, ending) <= 2 || (word.size() >= 4 && ending.starts_with(word));
    if (!is_close || options.find(option.name.substr(0, at - 1)) == nullptr) continue;
    throw option_error(option, "there is no such option. Did you mean -" + option.name.substr(0, at) + ending + "?");
  }
}

}  // namespace

void refuse_typos(const Options& options) {
  const NameSet known = names_in_formulas(options);
  for (const Option& option : options.entries()) {
    if (option.spec != nullptr && option.spec->takes_formula()) refuse_option_in_formula(option, known);
    if (option.spec == nullptr && known.contains(option.name)) {
      throw option_error(option,
                         "this reads as an option, but formulas know its name. Put quotes around the whole formula, "
                         "on one line.");
    }
  }
  refuse_mistyped_ending(options, "table_NAME", "period");
  refuse_mistyped_ending(options, "table_NAME", "columns");
  refuse_mistyped_ending(options, "bc_flowrate_<g>", "profile");
  refuse_mistyped_ending(options, "bc_support_<g>", "direction");
  refuse_mistyped_ending(options, "ode_NAME", "initial");
}

}  // namespace piola
