#pragma once

#include "piola/input/case.hpp"
#include "piola/input/options/options.hpp"

namespace piola {

/// The formula that stands in for -ale_weight.
const char* usual_mesh_weight(Manufactured solution);

/// The options that `given` leaves to Piola and that bear on the equations of its case, `setup`, with the values in
/// force. Given as well, they change nothing, and they keep the case the same if a default changes.
Options usual_options(const Options& given, const Case& setup);

}  // namespace piola
