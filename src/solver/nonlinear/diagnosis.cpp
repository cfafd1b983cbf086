#include "piola/solver/nonlinear/diagnosis.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/input/case/solid_formulas.hpp"
#include "piola/mesh/cell_map.hpp"
#include "piola/petsc/arrays.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/physics/nodal_fields.hpp"

namespace piola {
namespace {

const char* equation_of(Unknown kind) {
  using enum Unknown;
  if (kind == fluid_trace || kind == fluid_cell) return "fluid's momentum";
  if (kind == pressure_trace || kind == pressure_cell) return "fluid's mass";
  if (kind == solid_trace || kind == solid_cell) return "solid's momentum";
  if (kind == displacement) return "solid's displacement";
  return kind == mesh ? "mesh's motion" : "outlets and circuits";
}

/// The centre of the cell with the largest entry of a residual.
Point worst_place(const Model& model, std::span<const double> residual) {
  std::array<double, 4> worst{-1};  // the entry, then the place
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells); ++cell) {
    for (const PetscInt i : model.layout.closure(cell)) {
      if (i >= std::ssize(residual) || !(std::abs(residual[i]) > worst[0])) continue;
      worst[0] = std::abs(residual[i]);
      store_point(model.centre(cell), &worst[1], 3);
    }
  }
  const std::vector<double> all = gather_everywhere(model.mesh.comm, worst);
  std::size_t first = 0;
  for (std::size_t next = 0; next < all.size(); next += worst.size()) first = all[next] > all[first] ? next : first;
  return load_point(&all[first + 1], 3);
}

double greatest_pressure(const Equations& equations, Vec state) {
  const ReadEntries scaled(state);
  double greatest = 0;
  for (PetscInt i = 0; i < std::ssize(scaled); ++i) {
    if (equations.model().layout.kind(i) != Unknown::pressure_cell) continue;
    greatest = std::max(greatest, std::abs(scaled[i] * equations.units().unknowns[i]));
  }
  return global_max(equations.model().mesh.comm, greatest);
}

/// The solids' greatest shear modulus over their least.
double stiffness_contrast(const Model& model) {
  double least = HUGE_VAL;
  double greatest = 0;
  for (const PetscInt cell : model.solid_cells) {
    least = std::min(least, model.solid(cell).mu);
    greatest = std::max(greatest, model.solid(cell).mu);
  }
  return global_max(model.mesh.comm, greatest) / global_min(model.mesh.comm, least);
}

/// Empty unless `place` is beside an opening through which the fluid enters about as fast as it flows anywhere.
std::string backflow_text(const Model& model, std::span<const double> values, const Point& place) {
  const MPI_Comm comm = model.mesh.comm;
  const int dim = model.size.dim;
  double fastest = 0;
  for (PetscInt i = 0; i < model.layout.state_count(); ++i) {
    if (model.layout.kind(i) == Unknown::fluid_trace) fastest = std::max(fastest, std::abs(values[i]));
  }
  fastest = global_max(comm, fastest);
  for (const Rule& rule : model.boundaries.rules()) {
    if (!rule.is_open()) continue;
    Box box;
    double entering = 0;
    for (const Side& side : model.sides) {
      if (side.rule != &rule) continue;
      const std::vector<Point> normals = model.nodal_normals(side, side.nodes.data());
      for (int n = 0; n < std::ssize(normals); ++n) {
        Point velocity{};
        gather(values, std::span(side.velocity).subspan(n * dim, dim), velocity.data());
        entering = std::max(entering, -dot(velocity, normals[n]));
        box.add(load_point(&side.nodes[n * dim], dim));
      }
    }
    entering = global_max(comm, entering);
    reduce_in_place(comm, box.low, MPI_MIN);
    reduce_in_place(comm, box.high, MPI_MAX);
    if (entering <= fastest / 4 || !box.widened(norm(box.extent())).holds(place)) continue;
    return fmt::format(
        "That is beside the opening {}, where the fluid enters at a speed of up to {:.3g}. Such backflow can grow "
        "without bound: damp it with -backflow 0.5, or move the opening further out.",
        groups_text(model.mesh, rule), entering);
  }
  return "";
}

}  // namespace

SolveFailure linear_failure(const std::string& text, bool is_final) {
  const std::size_t end = std::min(text.find(". "), text.size());
  return {SolveFailure::Kind::linear_solver, text.substr(0, end), end < text.size() ? text.substr(end + 2) + "." : "",
          std::nullopt, is_final};
}

SolveFailure fold_failure(const Model& model, const Point& place, Region region) {
  const std::string position = position_text(model.size.dim, place);
  if (region == Region::solid) {
    return {SolveFailure::Kind::fold, fmt::format("the solid cell that began at {} turns inside out", position),
            "Check the loads and the supports. Under strong compression use -solid_model neohookean, since stvk "
            "collapses there.",
            place};
  }
  return {SolveFailure::Kind::fold, fmt::format("the fluid cell that began at {} folds", position),
          "Where a body turns far, use -ale_model neohookean. Otherwise refine the mesh there, change -ale_weight, or "
          "check the loads.",
          place};
}

