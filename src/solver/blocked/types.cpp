#include "piola/solver/blocked/types.hpp"

#include <fmt/core.h>
#include <petsc/private/pcimpl.h>

#include <utility>

#include "piola/petsc/arrays.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/event.hpp"
#include "piola/petsc/matrices.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/solver/blocked/block_view.hpp"
#include "piola/solver/blocked/factors.hpp"
#include "piola/solver/spaces/block.hpp"
#include "piola/solver/spaces/pieces.hpp"

namespace piola {
namespace {

MPI_Comm comm_of(PC pc) { return PetscObjectComm(reinterpret_cast<PetscObject>(pc)); }

std::string prefixed(PC pc, const char* name) {
  const char* prefix = nullptr;
  check(PCGetOptionsPrefix(pc, &prefix));
  return fmt::format("{}{}", prefix != nullptr ? prefix : "", name);
}

bool wants_single(PC pc) {
  const std::string option = prefixed(pc, "pc_frontal_precision");
  const std::string precision = find_option(option).value_or("double");
  if (precision == "single" || precision == "double") return precision == "single";
  throw input_error(fmt::format("-{} {}: give single or double.", option, precision));
}

std::vector<std::vector<PetscInt>> pieces_for(PC pc) {
  const std::string option = prefixed(pc, "pc_pieces_cells");
  const double cells = real_option(option, usual_piece_cells);
  if (!(cells >= 1 && cells <= 1e9))
    throw input_error(fmt::format("-{}: give a number of cells from 1 to 1e9.", option));
  const Block* block = pc->dm != nullptr ? Block::behind(pc->dm) : nullptr;
  if (block == nullptr || block->space().level() > 0) {
    throw input_error(fmt::format("-{} pieces: this works on the traces only. Use asm here.", prefixed(pc, "pc_type")));
  }
  return cut_into_pieces(block->space(), static_cast<PetscInt>(cells));
}

enum class Method { frontal, block_ilu, pieces };
constexpr std::array<const char*, 3> event_names{"Frontal", "BlockILU", "Pieces"};

/// What stands behind a PC of any of these types.
struct Blocked {
  static Blocked& of(PC pc) { return *static_cast<Blocked*>(pc->data); }

  void set_up(PC pc) {
    const Event::Scope scope(factorising);
    if (!factors || pc->flag != SAME_NONZERO_PATTERN) {
      single = method != Method::frontal || wants_single(pc);
      factors.reset();
      const std::shared_ptr<const Tiles> tiles = tiles_of(pc->pmat);
      if (method == Method::frontal) factors = make_frontal_lu(tiles, single);
      if (method == Method::block_ilu) factors = make_block_ilu(tiles);
      if (method == Method::pieces) factors = make_piece_solves(*tiles, pieces_for(pc));
      // A view fetches the ghosts' rows itself, once for all its blocks.
      if (!is_of_type(pc->pmat, MATSHELL)) own_tiles = tiles;
    } else if (own_tiles) {
      own_tiles->fetch_ghost_rows();
    }
    const bool singular = on_any_rank(comm_of(pc), !factors->update());
    check(PCSetFailedReason(pc, singular ? PC_FACTOR_NUMERIC_ZEROPIVOT : PC_NOERROR));
  }

  void view(PC pc, PetscViewer viewer) const {
    PetscBool text = PETSC_FALSE;
    check(PetscObjectTypeCompare(reinterpret_cast<PetscObject>(viewer), PETSCVIEWERASCII, &text));
    if (text == PETSC_FALSE || !factors) return;
    const std::int64_t count = global_count(comm_of(pc), static_cast<std::int64_t>(factors->entry_count()));
    const std::string line = fmt::format("{} entries in {} precision", count, single ? "single" : "double");
    check(PetscViewerASCIIPrintf(viewer, "  %s\n", line.c_str()));
  }

  void reset() {
    factors.reset();
    own_tiles.reset();
  }

  Method method;
  bool single = true;
  std::unique_ptr<Factors> factors{};
  std::shared_ptr<const Tiles> own_tiles{};
  Event factorising{fmt::format("{}Factor", event_names[static_cast<int>(method)])};
  Event solving{fmt::format("{}Solve", event_names[static_cast<int>(method)])};
};

template <Method method>
PetscErrorCode create(PC created) {
  created->ops->setup = [](PC pc) { return guarded([&] { Blocked::of(pc).set_up(pc); }); };
  created->ops->view = [](PC pc, PetscViewer viewer) { return guarded([&] { Blocked::of(pc).view(pc, viewer); }); };
  created->ops->reset = [](PC pc) { return guarded([&] { Blocked::of(pc).reset(); }); };
  created->ops->destroy = [](PC pc) {
    return guarded([&] { delete static_cast<Blocked*>(std::exchange(pc->data, nullptr)); });
  };
  created->ops->apply = [](PC pc, Vec right_side, Vec solution) {
    return guarded([&] {
      const Event::Scope scope(Blocked::of(pc).solving);
      Blocked::of(pc).factors->solve(ReadEntries(right_side), WriteEntries(solution));
    });
  };
  return guarded([&] { created->data = new Blocked{method}; });
}

}  // namespace

void register_blocked_types() {
  check(PCRegister("frontal", create<Method::frontal>));
  check(PCRegister("blockilu", create<Method::block_ilu>));
  check(PCRegister("pieces", create<Method::pieces>));
}

}  // namespace piola
