#include "piola/solver/spaces/block.hpp"

#include <fmt/core.h>
#include <petscdmshell.h>

#include <algorithm>

#include "piola/petsc/check.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/solver/spaces/aggregation.hpp"

namespace piola {
namespace {

constexpr Kinds pressure_kinds = bit_of(Unknown::pressure_trace) | bit_of(Unknown::lumped);
constexpr Kinds solid_kinds = bit_of(Unknown::solid_trace);

const std::vector<Block::Split>& named_splits() {
  static const std::vector<Block::Split> splits{{"solid", solid_kinds},
                                                {"mesh", bit_of(Unknown::mesh)},
                                                {"fluid", bit_of(Unknown::fluid_trace) | pressure_kinds},
                                                {"velocity", velocity_kinds},
                                                {"pressure", pressure_kinds},
                                                {"coupled", velocity_kinds | pressure_kinds},
                                                {"wall", solid_kinds | wetted_bit}};
  return splits;
}

Block& block_of(DM dm) { return *Block::behind(dm); }

PetscErrorCode decompose(DM dm, PetscInt* count, char*** names, IS** rows, DM** parts) {
  return guarded([&] {
    Block& block = block_of(dm);
    const std::vector<Block::Split>& splits = block.splits();
    if (count != nullptr) *count = static_cast<PetscInt>(splits.size());
    if (names != nullptr) check(PetscMalloc1(splits.size(), names));
    if (rows != nullptr) check(PetscMalloc1(splits.size(), rows));
    if (parts != nullptr) check(PetscMalloc1(splits.size(), parts));
    for (std::size_t i = 0; i < splits.size(); ++i) {
      if (names != nullptr) check(PetscStrallocpy(splits[i].name.c_str(), *names + i));
      if (rows != nullptr) (*rows)[i] = block.rows_of(splits[i].kinds).release();
      if (parts != nullptr) (*parts)[i] = shared(block.part(splits[i].kinds).dm()).release();
    }
  });
}

PetscErrorCode regroup(DM dm, PetscInt count, const PetscInt numbers[], IS* rows, DM* part) {
  return guarded([&] {
    Block& block = block_of(dm);
    const Kinds kinds = block.union_of({numbers, static_cast<std::size_t>(count)});
    if (rows != nullptr) *rows = block.rows_of(kinds).release();
    if (part != nullptr) *part = shared(block.part(kinds).dm()).release();
  });
}

PetscErrorCode subdivide(DM dm, PetscInt* count, char*** names, IS** inner, IS** outer, DM** parts) {
  return guarded([&] {
    std::vector<Subdomain> pieces = block_of(dm).subdomains();
    *count = static_cast<PetscInt>(pieces.size());
    if (names != nullptr) *names = nullptr;
    if (parts != nullptr) *parts = nullptr;
    check(PetscMalloc1(pieces.size(), inner));
    check(PetscMalloc1(pieces.size(), outer));
    for (std::size_t i = 0; i < pieces.size(); ++i) {
      (*inner)[i] = pieces[i].inner.release();
      (*outer)[i] = pieces[i].outer.release();
    }
  });
}

PetscErrorCode coarsen(DM dm, MPI_Comm /*comm*/, DM* coarse) {
  return guarded([&] {
    const Block* coarser = block_of(dm).coarser();
    if (coarser == nullptr)
      throw input_error("-pc_mg_levels: this mesh does not have that many levels. Ask for fewer.");
    *coarse = shared(coarser->dm()).release();
  });
}

PetscErrorCode interpolate(DM coarse, DM /*fine*/, Mat* interpolation, Vec* scale) {
  return guarded([&] {
    *interpolation = shared(block_of(coarse).interpolation()).release();
    if (scale != nullptr) *scale = nullptr;
  });
}

}  // namespace

Block::Block(Space space, bool nested, MatrixSource matrix) : space_(std::move(space)), matrix_(std::move(matrix)) {
  check(DMShellCreate(space_.comm(), dm_.out()));
  check(DMShellSetContext(dm_, this));
  check(DMShellSetCreateFieldDecomposition(dm_, decompose));
  check(DMShellSetCreateSubDM(dm_, regroup));
  check(DMShellSetCreateDomainDecomposition(dm_, subdivide));
  check(DMShellSetCoarsen(dm_, coarsen));
  check(DMShellSetCreateInterpolation(dm_, interpolate));
  const bool saddle = nested && (space_.kinds() & pressure_kinds) != 0;
  choose_splits(saddle ? std::vector<std::string>{"velocity", "pressure", "mesh"}
                       : std::vector<std::string>{"solid", "mesh", "fluid"},
                "");
}

Block* Block::behind(DM dm) {
  PetscBool shell = PETSC_FALSE;
  check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(dm), DMSHELL, &shell));
  void* block = nullptr;
  if (shell == PETSC_TRUE) check(DMShellGetContext(dm, &block));
  return static_cast<Block*>(block);
}

