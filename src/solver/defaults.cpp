#include "piola/solver/defaults.hpp"

#include <fmt/core.h>
#include <petscsnes.h>

#include <algorithm>

#include "piola/input/text.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/solver/blocked/types.hpp"

namespace piola {
namespace {

/// The last fronts are each one rank's work, where MUMPS shares them.
constexpr int most_ranks_for_frontal = 8;

std::string usual_preconditioner(const Space& space) {
  const Kinds kinds = space.free_kinds();
  if (kinds == 0) return "none";
  if ((kinds & velocity_kinds) == bit_of(Unknown::solid_trace)) return "lu";
  const bool saddle = (kinds & bit_of(Unknown::pressure_trace)) != 0 && (kinds & velocity_kinds) != 0;
  if (!saddle) return "hypre";
  return space.level() == 0 ? "mg" : "lu";
}

class Planner {
 public:
  explicit Planner(ScopedDefaults& defaults) : defaults_(defaults) {}

  void configure(const std::string& prefix, Block& block, std::string fallback, bool exact = false) {
    if (fallback == "lu" && leaves_factors_open(prefix) && size_of(block.space().comm()) <= most_ranks_for_frontal) {
      fallback = "frontal";
      direct.frontal.push_back(prefix);
      if (!exact) defaults_.set(prefix + "pc_frontal_precision", "single");
    }
    const std::string type = defaults_.set(prefix + "pc_type", fallback);
    if (type == "lu" || type == "cholesky") factorise(prefix);
    if (type == "fieldsplit") split(prefix, block);
    if (type == "mg") multigrid(prefix, block);
#if defined(PETSC_HAVE_SUITESPARSE)
    // A PETSc without SuiteSparse lacks this ordering, and keeps its nested dissection.
    if (type == "asm" && find_option(prefix + "sub_pc_type") == "lu") {
      defaults_.set(prefix + "sub_pc_factor_mat_ordering_type", "amd");
    }
#endif
    if (type == "hypre" && defaults_.set(prefix + "pc_hypre_type", "boomeramg") == "boomeramg") {
      defaults_.set(prefix + "pc_hypre_boomeramg_",
                    {{"coarsen_type", "HMIS"}, {"interp_type", "ext+i"}, {"strong_threshold", "0.5"}, {"P_max", "4"}});
    }
  }

  DirectSolvers direct;

 private:
  /// An option of PETSc's factorisations, or of Schwarz around them, asks for those.
  static bool leaves_factors_open(const std::string& prefix) {
    return std::ranges::none_of(std::array{"pc_type", "pc_factor_", "mat_mumps_", "pc_asm_", "sub_"},
                                [&](const char* start) { return has_option_under(prefix + start); });
  }

  void factorise(const std::string& prefix) {
    if (defaults_.set(prefix + "pc_factor_mat_solver_type", "mumps") != "mumps") return;
    defaults_.set(prefix + "mat_mumps_icntl_14", "40");
    direct.mumps.push_back(prefix);
  }

  /// The splits as -pc_fieldsplit_N_fields regroups them, with the names that PETSc gives them.
  static std::vector<Block::Split> regrouped(const std::string& prefix, const Block& block) {
    std::vector<Block::Split> groups;
    while (true) {
      const std::string name = fmt::format("-{}pc_fieldsplit_{}_fields", prefix, groups.size());
      std::array<PetscInt, 8> numbers{};
      PetscInt count = numbers.size();
      check(PetscOptionsGetIntArray(nullptr, nullptr, name.c_str(), numbers.data(), &count, nullptr));
      if (count == 0) return groups.empty() ? block.splits() : groups;
      const Kinds kinds = block.union_of(std::span(numbers).first(count));
      groups.push_back({count == 1 ? block.splits()[numbers[0]].name : std::to_string(groups.size()), kinds});
    }
  }

