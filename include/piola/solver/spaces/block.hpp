#pragma once

#include <petscdm.h>

#include <functional>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "piola/solver/blocked/block_view.hpp"
#include "piola/solver/spaces/coarse_space.hpp"
#include "piola/solver/spaces/subdomains.hpp"

namespace piola {

/// A node of the tree that PCFIELDSPLIT and PCMG walk. Its DM answers their requests for splits and coarse levels, and
/// it owns what they get. All calls are collective.
class Block {
 public:
  struct Split {
    std::string name;
    Kinds kinds;
  };

  /// Gives the block's matrix as it is now. Only aggregates and subdomains ask for it.
  using MatrixSource = std::function<Owned<Mat>()>;

  /// `nested` for all but the condensed system itself.
  Block(Space space, bool nested, MatrixSource matrix);
  Block(const Block&) = delete;
  Block& operator=(const Block&) = delete;

  /// The block that a DM stands for, or null.
  static Block* behind(DM dm);

  [[nodiscard]] DM dm() const { return dm_; }
  [[nodiscard]] const Space& space() const { return space_; }

  /// Replaces the usual splits by named ones, which may overlap. Those without free unknowns are left out. Throws an
  /// input error, quoting `option`, for an unknown name or a field that none of them covers.
  void choose_splits(const std::vector<std::string>& names, const std::string& option);
  [[nodiscard]] const std::vector<Split>& splits() const { return splits_; }
  /// The kinds in some of the splits, by their numbers.
  [[nodiscard]] Kinds union_of(std::span<const PetscInt> numbers) const;

  Block& part(Kinds kinds);
  /// The rows of a part, with its block size and its rigid motions.
  Owned<IS> rows_of(Kinds kinds);
  /// For -pc_asm_dm_subdomains.
  [[nodiscard]] std::vector<Subdomain> subdomains() const;
  /// Null at the coarsest level.
  Block* coarser();
  /// From this coarse level to the finer one.
  [[nodiscard]] Mat interpolation() const { return interpolation_; }

  /// How its parent's view hands out its matrix.
  BlockUse use;
  /// Null, or the matrix that its preconditioner gets in place of its block of the condensed system.
  Mat own_matrix = nullptr;

 private:
  Block& adopt(Coarsening coarse);

  Space space_;
  MatrixSource matrix_;
  std::vector<Split> splits_;
  std::map<Kinds, std::unique_ptr<Block>> parts_;
  std::unique_ptr<Block> coarser_;
  Owned<Mat> interpolation_;
  Owned<DM> dm_;
};

}  // namespace piola
