#pragma once

#include <memory>

#include "piola/system/model.hpp"
#include "piola/system/terms/term.hpp"

namespace piola {

/// `term`, with the Layout's images eliminated from its Jacobian. An image is R times its original, so a block K
/// becomes
///
///     Q^T K Q,    where Q is block diagonal, with R for the nodes that are images and the identity for all else,
///
/// and the elements list the originals. The residual stays as it is, for Layout::sum_vector_ghosts to complete. On a
/// rank without images it returns `term` itself. The model must outlive it.
std::shared_ptr<Term> without_images(std::shared_ptr<Term> term, const Model& model);

}  // namespace piola
