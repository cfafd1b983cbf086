#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <vector>

#include "piola/input/formulas/formula.hpp"
#include "piola/input/options/option.hpp"

namespace piola {

class Table;

/// For one component, with its definitions written out.
inline constexpr std::size_t max_formula_length = 4000;
/// Of parentheses and definitions together.
inline constexpr std::size_t max_formula_depth = 50;

/// A formula in the parser's own spelling, with no definitions left in it.
struct ExpandedFormula {
  std::string text;
  std::vector<std::shared_ptr<const Table>> tables;  ///< the text calls the n-th as _table(n, t)
  std::vector<std::string> variables;                ///< further ones; the text calls the n-th _vn
  std::vector<std::string> known_names;              ///< all others that it might have used, for messages
};

/// The names of the functions that formulas may call.
const std::vector<std::string>& formula_functions();

/// Throws an input error about `option` for bad syntax or a constant that is not finite.
Formula compile_formula(const ExpandedFormula& expanded, const Option& option);

/// Holds the user's definitions and tables, and compiles options into formulas. Errors are input errors about the
/// option.
class FormulaScope {
 public:
  /// With `open`, every name that is not defined is a further variable; see `Formula::bound_to`.
  enum class Variables : std::uint8_t { space_and_time, mesh_weight, any, open };

  /// `option.label` is the name. Definitions may come in any order.
  void define(const Option& option);
  void add_table(const Option& option, Table table);

  [[nodiscard]] Formula scalar(const Option& option, Variables variables = Variables::space_and_time) const;
  [[nodiscard]] VectorFormula vector(const Option& option, Variables variables = Variables::space_and_time) const;

  /// `option.label` in lower case. Throws unless it can be a new name in formulas.
  [[nodiscard]] std::string claim_name(const Option& option) const;

 private:
  class Expander;

  std::map<std::string, Option> definitions_;
  std::map<std::string, std::shared_ptr<const Table>> tables_;
};

}  // namespace piola
