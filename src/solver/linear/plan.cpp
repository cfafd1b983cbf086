#include "piola/solver/linear/plan.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "piola/input/text.hpp"
#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/solver/linear/defaults.hpp"
#include "piola/solver/spaces/pieces.hpp"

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

using Settings = std::initializer_list<std::pair<const char*, const char*>>;

class Planner {
 public:
  explicit Planner(const SolverNeeds& needs) : needs_(needs) {}

  SolverPlan plan(Block& root) {
    ranks_ = size_of(root.space().comm());
    if (needs_.automatic) propose_automatic(root);
    const std::string type = given("pc_type").value_or("lu");
    plan_.direct = type == "lu" || type == "cholesky" || type == "frontal";
    const bool one_solve = plan_.direct && !find_option("snes_lag_preconditioner");
    const std::string krylov = choose("ksp_type", one_solve ? "preonly" : "fgmres");
    if (krylov.ends_with("gmres")) choose("ksp_gmres_restart", "100");
    if (krylov != "preonly") choose("ksp_max_it", "300");
    plan_.single_products = krylov == "fgmres" && !needs_.robust;
    // A direct solve never multiplies, and gains nothing from a view.
    plan_.reads_view = configure("", root, "lu") && !plan_.direct && find_option("mat_type").value_or("view") == "view";
    plan_.checks_factor =
        given("pc_type") == "frontal" && krylov == "preonly" && !find_option("ksp_reuse_preconditioner");
    plan_.settings.assign(chosen_.begin(), chosen_.end());
    return plan_;
  }

 private:
  /// The user's value, or else the one chosen so far.
  [[nodiscard]] std::optional<std::string> given(const std::string& name) const {
    if (std::optional<std::string> value = find_option(name)) return value;
    for (const auto* settings : {&chosen_, &proposed_}) {
      if (settings->contains(name)) return settings->at(name);
    }
    return std::nullopt;
  }

  /// Returns the value in force.
  std::string choose(const std::string& name, const std::string& fallback) {
    std::string value = given(name).value_or(fallback);
    if (!find_option(name)) chosen_[name] = value;
    return value;
  }

  void choose(const std::string& prefix, Settings settings) {
    for (const auto& [name, value] : settings) choose(prefix + name, value);
  }

  /// Takes up a proposal, if there is one.
  void adopt(const std::string& name) {
    if (proposed_.contains(name)) choose(name, "");
  }

  /// One correction each from the vertices, the smoother, the wall and the mesh. An iteration then multiplies by the
  /// matrix twice.
  void propose_automatic(const Block& root) {
    const Model& model = root.space().equations().model();
    const bool both = model.has_solid() && (root.space().free_kinds() & bit_of(Unknown::solid_trace)) != 0;
    proposed_ = {{"pc_type", "fieldsplit"}, {"pc_fieldsplit_blocks", both ? "coupled,wall,mesh" : "coupled,mesh"}};
    if (needs_.robust) {
      proposed_["fieldsplit_coupled_mg_levels_ksp_type"] = "fgmres";
      proposed_["fieldsplit_coupled_mg_levels_ksp_max_it"] = "2";
    } else if (root.space().equations().regime() != Regime::steady) {
      proposed_["fieldsplit_coupled_pc_mg_type"] = "kaskade";
    }
    if ((root.space().free_kinds() & bit_of(Unknown::mesh)) != 0) proposed_["fieldsplit_mesh_pc_type"] = "mg";
    proposed_["fieldsplit_mesh_pc_mg_type"] = "kaskade";
  }

  /// Returns whether the solver can work on a block view.
  bool configure(const std::string& prefix, Block& block, std::string fallback) {
    const bool few_ranks = size_of(block.space().comm()) <= most_ranks_for_frontal;
    if (fallback == "lu" && !given(prefix + "pc_type") && leaves_preconditioner_open(prefix) && few_ranks &&
        !needs_.full_pivoting) {
      fallback = "frontal";
      plan_.chose_frontal = true;
      choose(prefix + "pc_frontal_precision", prefix.empty() && needs_.exact ? "double" : "single");
    }
    const std::string type = choose(prefix + "pc_type", fallback);
    bool reads_view = type == "frontal" || type == "blockilu" || type == "pieces" || type == "none";
    if (type == "lu" || type == "cholesky") factorise(prefix);
    if (type == "fieldsplit") reads_view = split(prefix, block);
    if (type == "mg") reads_view = multigrid(prefix, block);
    if (type == "bddc") balance(prefix, block);
    if (type == "telescope") gather(prefix);
#if defined(PETSC_HAVE_SUITESPARSE)
    // A PETSc without SuiteSparse lacks this ordering, and keeps its nested dissection.
    if (type == "asm" && find_option(prefix + "sub_pc_type") == "lu")
      choose(prefix + "sub_pc_factor_mat_ordering_type", "amd");
#endif
    if (type == "hypre" && choose(prefix + "pc_hypre_type", "boomeramg") == "boomeramg") {
      choose(prefix + "pc_hypre_boomeramg_",
             {{"coarsen_type", "HMIS"}, {"interp_type", "ext+i"}, {"strong_threshold", "0.5"}, {"P_max", "4"}});
    }
    // These read the matrix's entries or its transpose.
    const auto asks_for = [&](const char* start) { return has_option_under(prefix + start); };
    const std::string krylov = given(prefix + "ksp_type").value_or("");
    return reads_view && krylov != "bicg" && krylov != "lsqr" && krylov != "cgne" &&
           std::ranges::none_of(std::array{"ksp_view_mat", "ksp_view_pmat", "ksp_diagonal_scale", "mat_view"},
                                asks_for);
  }

