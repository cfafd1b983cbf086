#include "piola/input/case.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "piola/input/case_materials.hpp"
#include "piola/input/formula_scope.hpp"
#include "piola/input/option_table.hpp"
#include "piola/input/options.hpp"
#include "piola/input/paths.hpp"
#include "piola/input/slips.hpp"
#include "piola/input/text.hpp"
#include "piola/input/usual_options.hpp"
#include "piola/input/values.hpp"
#include "piola/petsc/collective.hpp"

namespace piola {
namespace {

MeshSettings read_mesh_settings(const Options& options) {
  MeshSettings mesh;
  const Option* file = options.find("mesh");
  if (file == nullptr)
    throw input_error("-mesh is missing. Name a Gmsh .msh or .geo file, or read a case with -options_file.");
  mesh.file = file->value;
  if (const Option* option = options.find("mesh_size_factor")) mesh.size_factor = number_of(*option, above_zero);
  if (const Option* option = options.find("mesh_refine"))
    mesh.refinements = static_cast<int>(integer_of(*option, 0, 12));
  if (const Option* option = options.find("mesh_scale")) mesh.scale = number_of(*option, above_zero);
  if (const Option* option = options.find("fluid_regions")) mesh.fluid_regions = groups_of(*option);
  if (const Option* option = options.find("solid_regions")) mesh.solid_regions = groups_of(*option);
  return mesh;
}

Scheme scheme_of(const Option& option) {
  if (lower_case(option.value) == "c") return Scheme::nonconservative;
  if (lower_case(option.value) == "d") return Scheme::conservative;
  return static_cast<Scheme>(choice_of(option));
}

void read_discretization(const Options& options, Case& setup) {
  if (const Option* option = options.find("order")) setup.order = static_cast<int>(integer_of(*option, 1, 4));
  if (const Option* option = options.find("scheme")) setup.scheme = scheme_of(*option);
  setup.stabilization = 4 * (setup.order + 1);
  if (const Option* option = options.find("stabilization")) setup.stabilization = number_of(*option, above_zero);
  const Option* in_fluid = options.find("fluid_stabilization");
  setup.fluid_stabilization = in_fluid != nullptr ? number_of(*in_fluid, above_zero) : setup.stabilization;
  if (const Option* option = options.find("upwind")) setup.upwind = number_of(*option, zero_or_more);
  if (const Option* option = options.find("backflow")) setup.backflow = number_of(*option, zero_or_more);
  if (const Option* option = options.find("manufactured")) {
    setup.manufactured = choice_of(*option) == 0 ? Manufactured::paper : Manufactured::large;
    setup.mesh_model = MeshModel::harmonic;
  }
  if (const Option* option = options.find("ale_model")) setup.mesh_model = static_cast<MeshModel>(choice_of(*option));
  if (const Option* option = options.find("ale_slide")) setup.mesh_slide = groups_of(*option);
  if (const Option* option = options.find("shape_derivatives")) setup.shape_derivatives = is_switched_on(option);
}

TimeSettings read_time(const Options& options) {
  TimeSettings time;
  time.steady = is_switched_on(options.find("steady"));
  const Option* type = options.find("ts_type");
  if (type != nullptr && choice_of(*type) == 1) time.bdf_order = 2;
  if (const Option* option = options.find("ts_bdf_order")) {
    time.bdf_order = std::min(time.bdf_order, static_cast<int>(integer_of(*option, 1, 2)));
    if (type == nullptr) throw option_error(*option, "this has no effect without -ts_type bdf.");
  }
  if (const Option* option = options.find("ts_dt")) time.step = number_of(*option, above_zero);
  if (const Option* option = options.find("ts_max_time")) time.end = number_of(*option, zero_or_more);
  if (const Option* option = options.find("ts_max_steps")) time.max_steps = integer_of(*option, 0);
  if (time.steady) return time;
  if (time.step == 0) throw input_error("-ts_dt is missing. Give the time step, or -steady for a steady state.");
  if (!time.end && !time.max_steps) throw input_error("The run has no end. Give -ts_max_time or -ts_max_steps.");
  return time;
}

/// The time that the run is sure to reach.
double final_time(const Options& options, const TimeSettings& time) {
  if (time.steady) return 0;
  if (!time.max_steps) return time.end.value_or(0);
  const Option* adapt = options.find("ts_adapt_type");
  if ((adapt != nullptr && adapt->value != "none") || options.find("restart") != nullptr) return 0;
  const double after_steps = time.step * static_cast<double>(*time.max_steps);
  return std::min(after_steps, time.end.value_or(after_steps));
}

OutputSettings read_output(const Options& options) {
  OutputSettings output;
  if (const Option* option = options.find("output_dir")) output.directory = option->value;
  if (const Option* option = options.find("output_interval")) output.interval = integer_of(*option, 0);
  if (const Option* option = options.find("checkpoint_interval")) output.checkpoint_interval = integer_of(*option, 0);
  if (const Option* option = options.find("max_wall_time")) output.max_wall_seconds = seconds_of(*option);
  if (const Option* option = options.find("restart")) {
    output.restart_latest = option->value == "latest";
    if (!output.restart_latest) output.restart_file = option->value;
  }
  if (const Option* option = options.find("wall_shear")) output.wall_shear = groups_of(*option);
  if (const Option* option = options.find("wall_shear_start")) {
    output.wall_shear_start = number_of(*option, zero_or_more);
    if (!output.wall_shear) throw option_error(*option, "this has no effect without -wall_shear GROUPS.");
  }
  for (const Option& option : options.find_all("probe_NAME"))
    output.probes.push_back({option.label, numbers_of(option, 2, 3)});
  for (const Option& option : options.find_all("force_NAME"))
    output.forces.push_back({option.label, groups_of(option)});
  for (const Option& option : options.find_all("flux_NAME")) output.fluxes.push_back({option.label, groups_of(option)});
  return output;
}

/// For an option such as -table_NAME_period, which only qualifies another.
void require_base_options(const Options& options, const std::string& pattern, const std::string& base_prefix) {
  for (const Option& option : options.find_all(pattern)) {
    if (options.find(base_prefix + option.label) != nullptr) continue;
    throw option_error(option, fmt::format("this has no effect without -{}{}.", base_prefix, option.label));
  }
}

/// Collective.
FormulaScope read_scope(MPI_Comm comm, const Options& options) {
  FormulaScope scope;
  require_base_options(options, "table_NAME_period", "table_");
  for (const Option& option : options.find_all("table_NAME")) {
    std::optional<double> period;
    if (const Option* given = options.find(option.name + "_period")) period = number_of(*given, above_zero);
    std::string text;
    on_first_rank(comm, [&] { text = read_named_file(option, option.value, max_table_bytes); });
    broadcast(comm, text);
    scope.add_table(option, Table(text, option.value, period));
  }
  const std::vector<Option> definitions = options.find_all("define_NAME");
  for (const Option& option : definitions) scope.define(option);
  for (const Option& option : definitions) static_cast<void>(scope.scalar(option, FormulaScope::Variables::any));
  return scope;
}

/// Reads the options that hold formulas into a case whose times are known.
class FormulaReader {
 public:
  FormulaReader(const Options& options, FormulaScope scope, Case& setup)
      : options_(options), scope_(std::move(scope)), setup_(setup), end_(final_time(options, setup.time)) {}