void Block::choose_splits(const std::vector<std::string>& names, const std::string& option) {
  splits_.clear();
  Kinds covered = 0;
  for (const std::string& name : names) {
    const auto split = std::ranges::find(named_splits(), name, &Split::name);
    if (split == named_splits().end() || std::ranges::count(names, name) > 1) {
      throw input_error(
          fmt::format("{}: '{}' is unknown or repeated. List some of solid, mesh, fluid, velocity, "
                      "pressure, coupled and wall, each once.",
                      option, name));
    }
    if ((split->kinds & space_.free_kinds()) == 0) continue;
    splits_.push_back(*split);
    covered |= split->kinds;
  }
  for (const Split& split : named_splits()) {
    if ((split.kinds & space_.free_kinds() & ~covered) == 0) continue;
    throw input_error(fmt::format("{}: no block holds all of the {}. Add it to the list.", option, split.name));
  }
  // PETSc needs two splits at least, and fixed unknowns need one too.
  if (splits_.size() < 2 || (space_.kinds() & ~covered) != 0) splits_.push_back({"rest", ~(covered | wetted_bit)});
}

Kinds Block::union_of(std::span<const PetscInt> numbers) const {
  Kinds kinds = 0;
  for (const PetscInt number : numbers) {
    if (number < 0 || number >= std::ssize(splits_)) {
      throw input_error(
          fmt::format("-pc_fieldsplit_N_fields: there is no field {}. Use 0 to {}, or name the blocks with "
                      "-pc_fieldsplit_blocks.",
                      number, splits_.size() - 1));
    }
    kinds |= splits_[number].kinds;
  }
  return kinds;
}

Block& Block::part(Kinds kinds) {
  std::unique_ptr<Block>& part = parts_[kinds];
  if (part) return *part;
  part = std::make_unique<Block>(Space(space_, kinds), true, [this, kinds] {
    const Owned<IS> rows = rows_of(kinds);
    Owned<Mat> block;
    check(MatCreateSubMatrix(matrix_(), rows, rows, MAT_INITIAL_MATRIX, block.out()));
    return block;
  });
  return *part;
}

Owned<IS> Block::rows_of(Kinds kinds) {
  const Block& block = part(kinds);
  const Space& space = block.space();
  Owned<IS> rows = space_.rows_of(kinds, space.block_size());
  if (space.block_size() > 1) check(PetscObjectCompose(rows.object(), "nearnullspace", space.rigid_motions().object()));
  check(PetscObjectCompose(rows.object(), "pmat", reinterpret_cast<PetscObject>(block.own_matrix)));
  set_block_use(rows, &block.use);
  return rows;
}

std::vector<Subdomain> Block::subdomains() const {
  const double size = real_option("pc_asm_subdomain_size", 4000);
  if (!(size >= 1 && size <= 1e9)) throw input_error("-pc_asm_subdomain_size: give a number of rows from 1 to 1e9.");
  return cut_into_subdomains(space_, matrix_(), static_cast<PetscInt>(size));
}

Block& Block::adopt(Coarsening coarse) {
  coarser_ = std::make_unique<Block>(std::move(coarse.space), true, [this] {
    Owned<Mat> product;
    check(MatPtAP(matrix_(), coarser_->interpolation_, MAT_INITIAL_MATRIX, 2, product.out()));
    return product;
  });
  coarser_->interpolation_ = std::move(coarse.interpolation);
  return *coarser_;
}

Block* Block::coarser() {
  if (!coarser_ && space_.level() == 0) adopt(vertex_space(space_));
  if (!coarser_ && space_.level() == 1) {
    Block* finer = this;
    for (Coarsening& coarse : aggregate_spaces(space_, matrix_())) finer = &finer->adopt(std::move(coarse));
  }
  return coarser_.get();
}

}  // namespace piola
