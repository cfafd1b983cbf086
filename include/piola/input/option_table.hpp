#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace piola {

/// One row of the table behind the parser, -help and docs/options.md.
struct OptionSpec {
  std::string name;   ///< without the dash; `<g>` stands for a group and `NAME` for a name of the user's
  std::string value;  ///< such as EXPR, FILE or "flat|developed"; empty for a switch
  std::string meaning;
  std::string fallback{};  ///< the default, in words

  [[nodiscard]] bool takes_formula() const { return value == "EXPR" || value == "VECTOR"; }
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

struct OptionMatch {
  const OptionSpec* spec;
  std::string label;  ///< what stands for `<g>` or `NAME`, in the user's letter case
};

/// The option of ours that `name` spells, in any letter case or by an alias.
std::optional<OptionMatch> match_option(const std::string& name);

/// The option's name with `label` filled in.
std::string spelled_out(const OptionSpec& spec, const std::string& label);

/// True if `name` is built like one of PETSc's. Only PETSc can tell whether it is one.
bool looks_like_petsc_option(const std::string& name);

/// For a name that is not ours: what is wrong with it, or none if it should go to PETSc.
std::optional<std::string> complaint_about_name(const std::string& name);

}  // namespace piola
