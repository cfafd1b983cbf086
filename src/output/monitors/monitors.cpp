#include "piola/output/monitors/monitors.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/text.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/system/properties/solid_properties.hpp"

namespace piola {
namespace {

/// The pointwise Jacobian of the motion below which a cell is reported as near inversion.
constexpr double low_ratio = 0.2;
/// So is one below `falling_ratio` that would reach 0 within `steps_of_warning` steps at its present rate.
constexpr double falling_ratio = 0.5;
constexpr double steps_of_warning = 5;
/// The Solution::trace_gap above which a solid cell is reported. A clamped corner at large strain has about 0.01.
constexpr double wide_gap = 0.03;

/// The group sets of a -reaction_NAME. Throws an input error if none of them supports the solid.
std::vector<bool> supported_sets(const Model& model, const GroupNames& groups) {
  std::vector<bool> selected = model.mesh.select_facets(groups);
  const auto holds = [&](const Rule& rule) { return selected[rule.group_set] && rule.holds_solid(); };
  if (std::ranges::any_of(model.boundaries.rules(), holds)) return selected;
  throw input_error(
      fmt::format("{}: nothing holds the solid on these groups. Name a boundary of the solid that has -bc_clamp, "
                  "-bc_displacement_<g>, -bc_slip or -bc_support_<g>; -force_NAME gives the force of the fluid.",
                  groups.option));
}

}  // namespace

// `row` appends its values in the order of these columns. New columns come last, so that scripts keep working.
Monitors::Monitors(const Model& model)
    : model_(model),
      measures_(model.setup, model.mesh),
      probes_(model.mesh, model.setup.output.probes),
      warn_below_{low_ratio, low_ratio} {
  const OutputSettings& output = model.setup.output;
  std::vector<std::string> axes{"_x", "_y", "_z"};
  axes.resize(model.size.dim);
  for (const char* column : {"step", "time", "dt", "newton_its", "linear_its", "wall_seconds", "energy", "div_l2",
                             "min_jacobian", "stability"}) {
    add_column(column);
  }
  for (std::size_t probe = 0; probe < output.probes.size(); ++probe) {
    add_result("probe", output.probes[probe].name, probes_.suffixes(probe));
  }
  for (const SurfaceRequest& force : output.forces) {
    forces_.emplace_back(model, force);
    add_result("force", force.name, axes);
  }
  for (const SurfaceRequest& flux : output.fluxes) add_result("flux", flux.name, {"_q", "_p"});
  if (model.setup.manufactured != Manufactured::none) {
    add_result("errors", "e_", {"u", "p", "d", "eta", "grad_u", "grad_d", "grad_eta"});
  }
  add_column("min_jacobian_point");
  for (const SurfaceRequest& torque : output.torques) {
    torques_.emplace_back(model, torque);
    add_result("torque", torque.name, model.size.dim == 2 ? std::vector<std::string>{"_z"} : axes);
  }
  for (const SurfaceRequest& reaction : output.reactions) {
    reactions_.push_back(supported_sets(model, reaction.groups));
    add_result("reaction", reaction.name, axes);
  }
  for (const LumpedUnknown& unknown : model.lumped) {
    if (!unknown.column.empty()) add_result("circuit", unknown.column, {""});
  }
  if (output.cycle_period) add_result("cycles", "cycle_change", {""});
}

void Monitors::add_column(const std::string& name) {
  if (std::ranges::find(columns_, name) != columns_.end()) {
    throw input_error(fmt::format(
        "history.csv would have two columns named {}. Give each probe, force, torque, reaction, flux and lumped "
        "unknown a name of its own.",
        name));
  }
  columns_.push_back(name);
}

void Monitors::add_result(const char* kind, const std::string& name, const std::vector<std::string>& suffixes) {
  results_.push_back({kind, columns_.size(), suffixes.size()});
  for (const std::string& suffix : suffixes) add_column(name + suffix);
}

void Monitors::warn_of_long_step(const Health& health, double time) {
  if (!(health.stability > 1) || std::exchange(warned_of_step_, true)) return;
  warn(model_.mesh.comm,
       fmt::format("at t = {:.6g} the step is {:.3g} times the largest for which the scheme is proved stable. Runs "
                   "often stay stable beyond it; if the energy in history.csv grows, reduce -ts_dt.",
                   time, health.stability));
}

void Monitors::warn_of_compression(Region region, const Compression& compression, double time) {
  double& threshold = warn_below_.at(static_cast<int>(region));
  const double fall = std::exchange(last_ratio_.at(static_cast<int>(region)), compression.ratio) - compression.ratio;
  const bool falls_fast = threshold > 0 && compression.ratio <= std::min(falling_ratio, steps_of_warning * fall);
  if (!(compression.ratio <= threshold) && !falls_fast) return;
  const bool inverted = compression.ratio <= 0;
  threshold = inverted ? -HUGE_VAL : 0;
  const bool is_here = compression.cell >= 0;
  const Point centre = is_here ? model_.centre(compression.cell) : Point{};
  const std::vector<double> centres = gather_everywhere(model_.mesh.comm, std::span(centre).first(is_here ? 3 : 0));
  const std::string state =
      inverted ? "has turned inside out at a point"
               : fmt::format("is squeezed at a point to {:.2g} of its volume, and may soon fold", compression.ratio);
  const char* advice = region == Region::fluid
                           ? "The mesh cannot follow this motion much further: try -ale_model neohookean, another "
                             "-ale_weight, -ale_slide, or larger cells there."
                           : "Check the loads and the material; -solid_model linear holds only for small strains, and "
                             "neohookean resists such compression.";
  warn(model_.mesh.comm, fmt::format("at t = {:.6g} the {} cell that began at {} {} (see min_jacobian_point). {}", time,
                                     region == Region::fluid ? "fluid" : "solid",
                                     position_text(model_.size.dim, load_point(centres.data(), 3)), state, advice));
}

// Only the penalty ties a cell to its facets. Where they part, a nonlinear law sees a strain that no body could have.
void Monitors::warn_of_gap(const Solution& solution) {
  if (warned_of_gap_ || !model_.has_solid() || model_.setup.traces != Traces::facet) return;
  std::array<double, 4> widest{};  // the gap, and the cell's centre
  for (PetscInt number = 0; number < std::ssize(model_.solid_cells); ++number) {
    if (model_.solid_properties->law(number).traits.is_linear) continue;
    const double gap = solution.trace_gap(model_.solid_cells[number]);
    if (gap <= widest[0]) continue;
    widest[0] = gap;
    store_point(model_.centre(model_.solid_cells[number]), &widest[1], 3);
  }
  const double gap = global_max(model_.mesh.comm, widest[0]);
  if (!(gap > wide_gap)) return;
  warned_of_gap_ = true;
  const std::vector<double> found =
      gather_everywhere(model_.mesh.comm, std::span(widest).last(widest[0] == gap ? 3 : 0));
  warn(model_.mesh.comm,
       fmt::format("at t = {:.6g} the solid cell that began at {} has come apart from its facets by {:.0f} % of its "
                   "size, so the strain there is wrong. Refine the mesh there, raise -stabilization, or use -traces "
                   "continuous.",
                   solution.time(), position_text(model_.size.dim, load_point(found.data(), 3)), 100 * gap));
}

std::vector<double> Monitors::row(const Solution& solution, const StepReport& report, double cycle_change) {
  const int dim = model_.size.dim;
  const Health health = measures_.health(solution, report.dt);
  const auto& [in_fluid, in_solid] = health.compression;
  warn_of_long_step(health, solution.time());
  warn_of_compression(Region::fluid, in_fluid, solution.time());
  warn_of_compression(Region::solid, in_solid, solution.time());
  warn_of_gap(solution);
  std::vector<double> row{static_cast<double>(report.step),
                          solution.time(),
                          report.dt,
                          static_cast<double>(report.newton_iterations),
                          static_cast<double>(report.linear_iterations),
                          global_max(model_.mesh.comm, report.wall_seconds),
                          solution.energy(),
                          health.div_l2,
                          health.min_jacobian,
                          health.stability};
  const auto append = [&row](const Point& vector, int first, int end) {
    row.insert(row.end(), vector.begin() + first, vector.begin() + end);
  };
  probes_.append_values(solution, row);
  for (const FluidLoad& load : forces_) append(load.on(solution).force, 0, dim);
  for (const Flux& flux : measures_.fluxes(solution)) row.insert(row.end(), {flux.flow_rate, flux.mean_pressure});
  if (const std::optional<Errors> e = measures_.errors(solution)) {
    row.insert(row.end(), {e->u, e->p, e->d, e->eta, e->grad_u, e->grad_d, e->grad_eta});
  }
  row.push_back(std::min(in_fluid.ratio, in_solid.ratio));
  for (const FluidLoad& load : torques_) append(load.on(solution).torque, dim == 2 ? 2 : 0, 3);
  for (const std::vector<bool>& group_sets : reactions_) append(solution.reaction(group_sets), 0, dim);
  for (int number = 0; number < std::ssize(model_.lumped); ++number) {
    if (!model_.lumped[number].column.empty()) row.push_back(solution.lumped(number));
  }
  if (model_.setup.output.cycle_period) row.push_back(cycle_change);
  return row;
}

std::vector<std::string> Monitors::results_text(const std::vector<double>& row) const {
  std::vector<std::string> lines;
  for (const auto& [kind, first, count] : results_) {
    std::vector<std::string> values;
    for (std::size_t column = first; column < first + count; ++column) {
      values.push_back(fmt::format("{} {:.6g}", columns_[column], row[column]));
    }
    lines.push_back(fmt::format("  {:<10} {}", kind, joined(values)));
  }
  return lines;
}

}  // namespace piola
