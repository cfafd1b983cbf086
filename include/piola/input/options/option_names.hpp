#pragma once

#include <optional>
#include <string>
#include <vector>

#include "piola/input/options/option_table.hpp"

// Tells our options from PETSc's, and both from typos.

namespace piola {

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

/// The warning about PETSc options, named without the dash, that nothing has read. Empty if there is nothing to say.
std::string unused_options_warning(const std::vector<std::string>& unused);

}  // namespace piola
