#pragma once

namespace piola {

/// Adds `frontal`, `blockilu` and `pieces` to PETSc's types of preconditioner. It may be called more than once.
void register_blocked_types();

}  // namespace piola