  void split(const std::string& prefix, Block& block) {
    const std::string option = prefix + "pc_fieldsplit_blocks";
    if (const auto names = find_option(option)) block.choose_splits(split_at(lower_case(*names), ','), "-" + option);
    if (defaults_.set(prefix + "pc_fieldsplit_type", "multiplicative") == "schur") {
      defaults_.set(prefix + "pc_fieldsplit_schur_precondition", "selfp");
    }
    for (const auto& [name, kinds] : regrouped(prefix, block)) {
      const std::string inner = fmt::format("{}fieldsplit_{}_", prefix, name);
      defaults_.set(inner + "ksp_type", "preonly");
      configure(inner, block.part(kinds), usual_preconditioner(block.part(kinds).space()));
    }
  }

  void multigrid(const std::string& prefix, Block& block) {
    // From the traces it goes down to the vertices, and from there all the way.
    const int wanted = static_cast<int>(real_option(prefix + "pc_mg_levels", block.space().level() == 0 ? 2 : 100));
    Block* coarsest = &block;
    int levels = 1;
    for (; levels < wanted && coarsest->coarser() != nullptr; ++levels) coarsest = coarsest->coarser();
    defaults_.set(prefix + "pc_mg_levels", std::to_string(levels));
    defaults_.set(prefix, {{"pc_mg_galerkin", "both"},
                           {"mg_levels_ksp_type", "richardson"},
                           {"mg_levels_ksp_max_it", "1"},
                           {"mg_coarse_ksp_type", "preonly"}});
    // Undamped, ILU amplifies some errors in poorly shaped tetrahedra.
    if (find_option(prefix + "mg_levels_ksp_type") == "richardson") {
      defaults_.set(prefix + "mg_levels_ksp_richardson_scale", "0.75");
    }
    // On one rank the subdomain is the whole matrix, and Schwarz would only copy it.
    const std::string smoother = prefix + "mg_levels_";
    const bool whole = size_of(block.space().comm()) == 1 && !find_option(smoother + "sub_pc_type") &&
                       !find_option(smoother + "sub_pc_factor_levels");
    const bool blocked = block.space().level() == 0 && leaves_factors_open(smoother);
    configure(smoother, block, blocked ? "blockilu" : whole ? "ilu" : "asm");
    configure(prefix + "mg_coarse_", *coarsest, "lu");
  }

  ScopedDefaults& defaults_;
};

}  // namespace

void check_solver_types(const PetscOptionList& options) {
  register_blocked_types();
  Owned<KSP> krylov;
  Owned<PC> preconditioner;
  Owned<SNES> newton;
  check(KSPCreate(PETSC_COMM_SELF, krylov.out()));
  check(PCCreate(PETSC_COMM_SELF, preconditioner.out()));
  check(SNESCreate(PETSC_COMM_SELF, newton.out()));
  for (const auto& [name, value] : options) {
    const auto names = [&name = name](const std::string& type) { return ("_" + name).ends_with("_" + type); };
    try {
      if (names("ksp_type")) check(KSPSetType(krylov, value.c_str()));
      if (names("pc_type")) check(PCSetType(preconditioner, value.c_str()));
      if (names("snes_type")) check(SNESSetType(newton, value.c_str()));
    } catch (const Failure&) {
      throw input_error(fmt::format("-{} {}: this PETSc has no such type. Check the spelling against its manual pages.",
                                    name, value));
    }
  }
}

bool solves_directly() {
  const std::string type = find_option("pc_type").value_or("lu");
  return type == "lu" || type == "cholesky" || type == "frontal";
}

DirectSolvers set_solver_defaults(Block& root, bool exact, ScopedDefaults& defaults) {
  Planner planner(defaults);
  planner.configure("", root, "lu", exact);
  const bool one_solve = solves_directly() && !find_option("snes_lag_preconditioner");
  const std::string krylov = defaults.set("ksp_type", one_solve ? "preonly" : "fgmres");
  if (krylov.ends_with("gmres")) defaults.set("ksp_gmres_restart", "100");
  if (krylov != "preonly") defaults.set("ksp_max_it", "300");
  return planner.direct;
}

}  // namespace piola
