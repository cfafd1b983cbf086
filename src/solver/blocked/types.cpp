#include "piola/solver/blocked/types.hpp"

#include <fmt/core.h>
#include <petsc/private/pcimpl.h>

#include <utility>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/event.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/solver/blocked/factors.hpp"
#include "piola/solver/blocked/row_groups.hpp"

namespace piola {
namespace {

MPI_Comm comm_of(PC pc) { return PetscObjectComm(reinterpret_cast<PetscObject>(pc)); }

bool wants_single(PC pc) {
  const char* prefix = nullptr;
  check(PCGetOptionsPrefix(pc, &prefix));
  const std::string option = fmt::format("{}pc_frontal_precision", prefix != nullptr ? prefix : "");
  const std::string precision = find_option(option).value_or("double");
  if (precision == "single" || precision == "double") return precision == "single";
  throw input_error(fmt::format("-{} {}: give single or double.", option, precision));
}

/// What stands behind a PC of either type.
struct Blocked {
  static Blocked& of(PC pc) { return *static_cast<Blocked*>(pc->data); }

  void set_up(PC pc) {
    const Event::Scope scope(factorising);
    if (!factors || pc->flag != SAME_NONZERO_PATTERN) {
      single = !complete || wants_single(pc);
      factors.reset();
      factors = complete ? make_frontal_lu(pc->pmat, single) : make_block_ilu(pc->pmat);
    }
    if (!complete) multiply_by_groups(pc->pmat);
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

  bool complete;
  bool single = true;
  std::unique_ptr<Factors> factors{};
  Event factorising{complete ? "FrontalFactor" : "BlockILUFactor"};
  Event solving{complete ? "FrontalSolve" : "BlockILUSolve"};
};

template <bool complete>
PetscErrorCode create(PC created) {
  created->ops->setup = [](PC pc) { return guarded([&] { Blocked::of(pc).set_up(pc); }); };
  created->ops->view = [](PC pc, PetscViewer viewer) { return guarded([&] { Blocked::of(pc).view(pc, viewer); }); };
  created->ops->reset = [](PC pc) { return guarded([&] { Blocked::of(pc).factors.reset(); }); };
  created->ops->destroy = [](PC pc) {
    return guarded([&] { delete static_cast<Blocked*>(std::exchange(pc->data, nullptr)); });
  };
  created->ops->apply = [](PC pc, Vec right_side, Vec solution) {
    return guarded([&] {
      const Event::Scope scope(Blocked::of(pc).solving);
      Blocked::of(pc).factors->solve(right_side, solution);
    });
  };
  return guarded([&] { created->data = new Blocked{complete}; });
}

}  // namespace

void register_blocked_types() {
  check(PCRegister("frontal", create<true>));
  check(PCRegister("blockilu", create<false>));
}

}  // namespace piola
