#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace piola {

/// One row of the table behind the parser, -help and docs/options.md.
struct OptionSpec {
  std::string name;   ///< without the dash; `<g>` stands for a group and `NAME` for a name of the user's
  std::string value;  ///< such as EXPR, FILE or "flat|developed"; empty for a switch
  std::string meaning;
  std::string fallback{};  ///< the default, in words

  [[nodiscard]] bool takes_formula() const { return value == "EXPR" || value == "VECTOR" || value == "K,C"; }
  [[nodiscard]] bool takes_path() const { return value.starts_with("FILE") || value == "DIR"; }
};

struct OptionSection {
  enum class Role : std::uint8_t {
    listed,    ///< ours, each with a row in -help
    unlisted,  ///< ours, and covered by a row elsewhere
    remark     ///< rows in -help that the parser does not use
  };
  std::string title;
  std::vector<OptionSpec> options;
  Role role = Role::listed;
};

const std::vector<OptionSection>& option_table();

/// What -help prints.
std::string help_text();

}  // namespace piola