  void read_fields() {
    if (const Option* option = options_.find("fluid_force")) setup_.fluid_force = vector(*option, end_);
    if (const Option* option = options_.find("solid_force")) setup_.solid_force = vector(*option, end_);
    if (const Option* option = options_.find("initial_velocity")) setup_.initial_velocity = vector(*option, 0);
    if (const Option* option = options_.find("initial_solid_velocity"))
      setup_.initial_solid_velocity = vector(*option, 0);
    if (const Option* option = options_.find("initial_displacement")) setup_.initial_displacement = vector(*option, 0);
    if (const Option* option = options_.find("prestress_pressure")) setup_.prestress_pressure = scalar(*option, 0);
    const Option usual{"ale_weight", usual_mesh_weight(setup_.manufactured), "", {}};
    const Option* given = options_.find("ale_weight");
    const Option& weight = given != nullptr ? *given : usual;
    setup_.mesh_weight = scope_.scalar(weight, FormulaScope::Variables::mesh_weight);
    if (setup_.mesh_weight.constant_value().value_or(1) <= 0) throw option_error(weight, "the value must be above 0.");
  }

  void read_conditions() {
    static const std::map<std::string, ConditionKind> kinds{{"bc_velocity_<g>", ConditionKind::velocity},
                                                            {"bc_wall", ConditionKind::wall},
                                                            {"bc_pressure_<g>", ConditionKind::pressure},
                                                            {"bc_traction_<g>", ConditionKind::traction},
                                                            {"bc_clamp", ConditionKind::clamp},
                                                            {"bc_displacement_<g>", ConditionKind::displacement},
                                                            {"bc_slip", ConditionKind::slip},
                                                            {"bc_flowrate_<g>", ConditionKind::flowrate},
                                                            {"bc_windkessel_<g>", ConditionKind::windkessel},
                                                            {"bc_support_<g>", ConditionKind::support}};
    require_base_options(options_, "bc_flowrate_<g>_profile", "bc_flowrate_");
    for (const Option& option : options_.entries()) {
      const auto kind = option.spec != nullptr ? kinds.find(option.spec->name) : kinds.end();
      if (kind != kinds.end()) setup_.conditions.push_back(condition(option, kind->second));
    }
  }

 private:
  /// `last` is the last time at which the formula is needed.
  [[nodiscard]] Formula scalar(const Option& option, double last) const {
    Formula formula = scope_.scalar(option);
    check_tables(formula, last);
    return formula;
  }

