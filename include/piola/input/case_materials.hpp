#pragma once

#include <string>
#include <vector>

#include "piola/input/case.hpp"
#include "piola/input/options.hpp"

namespace piola {

/// Sets `setup.fluid` and `setup.solids`, given `setup.manufactured`. Returns warnings about options without effect.
std::vector<std::string> read_materials(const Options& options, Case& setup);

}  // namespace piola
