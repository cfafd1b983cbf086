#include "piola/output/monitors.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"

namespace piola {

Monitors::Monitors(const Case& setup, const Mesh& mesh)
    : measures_(setup, mesh), probes_(mesh, setup.output.probes), columns_{"step",       "time",       "dt",
                                                                           "newton_its", "linear_its", "wall_seconds",
                                                                           "energy",     "div_l2",     "min_jacobian",
                                                                           "stability"} {
  const auto add = [&](const std::string& column) {
    if (std::ranges::find(columns_, column) != columns_.end()) {
      throw input_error(fmt::format(
          "history.csv would have two columns named {}. Give each probe, force and flux a name of its own.", column));
    }
    columns_.push_back(column);
  };
  for (const std::string& column : probes_.columns()) add(column);
  for (const SurfaceRequest& force : setup.output.forces) {
    for (int axis = 0; axis < mesh.dim; ++axis) add(force.name + '_' + "xyz"[axis]);
  }
  for (const SurfaceRequest& flux : setup.output.fluxes) {
    add(flux.name + "_q");
    add(flux.name + "_p");
  }
  if (setup.manufactured == Manufactured::none) return;
  for (const char* column : {"e_u", "e_p", "e_d", "e_eta", "e_grad_u", "e_grad_d", "e_grad_eta"}) add(column);
}

std::vector<double> Monitors::row(const Solution& solution, const StepReport& report) {
  const Health health = measures_.health(solution, report.dt);
  if (health.stability > 1 && !warned_) {
    warned_ = true;
    warn(solution.mesh().comm,
         fmt::format("at t = {:.6g} the step is {:.3g} times the largest for which the scheme is proved stable. Runs "
                     "often stay stable beyond it; if the energy in history.csv grows, reduce -ts_dt.",
                     solution.time(), health.stability));
  }
  std::vector<double> row{static_cast<double>(report.step),
                          solution.time(),
                          report.dt,
                          static_cast<double>(report.newton_iterations),
                          static_cast<double>(report.linear_iterations),
                          global_max(solution.mesh().comm, report.wall_seconds),
                          solution.energy(),
                          health.div_l2,
                          health.min_jacobian,
                          health.stability};
  probes_.append_values(solution, row);
  for (const Point& force : measures_.forces(solution)) {
    row.insert(row.end(), force.begin(), force.begin() + solution.mesh().dim);
  }
  for (const Flux& flux : measures_.fluxes(solution)) row.insert(row.end(), {flux.flow_rate, flux.mean_pressure});
  if (const std::optional<Errors> e = measures_.errors(solution)) {
    row.insert(row.end(), {e->u, e->p, e->d, e->eta, e->grad_u, e->grad_d, e->grad_eta});
  }
  return row;
}

}  // namespace piola