std::optional<SolveFailure> fold_at_nodes(const Equations& equations) {
  const Model& model = equations.model();
  const SamplePoints nodes = node_points(model.size.dim, model.size.order);
  std::vector<double> displacements(model.size.cell_vector);
  std::vector<double> found;  // a cell's centre and its region
  for (PetscInt cell = 0; cell < std::ssize(model.mesh.cells) && found.empty(); ++cell) {
    const Region region = model.mesh.cells[cell].region;
    if (region == Region::fluid ? !model.moving : model.solid(cell).formulas->law->traits.is_linear) continue;
    const std::span<const PetscInt> closure = model.layout.closure(cell);
    const std::size_t first = region == Region::fluid ? model.size.mesh : closure.size() / 2;
    gather(equations.current().values, closure.subspan(first, displacements.size()), displacements.data());
    if (least_volume_ratio(model.size.dim, nodes, model.mesh.cell_nodes(cell), displacements) > 0) continue;
    const Point centre = model.centre(cell);
    found = {centre[0], centre[1], centre[2], static_cast<double>(region)};
  }
  if (!on_any_rank(model.mesh.comm, !found.empty())) return std::nullopt;
  found = gather_everywhere(model.mesh.comm, found);
  return fold_failure(model, load_point(found.data(), 3), static_cast<Region>(found[3]));
}

SolveFailure round_off_failure(std::string event) {
  return {SolveFailure::Kind::round_off, std::move(event),
          "The equations are too ill-conditioned for double precision, as when a very stiff body is held only "
          "softly or moves freely. Make it softer, which hardly changes the answer, or prescribe its motion."};
}

SolveFailure divergence_failure(const Model& model, const std::string& reason, PetscInt iterations, Vec residual) {
  const ReadEntries entries(residual);
  std::array<double, static_cast<int>(Unknown::none)> squares{};
  for (PetscInt i = 0; i < std::ssize(entries); ++i) {
    squares[static_cast<int>(model.layout.kind(i))] += entries[i] * entries[i];
  }
  reduce_in_place(model.mesh.comm, squares, MPI_SUM);
  const auto worst = static_cast<Unknown>(std::ranges::max_element(squares) - squares.begin());
  const Point place = worst_place(model, entries);
  return {SolveFailure::Kind::divergence,
          fmt::format("Newton's method did not converge ({} after {} iterations); most of the residual is in the {}, "
                      "around {}",
                      reason, iterations, equation_of(worst), position_text(model.size.dim, place)),
          "Check the loads and the materials, and watch -snes_monitor.", place};
}

// A jump at least doubles the pressure, and is three times the change in the steps on either side of it.
void PressureJumps::observe(const Equations& equations, Vec before, Vec after, double time) {
  const Jump step{time, last_step_ ? last_step_->to : greatest_pressure(equations, before),
                  greatest_pressure(equations, after)};
  if (last_step_) {
    const double rise = last_step_->to - last_step_->from;
    if (rise > last_step_->from && rise > 3 * std::max(earlier_change_, step.to - step.from)) jump_ = last_step_;
    earlier_change_ = std::abs(rise);
  }
  last_step_ = step;
}

std::string likely_cause(const Equations& equations, const SolveFailure& failure, Vec last_good,
                         const PressureJumps& jumps) {
  constexpr double too_thin = 1e5;
  constexpr double too_stiff = 1e10;
  const Model& model = equations.model();
  const bool is_fold = failure.kind == SolveFailure::Kind::fold;
  std::string text;
  if (model.mesh.aspect_ratio > too_thin) {
    text = fmt::format(
        "The likely cause is the mesh: the cell at {} is {:.2g} times as long as it is thin, which leaves too few "
        "digits for its equations. Use shorter cells there.",
        position_text(model.size.dim, model.mesh.thinnest_cell), model.mesh.aspect_ratio);
    return is_fold || failure.is_final ? text + " " + failure.advice : text;
  }
  if (const double contrast = stiffness_contrast(model); contrast >= too_stiff) {
    return fmt::format(
        "The likely cause is that the solids' stiffnesses differ by a factor of {:.2g}, so that round-off in the "
        "stiffest hides the forces in the softest. Make the stiffest softer, which hardly changes the answer, or "
        "prescribe its motion.",
        contrast);
  }
  if (!failure.place) return failure.advice;
  if (model.setup.backflow < 0.5) text = backflow_text(model, equations.physical(last_good), *failure.place);
  if (text.empty() && is_fold) return failure.advice;
  if (text.empty()) text = failure.advice;
  if (const auto& jump = jumps.jump()) {
    text += fmt::format(
        " The fluid's greatest pressure jumped from {:.3g} to {:.3g} in the step to t = {:.8g}. If a load is that "
        "sudden, ramp it up, or start from it with -prestress_pressure.",
        jump->from, jump->to, jump->time);
  }
  return text;
}

}  // namespace piola
