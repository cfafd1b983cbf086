#include "piola/input/formulas/formula_scope.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "piola/input/formulas/table.hpp"
#include "piola/input/suggest.hpp"
#include "piola/input/text.hpp"

namespace piola {
namespace {

using Variables = FormulaScope::Variables;

bool contains(const std::vector<std::string>& names, const std::string& name) {
  return std::ranges::find(names, name) != names.end();
}

std::vector<std::string> names_of(Variables variables) {
  std::vector<std::string> names{"x", "y", "z", "pi"};
  if (variables != Variables::mesh_weight) names.emplace_back("t");
  if (variables == Variables::mesh_weight || variables == Variables::any)
    names.insert(names.end(), {"distance", "volume"});
  return names;
}

std::size_t number_length(std::string_view text) {
  const auto end_of = [text](std::string_view characters, std::size_t from) {
    return std::min(text.find_first_not_of(characters, from), text.size());
  };
  const std::size_t mantissa = end_of("0123456789.", 0);
  if (mantissa == text.size() || std::string_view("eEdD").find(text[mantissa]) == std::string_view::npos)
    return mantissa;
  const std::size_t exponent = std::min(end_of("+-", mantissa + 1), mantissa + 2);
  const std::size_t end = end_of("0123456789", exponent);
  return end > exponent ? end : mantissa;
}

/// Numbers, names and operators.
std::vector<std::string> tokens_of(const Option& option) {
  const std::string text = replaced(replaced(plain_signs(option.value), "\u00B2", "^2 "), "\u00B3", "^3 ");
  std::vector<std::string> tokens;
  for (std::string_view rest = text; !rest.empty();) {
    const char c = rest.front();
    std::size_t length = 1;
    if (is_digit(c) || c == '.') {
      length = number_length(rest);
    } else if (is_letter(c)) {
      length = std::ranges::find_if_not(rest, is_name_character) - rest.begin();
    } else if (contains({"**", "<=", ">=", "==", "!=", "&&", "||"}, std::string(rest.substr(0, 2)))) {
      length = 2;
    } else if (!is_blank(c) && std::string_view("+-*/^()<>?:,").find(c) == std::string_view::npos) {
      while (length < rest.size() && (rest[length] & 0xC0) == 0x80) ++length;
      throw option_error(option,
                         fmt::format("a formula cannot hold {}. It has + - * / ^ ( ), comparisons such as == and <, "
                                     "&&, || and a ? b : c.",
                                     rest.substr(0, length)));
    }
    if (!is_blank(c)) tokens.emplace_back(rest.starts_with("**") ? "^" : rest.substr(0, length));
    rest.remove_prefix(length);
  }
  return tokens;
}

using Tokens = std::vector<std::string>;

/// Splits at the commas outside parentheses. A whole vector may stand in one pair of them.
std::vector<Tokens> components_of(const Option& option) {
  const auto split = [&option](const Tokens& tokens) {
    std::vector<Tokens> components(1);
    int depth = 0;
    for (const std::string& token : tokens) {
      depth += static_cast<int>(token == "(") - static_cast<int>(token == ")");
      if (depth < 0) throw option_error(option, "a ) has no ( before it.");
      if (depth == 0 && token == ",") {
        components.emplace_back();
      } else {
        components.back().push_back(token);
      }
    }
    if (depth > 0) throw option_error(option, "a ( is not closed.");
    return components;
  };
  const Tokens tokens = tokens_of(option);
  int depth = 0;
  const auto first_closed = std::ranges::find_if(tokens, [&depth](const std::string& token) {
    depth += static_cast<int>(token == "(") - static_cast<int>(token == ")");
    return depth <= 0;
  });
  const bool wrapped = tokens.size() > 2 && first_closed == tokens.end() - 1;
  std::vector<Tokens> components = split(wrapped ? Tokens(tokens.begin() + 1, tokens.end() - 1) : tokens);
  if (std::ranges::any_of(components, &Tokens::empty))
    throw option_error(option, "a formula is missing. Write 0 for none.");
  return components;
}

Tokens only_component_of(const Option& option) {
  std::vector<Tokens> components = components_of(option);
  if (components.size() > 1)
    throw option_error(option, "expected one formula, not a vector. Write decimals with a point.");
  return std::move(components.front());
}

bool is_operand(const std::string& token) { return is_name_character(token.front()) || token.front() == '.'; }

/// 0 < x < 1 would compare the truth of 0 < x with 1.
void refuse_chained_comparisons(const Tokens& tokens, const Option& option) {
  std::vector<int> comparisons(1);  // in each pair of parentheses that is open
  for (const std::string& token : tokens) {
    if (token == "(") comparisons.push_back(0);
    if (token == ")") comparisons.pop_back();
    if (contains({"&&", "||", "?", ":", ","}, token)) comparisons.back() = 0;
    if (contains({"<", ">", "<=", ">=", "==", "!="}, token) && ++comparisons.back() > 1)
      throw option_error(option, "comparisons do not chain. Write a < x && x < b.");
  }
}

}  // namespace

/// Writes out the definitions in one formula and checks its names.
class FormulaScope::Expander {
 public:
  Expander(const FormulaScope& scope, const Option& option, Variables variables)
      : scope_(scope), option_(option), variables_(names_of(variables)), is_open_(variables == Variables::open) {
    result_.known_names = variables_;
    for (const auto& entry : scope_.definitions_) result_.known_names.push_back(entry.first);
    for (const auto& entry : scope_.tables_) result_.known_names.push_back(entry.first);
  }

  Formula compile(const Tokens& tokens) {
    append(tokens, option_);
    return compile_formula(result_, option_);
  }

