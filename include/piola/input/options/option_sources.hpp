#pragma once

#include <string>
#include <vector>

#include "piola/input/options/option.hpp"

namespace piola {

inline constexpr std::size_t max_name_length = 200;

/// The options of all sources, with the files that they name written out, from the weakest to the strongest:
/// ~/.petscrc, .petscrc and petscrc unless -skip_petscrc is given; PETSC_OPTIONS; PETSC_OPTIONS_YAML; the files that
/// the command line names; the rest of the command line. Empty if there are no `arguments` and nothing names a mesh.
std::vector<Option> gather_options(const std::vector<std::string>& arguments);

}  // namespace piola