  VectorFormula vector(const Option& option, double last) {
    VectorFormula formula = scope_.vector(option);
    if (formula.components.size() == 1 && formula.is_zero()) return {};
    for (const Formula& component : formula.components) check_tables(component, last);
    setup_.vector_lengths.emplace_back("-" + option.name, static_cast<int>(formula.components.size()));
    return formula;
  }

  void check_tables(const Formula& formula, double last) const {
    if (options_.find("restart") == nullptr) formula.check_tables_cover(0);
    if (last > 0) formula.check_tables_cover(last);
  }

  Condition condition(const Option& option, ConditionKind kind) {
    Condition result;
    result.kind = kind;
    result.groups = groups_of(option);
    if (option.spec->value == "VECTOR") result.vector = vector(option, end_);
    if (option.spec->value == "EXPR") result.scalar = scalar(option, end_);
    if (kind == ConditionKind::flowrate) {
      if (result.scalar.varies_in_space()) {
        throw option_error(option, "a flow rate depends on t alone. For a profile of your own, use -bc_velocity_" +
                                       option.label + ".");
      }
      if (const Option* profile = options_.find(option.name + "_profile"))
        result.flat_profile = choice_of(*profile) == 1;
    } else if (kind == ConditionKind::windkessel) {
      result.numbers = numbers_of(option, 3, 4);
      result.numbers.resize(4);
      if (result.numbers[0] < 0 || result.numbers[1] < 0 || result.numbers[2] <= 0) {
        throw option_error(option,
                           "RP and C must be at least 0, and RD above 0. For a plain resistance R, write 0,0,R.");
      }
    } else if (kind == ConditionKind::support) {
      result.numbers = numbers_of(option, 2, 2);
      if (result.numbers[0] < 0 || result.numbers[1] < 0) throw option_error(option, "K and C must be at least 0.");
    }
    return result;
  }

  const Options& options_;
  FormulaScope scope_;
  Case& setup_;
  double end_;
};

/// An exact solution is one only with its own data.
void refuse_changes_to_manufactured(const Options& options, const Case& setup) {
  for (const Option& option : options.entries()) {
    if (option.spec == nullptr) continue;
    const std::string& name = option.spec->name;
    if (name.starts_with("bc_") || name.starts_with("initial_") || name.starts_with("solid_<g>") ||
        name.ends_with("_force") || name == "prestress_pressure" ||
        (name == "ale_model" && setup.mesh_model != MeshModel::harmonic) ||
        (name == "ale_weight" && setup.mesh_weight.constant_value() != 1.0) ||
        (name == "fluid_model" && setup.fluid && setup.fluid->viscosity_law)) {
      throw option_error(option, "this conflicts with -manufactured, which sets it itself. Remove one.");
    }
  }
}

}  // namespace

Case read_case(MPI_Comm comm, const Options& options) {
  refuse_slips(options);
  Case setup;
  setup.check_only = is_switched_on(options.find("check"));
  setup.mesh = read_mesh_settings(options);
  read_discretization(options, setup);
  const std::vector<std::string> warnings = read_materials(options, setup);
  setup.time = read_time(options);
  setup.output = read_output(options);
  on_first_rank(comm, [&] {
    for (const Option& option : options.entries()) check_viewer_file(option, setup.output.directory);
  });
  FormulaReader formulas(options, read_scope(comm, options), setup);
  formulas.read_fields();
  formulas.read_conditions();
  if (setup.manufactured != Manufactured::none) refuse_changes_to_manufactured(options, setup);
  for (const std::string& warning : warnings) warn(comm, warning);
  return setup;
}

void check_against_mesh(const Case& setup, int dim, bool has_fluid, bool has_solid) {
  const auto check_length = [dim](const std::string& option, int length) {
    if (length == dim) return;
    throw input_error(
        fmt::format("{}: the mesh is {}D, so give {} components, not {}. Put commas between them, and write "
                    "decimals with a point.",
                    option, dim, dim, length));
  };
  for (const auto& [option, length] : setup.vector_lengths) check_length(option, length);
  for (const ProbeRequest& probe : setup.output.probes)
    check_length("-probe_" + probe.name, static_cast<int>(probe.position.size()));
  if (has_fluid && !setup.fluid) {
    throw input_error(
        "The mesh has a fluid, but its material is missing. Give -fluid_density and -fluid_viscosity, or "
        "leave it out with -fluid_regions none.");
  }
  if (has_solid && setup.solids.empty()) {
    throw input_error(
        "The mesh has a solid, but its material is missing. Give -solid_density, -solid_young and "
        "-solid_poisson, or leave it out with -solid_regions none.");
  }
  if (setup.prestress_pressure && !(has_fluid && has_solid)) {
    throw input_error("-prestress_pressure acts on the interface, so it needs a fluid and a solid. Remove it.");
  }
  if (setup.manufactured == Manufactured::paper && dim != 2) {
    throw input_error("-manufactured paper: this solution is 2D. Use a 2D mesh, or -manufactured large.");
  }
}

}  // namespace piola