 private:
  /// `owner` is the option in which the tokens stand.
  void append(const Tokens& tokens, const Option& owner) {
    if (contains(tokens, "t") && contains(tokens, "T")) {
      throw option_error(owner, "letter case is ignored, so T is the time t. Give it another name with -define_NAME.");
    }
    refuse_chained_comparisons(tokens, owner);
    for (std::size_t i = 0; i < tokens.size(); ++i) {
      const std::string& token = tokens[i];
      const std::string next = i + 1 < tokens.size() ? tokens[i + 1] : "";
      const bool is_call = is_letter(token.front()) && append_name(token, next, owner);
      if (!is_letter(token.front())) append_symbol(token, owner);
      const bool ends_operand = !is_call && (is_operand(token) || token == ")");
      if (ends_operand && !next.empty() && (is_operand(next) || next == "(")) {
        throw option_error(owner,
                           fmt::format("an operator is missing between {} and {}. Write * for a product, and a comma "
                                       "between components.",
                                       abridged(token), abridged(next)));
      }
      if (result_.text.size() > max_formula_length) {
        throw option_error(option_, fmt::format("with its definitions written out, the formula is over the limit of {} "
                                                "characters. Put long data in a table.",
                                                max_formula_length));
      }
    }
  }

  void append_symbol(const std::string& token, const Option& owner) {
    if (is_operand(token)) {
      const auto number = parse_number(token);
      if (!number)
        throw option_error(owner, abridged(token) + " is not a number within the range of double precision.");
      result_.text += fmt::format("{}", *number);
      return;
    }
    result_.text += token;
    if (token == ")") --depth_;
    if (token != "(") return;
    result_.text += std::exchange(first_argument_, "");
    if (++depth_ > max_formula_depth) {
      throw option_error(option_,
                         fmt::format("parentheses and definitions nest past the limit of {} levels. Simplify the "
                                     "formula.",
                                     max_formula_depth));
    }
  }

  /// True for a function or a table.
  bool append_name(const std::string& token, const std::string& next, const Option& owner) {
    const std::string name = lower_case(token);
    if (contains(variables_, name)) {
      result_.text += name;
      return false;
    }
    if (const auto definition = scope_.definitions_.find(name); definition != scope_.definitions_.end()) {
      append_definition(name, definition->second);
      return false;
    }
    const auto table = scope_.tables_.find(name);
    if (table == scope_.tables_.end() && !contains(formula_functions(), name)) {
      if (!is_open_ || next == "(") throw unknown_name(token, owner);
      std::vector<std::string>& further = result_.variables;
      if (!contains(further, name)) further.push_back(name);
      result_.text += fmt::format("_v{}", std::ranges::find(further, name) - further.begin());
      return false;
    }
    if (next != "(")
      throw option_error(owner, fmt::format("{0} is a function. Write its argument, as in {0}(t).", token));
    if (table == scope_.tables_.end()) {
      result_.text += name;
    } else {
      result_.text += "_table";
      first_argument_ = fmt::format("{},", result_.tables.size());
      result_.tables.push_back(table->second);
    }
    return true;
  }

  void append_definition(const std::string& name, const Option& definition) {
    if (contains(open_definitions_, name)) {
      throw option_error(definition, fmt::format("the definition uses itself: {} -> {}. Break the circle.",
                                                 joined(open_definitions_, " -> "), name));
    }
    open_definitions_.push_back(name);
    append_symbol("(", definition);
    append(only_component_of(definition), definition);
    append_symbol(")", definition);
    open_definitions_.pop_back();
  }

  [[nodiscard]] Failure unknown_name(const std::string& token, const Option& owner) const {
    if (lower_case(token) == "t") return option_error(option_, "the mesh's weight cannot depend on t.");
    if (contains(names_of(Variables::any), lower_case(token)))
      return option_error(option_, "only -ale_weight knows " + token + ".");
    std::vector<std::string> known = result_.known_names;
    const std::string names = abridged(joined(known));
    known.insert(known.end(), formula_functions().begin(), formula_functions().end());
    return option_error(owner, fmt::format("{} is not defined.{} Formulas know {}; add a name with -define_NAME.",
                                           abridged(token), did_you_mean(token, known), names));
  }

  const FormulaScope& scope_;
  const Option& option_;
  std::vector<std::string> variables_, open_definitions_;
  bool is_open_;
  std::string first_argument_;
  std::size_t depth_ = 0;
  ExpandedFormula result_;
};

std::string FormulaScope::claim_name(const Option& option) const {
  std::string name = lower_case(option.label);
  if (!is_letter(name.front()) || !std::ranges::all_of(name, is_name_character)) {
    throw option_error(option, "a name for formulas begins with a letter and has only letters a to z, digits and _.");
  }
  if (contains(names_of(Variables::any), name) || contains(formula_functions(), name) || definitions_.contains(name) ||
      tables_.contains(name)) {
    throw option_error(option, "formulas already know " + name + ", in any letter case. Choose another name.");
  }
  return name;
}

void FormulaScope::define(const Option& option) { definitions_.emplace(claim_name(option), option); }

void FormulaScope::add_table(const Option& option, Table table) {
  tables_.emplace(claim_name(option), std::make_shared<const Table>(std::move(table)));
}

Formula FormulaScope::scalar(const Option& option, Variables variables) const {
  return Expander(*this, option, variables).compile(only_component_of(option));
}

VectorFormula FormulaScope::vector(const Option& option, Variables variables) const {
  const std::vector<Tokens> components = components_of(option);
  if (components.size() > 3) {
    throw option_error(
        option, fmt::format("a vector has 2 or 3 components, not {}. Write decimals with a point.", components.size()));
  }
  VectorFormula result;
  for (const Tokens& tokens : components) {
    result.components.push_back(Expander(*this, option, variables).compile(tokens));
  }
  return result;
}

}  // namespace piola
