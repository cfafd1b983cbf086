#pragma once

#include <filesystem>
#include <string>

#include "piola/petsc/errors.hpp"

namespace piola {

struct OptionSpec;

/// One option as the user gave it.
struct Option {
  std::string name;                 ///< without the dash
  std::string value;                ///< may be empty
  std::string origin;               ///< "file:line"; empty for the command line
  std::filesystem::path directory;  ///< what a relative path in the value starts from

  const OptionSpec* spec = nullptr;  ///< set by `Options`; null for one of PETSc's
  std::string label{};               ///< set by `Options`: the user's part of a name such as probe_NAME
};

/// The input error "file:line: -name value: complaint".
Failure option_error(const Option& option, const std::string& complaint);

}  // namespace piola
