#pragma once

#include <string>

#include "piola/system/model.hpp"

namespace piola {

/// Collective. What a run is about to solve: regions, boundaries with their conditions, unknowns, ranks and memory.
std::string summary_text(const Model& model);

}  // namespace piola