  void factorise(const std::string& prefix) {
    if (choose(prefix + "pc_factor_mat_solver_type", "mumps") != "mumps") return;
    choose(prefix + "mat_mumps_icntl_14", "40");
    plan_.mumps.push_back(prefix);
  }

  /// A small direct solve on one rank, so that the others do not take part in its dense work.
  void gather(const std::string& prefix) {
    choose(prefix + "pc_telescope_reduction_factor", std::to_string(ranks_));
    choose(prefix, {{"pc_telescope_ignore_dm", "true"}, {"telescope_ksp_type", "preonly"}});
    const bool is_open = leaves_preconditioner_open(prefix + "telescope_") && !needs_.full_pivoting;
    plan_.chose_frontal = plan_.chose_frontal || is_open;
    if (choose(prefix + "telescope_pc_type", is_open ? "frontal" : "lu") == "lu") factorise(prefix + "telescope_");
  }

  /// BDDC with deluxe scaling and adaptive constraints. With the local matrices' graphs, which is PETSc's default,
  /// every shared unknown would become a coarse one.
  void balance(const std::string& prefix, Block& block) {
    if (block.space().level() > 0 || block.space().kinds() != bit_of(Unknown::solid_trace)) {
      throw input_error(fmt::format(
          "-{}pc_type bddc: this needs the solid's own block. Use -pc_type fieldsplit -fieldsplit_solid_pc_type bddc.",
          prefix));
    }
    plan_.bddc = &block;
    // By default every rank would factorise the whole coarse problem. Here one rank does, and a coarse problem that is
    // too large for that gets BDDC in its turn, with a tighter threshold, since the levels' condition numbers multiply.
    choose(prefix + "pc_bddc_", {{"levels", "3"}, {"coarsening_ratio", "8"}});
    const std::string most_rows = choose(prefix + "pc_bddc_coarse_eqs_limit", "2000");
    choose(prefix + "pc_bddc_coarse_eqs_per_proc", most_rows);
    for (const char* level :
         {"", "pc_bddc_coarse_", "pc_bddc_coarse_l1_", "pc_bddc_coarse_l2_", "pc_bddc_coarse_l3_"}) {
      choose(prefix + level + "pc_bddc_", {{"use_faces", "true"},
                                           {"use_local_mat_graph", "false"},
                                           {"use_deluxe_scaling", "true"},
                                           {"adaptive_threshold", *level == 0 ? "3" : "1.5"}});
      // MUMPS would fail on a coarse problem without rows, which a short step can have.
      const std::string direct = prefix + level + "redundant_";
      if (*level != 0 && leaves_preconditioner_open(direct)) choose(direct + "pc_type", "frontal");
    }
    // With neighbours, a subdomain's solves reuse the factor that MUMPS has made for the constraints.
    if (ranks_ > 1) return;
    for (const char* problem : {"pc_bddc_dirichlet_", "pc_bddc_neumann_"}) {
      if (leaves_preconditioner_open(prefix + problem)) choose(prefix + problem + "pc_factor_mat_solver_type", "mumps");
    }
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

  bool split(const std::string& prefix, Block& block) {
    const std::string option = prefix + "pc_fieldsplit_blocks";
    if (const auto names = given(option)) block.choose_splits(split_at(lower_case(*names), ','), "-" + option);
    const std::string type = choose(prefix + "pc_fieldsplit_type", "multiplicative");
    if (type == "schur") choose(prefix + "pc_fieldsplit_schur_precondition", "selfp");
    const bool reads_view = type != "schur" && type != "gkb" && !has_option_under(prefix + "pc_fieldsplit_detect");
    // The blocks' matrices, which aggregation asks for while they are configured, depend on this.
    if (!reads_view) block.use.copied = true;
    for (const auto& [name, kinds] : regrouped(prefix, block)) {
      const std::string inner = fmt::format("{}fieldsplit_{}_", prefix, name);
      Block& part = block.part(kinds);
      const Kinds present = part.space().kinds();
      choose(inner + "ksp_type", "preonly");
      const bool is_linear = block.space().equations().model().setup.mesh_model != MeshModel::neo_hookean;
      part.use = {.copied = false, .constant = is_linear && present == bit_of(Unknown::mesh)};
      part.use.copied = !configure(inner, part, usual_preconditioner(part.space()));
    }
    return reads_view;
  }

  /// Sets the smoother of all levels, and returns whether it can work on a block view.
  bool smooth(const std::string& prefix, Block& block, int levels, bool once) {
    const Space& space = block.space();
    const Model& model = space.equations().model();
    const bool is_open = space.level() == 0 && leaves_preconditioner_open(prefix);
    const bool has_flow = is_open && (space.kinds() & bit_of(Unknown::pressure_trace)) != 0;
    const bool layers = has_flow && has_boundary_layers(model);
    const bool steady = has_flow && model.size.dim == 3 && space.equations().regime() == Regime::steady;
    const bool pieces =
        is_open && (space.kinds() & velocity_kinds) != 0 && (needs_.pieces || smooths_by_pieces(model, steady));
    // Repeated in boundary layers, the pieces amplify a few errors unless a Krylov method scales each sweep. In steady
    // flow the smoother must carry errors downstream, since the vertex level has no upwinding. Beside BDDC an iteration
    // is so dear that a second sweep pays.
    choose(prefix + "ksp_type", layers && !once && given("ksp_type") == "fgmres" ? "fgmres" : "richardson");
    choose(prefix + "ksp_max_it", steady ? "3" : has_flow && solves_solid_by_bddc() ? "2" : "1");

    // On one rank the subdomain is the whole matrix, and Schwarz would only copy it.
    const bool whole =
        ranks_ == 1 && !find_option(prefix + "sub_pc_type") && !find_option(prefix + "sub_pc_factor_levels");
    const char* on_traces = pieces && levels == 2 ? "pieces" : "blockilu";
    const bool reads_view = configure(prefix, block, is_open ? on_traces : whole ? "ilu" : "asm");
    if (pieces && levels > 2) choose(fmt::format("{}{}_pc_type", prefix, levels - 1), "pieces");
    // Undamped, ILU amplifies some errors in poorly shaped tetrahedra.
    if (given(prefix + "ksp_type") == "richardson" && given(prefix + "pc_type") != "pieces") {
      choose(prefix + "ksp_richardson_scale", "0.75");
    }
    return reads_view;
  }

  bool multigrid(const std::string& prefix, Block& block) {
    // From the traces it goes down to the vertices, and from there all the way.
    const bool on_traces = block.space().level() == 0;
    const int wanted = static_cast<int>(real_option(prefix + "pc_mg_levels", on_traces ? 2 : 100));
    Block* coarsest = &block;
    int levels = 1;
    for (; levels < wanted && coarsest->coarser() != nullptr; ++levels) coarsest = coarsest->coarser();
    choose(prefix + "pc_mg_levels", std::to_string(levels));
    adopt(prefix + "pc_mg_type");
    choose(prefix, {{"pc_mg_galerkin", "both"}, {"mg_coarse_ksp_type", "preonly"}});
    const std::string smoother = prefix + "mg_levels_";
    const bool reads_view = smooth(smoother, block, levels, given(prefix + "pc_mg_type") == "kaskade");
    const bool small = coarsest->space().level() > 1 && ranks_ > 1 && leaves_preconditioner_open(prefix + "mg_coarse_");
    configure(prefix + "mg_coarse_", *coarsest, small ? "telescope" : "lu");
    // A smoother named for one level, or for one direction, may be any.
    const auto names_smoother = [&](const std::string& start) { return has_option_under(prefix + start); };
    return reads_view && levels > 1 && !names_smoother(fmt::format("mg_levels_{}_", levels - 1)) &&
           !names_smoother("mg_levels_up_") && !names_smoother("mg_fine_") &&
           given(smoother + "ksp_type") != "chebyshev";
  }

  SolverNeeds needs_;
  SolverPlan plan_;
  std::map<std::string, std::string> chosen_, proposed_;
  int ranks_ = 1;
};

}  // namespace

SolverPlan plan_solver(Block& root, const SolverNeeds& needs) { return Planner(needs).plan(root); }

}  // namespace piola
