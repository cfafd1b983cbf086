#pragma once

#include "piola/input/options/options.hpp"

namespace piola {

/// Throws an input error for typos that show only beside the other options: a mistyped name that was taken for a term
/// of the formula before it, a term that was taken for an option, and a mistyped ending such as _period or _initial.
void refuse_typos(const Options& options);

}  // namespace piola
