#pragma once

#include "piola/input/case.hpp"
#include "piola/input/options/options.hpp"

namespace piola {

/// The default of -ale_weight.
const char* usual_mesh_weight(const Case& setup);

/// The defaults in force for the options that `given` leaves out and that affect the equations. run.opts records them,
/// so that it reruns the same case even if a default changes.
Options usual_options(const Options& given, const Case& setup);

}  // namespace piola
