#include "piola/solver/linear/defaults.hpp"

#include <fmt/core.h>
#include <petscsnes.h>

#include <algorithm>

#include "piola/petsc/check.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/option_database.hpp"
#include "piola/solver/blocked/types.hpp"
#include "piola/solver/spaces/pieces.hpp"

namespace piola {
namespace {

void check_matrix_type(const std::string& name, const std::string& value) {
  if (name == "mat_type" && (value == "view" || value == "aij" || value == "seqaij" || value == "mpiaij")) return;
  if (value == "is" || value == "nest") {
    throw input_error(fmt::format("-{} {}: {}. Remove the option.", name, value,
                                  value == "is" ? "the solid's block becomes a MATIS when it gets -pc_type bddc"
                                                : "the blocks overlap, and the default, view, already copies none"));
  }
  throw input_error(fmt::format(
      "-{} {}: the condensed system is unsymmetric and has blocks of several sizes, and cannot be stored so. Use "
      "-mat_type view or aij.",
      name, value));
}

/// Whether -pc_type is a factorisation or is not given.
bool allows_factorisation() {
  const std::string type = find_option("pc_type").value_or("lu");
  return type == "lu" || type == "cholesky" || type == "frontal";
}

bool prefers_iterating(const Case& setup, int dim, bool has_fluid, double unknowns) {
  if (!leaves_preconditioner_open("") || has_option_under("pc_frontal_") || find_option("ksp_type") == "preonly") {
    return false;
  }
  // A solid alone would get the direct solve of its block anyway.
  if (!has_fluid) return false;
  // Steady flow is hard for the vertex level, and in 2D a direct solve grows little faster than the mesh.
  return unknowns > (dim == 2 ? 3e6 : setup.time.steady ? 4e4 : 1.5e4);
}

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
    if (name == "mat_type" || name == "dm_mat_type") check_matrix_type(name, value);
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

bool leaves_preconditioner_open(const std::string& prefix) {
  return std::ranges::none_of(std::array{"pc_type", "pc_factor_", "mat_mumps_", "pc_asm_", "sub_"},
                              [&](const char* start) { return has_option_under(prefix + start); });
}

bool iterates_by_default(const Model& model) {
  const auto unknowns = static_cast<double>(global_count(model.mesh.comm, model.layout.trace_count()));
  return prefers_iterating(model.setup, model.size.dim, model.has_fluid(), unknowns);
}

bool solves_directly(const Case& setup, int dim, bool has_fluid, double unknowns) {
  return allows_factorisation() && !prefers_iterating(setup, dim, has_fluid, unknowns);
}

bool solves_directly(const Model& model) { return allows_factorisation() && !iterates_by_default(model); }

bool smooths_by_pieces(const Model& model, bool steady) {
  return model.setup.traces == Traces::continuous || (steady && model.size.dim == 3) || has_boundary_layers(model);
}

bool solves_solid_by_bddc() { return find_option("fieldsplit_solid_pc_type") == "bddc"; }

bool can_afford_direct_solve(const Model& model) {
  return global_count(model.mesh.comm, model.layout.trace_count()) <= (model.size.dim == 2 ? 5'000'000 : 500'000);
}

std::string solver_text(const Model& model) {
  if (const std::optional<std::string> type = find_option("pc_type")) return "-pc_type " + *type;
  if (!iterates_by_default(model)) return "direct";
  return fmt::format("field split: vertex level and {}{}{}",
                     smooths_by_pieces(model, model.setup.time.steady) ? "direct pieces" : "block ILU",
                     model.has_solid() ? ", then the wall" : "", model.moving ? ", then the mesh" : "");
}

}  // namespace piola
