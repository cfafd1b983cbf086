#pragma once

#include "piola/input/options/options.hpp"

namespace piola {

/// Throws an input error for the slips that show only beside the other options: a mistyped name that was taken for a
/// term of the formula before it, a term that was taken for an option, and a mistyped _period or _profile.
void refuse_slips(const Options& options);

}  // namespace piola
