#pragma once

#include <petscmat.h>

#include <memory>
#include <vector>

#include "piola/petsc/owned.hpp"
#include "piola/solver/blocked/tiles.hpp"

// A block view is a MATSHELL that reads some rows and columns of an assembled AIJ matrix in place. It multiplies, forms
// Galerkin products, and gives its blocks as further views, so PCFIELDSPLIT and PCMG copy nothing. PETSc's MATNEST
// cannot serve: the blocks overlap, and a facet's pressure must stay beside its velocity. All calls are collective.

namespace piola {

/// How a view hands out the diagonal block of an index set. Blocks off the diagonal are always views.
struct BlockUse {
  bool copied = true;     ///< as an AIJ matrix, for a preconditioner that cannot read a view
  bool constant = false;  ///< its entries never change, so its preconditioner is set up once
};

/// A view of the whole matrix, which must keep its pattern. With `single` its blocks, which only a preconditioner
/// uses, multiply in single precision. The view itself does so in those of this rank's rows that are `rounded`.
Owned<Mat> create_block_view(Mat matrix, bool single, const std::vector<bool>& rounded = {});

/// Call it on the view of the whole matrix after each assembly.
void refresh_block_view(Mat view);

/// Not collective. `use` must outlive the index set.
void set_block_use(IS rows, const BlockUse* use);

/// The tiles of an AIJ matrix or of a square view. Throws an input error for any other matrix.
std::shared_ptr<const Tiles> tiles_of(Mat matrix);

}  // namespace piola
