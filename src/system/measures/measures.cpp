#include "piola/system/measures/measures.hpp"

#include <algorithm>

#include "piola/element/quadrature.hpp"
#include "piola/petsc/collective.hpp"
#include "piola/petsc/errors.hpp"
#include "piola/physics/nodal_fields.hpp"
#include "piola/system/conditions/manufactured_case.hpp"

namespace piola {
namespace {

/// Exact for the square of the divergence on a straight cell, and for the area of a moved triangle.
const Quadrature& health_rule(const Mesh& mesh) { return simplex_quadrature(mesh.dim, 2 * (mesh.order - 1)); }
/// Exact for the flow rate through a curved facet.
const Quadrature& facet_rule(const Mesh& mesh) { return simplex_quadrature(mesh.dim - 1, 3 * mesh.order); }

/// The maximum norms in Liu and Xie's bounds on the step. F maps the fluid at the end of the step to that at its start,
/// J = 1 / det F and G = J F. Matrix norms are Frobenius's, of the leading dim x dim block.
class StepNorms {
 public:
  explicit StepNorms(int dim) : dim_(dim) {}

  void include(const Tensor& mesh_velocity_gradient, double dt) {
    const Tensor F = identity_tensor - dt * mesh_velocity_gradient;
    const Tensor inverse_F = inverse(F);
    const double J = std::abs(1 / determinant(F));
    const double padding = 3 - dim_;
    const double F_squared = contract(F, F) - padding;
    const double inverse_squared = contract(inverse_F, inverse_F) - padding;
    const Tensor earlier = mesh_velocity_gradient * inverse_F;
    const Squares here{contract(mesh_velocity_gradient, mesh_velocity_gradient),
                       contract(earlier, earlier),
                       J * J,
                       F_squared,
                       inverse_squared,
                       J * J * F_squared,
                       inverse_squared / (J * J)};
    std::ranges::transform(squares_, here, squares_.begin(), std::ranges::max);
  }

  /// Collective. Each supremum over the step is the larger of its two ends; at one of them all maps are the identity.
  double step_over_bound(MPI_Comm comm, Scheme scheme, double dt) {
    reduce_in_place(comm, squares_, MPI_MAX);
    Squares norms{};
    std::ranges::transform(squares_, norms.begin(), [](double square) { return std::sqrt(square); });
    const auto [gradient, earlier_gradient, J, F, inverse_F, G, inverse_G] = norms;
    const double unit = std::sqrt(dim_);
    if (scheme == Scheme::nonconservative) {
      return dt * (1.5 * gradient + std::max(first(G, inverse_G), first(unit, unit)) * earlier_gradient);
    }
    return dt * gradient * std::sqrt(std::max(second(J, F, inverse_F, G), second(1, unit, unit, unit)));
  }

 private:
  using Squares = std::array<double, 7>;

  /// The paper's G1, which looks from the start of the step, where its G is the inverse of this one.
  static double first(double G, double inverse_G) { return (1 + G * inverse_G / 2) * inverse_G; }
  /// The paper's G2.
  static double second(double J, double F, double inverse_F, double G) {
    return J + (2 + F * F / 2) * inverse_F * G + inverse_F * inverse_F * F * G / 2;
  }

  int dim_;
  Squares squares_{};
};

/// Integrals over a set of facets, as one array for the reduction.
struct FluxSums {
  enum { area, pressure, outflow, section_flow, section_shadow = section_flow + 3, count = section_shadow + 3 };
  std::array<double, count> sums{};

  void include(const FacetValues& at, double weight, bool inner) {
    const double flow = weight * dot(at.velocity, at.normal);
    sums[area] += weight * norm(at.normal);
    sums[pressure] += weight * norm(at.normal) * at.pressure;
    if (!inner) {
      sums[outflow] += flow;
      return;
    }
    for (int axis = 0; axis < 3; ++axis) {
      sums[section_flow + axis] += at.normal[axis] > 0 ? flow : -flow;
      sums[section_shadow + axis] += weight * std::abs(at.normal[axis]);
    }
  }

  [[nodiscard]] Flux flux() const {
    int axis = 0;
    for (int other = 1; other < 3; ++other) {
      // The margin keeps round-off from choosing the direction of a diagonal section.
      if (sums[section_shadow + other] > (1 + 1e-9) * sums[section_shadow + axis]) axis = other;
    }
    return {sums[outflow] + sums[section_flow + axis], sums[pressure] / sums[area]};
  }
};

}  // namespace

Measures::Measures(const Case& setup, const Mesh& mesh)
    : scheme_(setup.scheme),
      exact_(manufactured_solution(setup, mesh.dim)),
      health_points_(mesh.dim, mesh.order, health_rule(mesh).points),
      nodes_(node_points(mesh.dim, mesh.order)) {
  for (const SurfaceRequest& flux : setup.output.fluxes) flux_sides_.push_back(fluid_sides(mesh, flux.groups));
  for (int facet = 0; facet <= mesh.dim; ++facet) {
    std::vector<Point> points = facet_rule(mesh).points;
    for (Point& point : points) point = facet_to_cell(mesh.dim, facet, point);
    facet_points_.emplace_back(mesh.dim, mesh.order, std::move(points));
  }
}

std::vector<FluidSide> fluid_sides(const Mesh& mesh, const GroupNames& groups) {
  const std::vector<bool> selected = mesh.select_facets(groups);
  std::vector<FluidSide> sides;
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    if (mesh.cells[cell].region != Region::fluid) continue;
    for (int f = 0; f <= mesh.dim; ++f) {
      const Facet& facet = mesh.facets[mesh.cells[cell].facets[f]];
      if (selected[facet.group_set]) sides.push_back({cell, f, facet.fluid_sides == 2});
    }
  }
  if (!on_any_rank(mesh.comm, !sides.empty())) {
    throw input_error(groups.option + ": no facet of these groups touches the fluid. Name a boundary of the fluid.");
  }
  return sides;
}

Health Measures::health(const Solution& solution, double dt) const {
  const Mesh& mesh = solution.mesh();
  const Quadrature& rule = health_rule(mesh);
  std::vector<PointValues> values(rule.size());
  std::vector<double> displacements(static_cast<std::size_t>(nodes_.size()) * mesh.dim);
  double divergence = 0;
  Health health{.min_jacobian = HUGE_VAL};
  StepNorms norms(mesh.dim);
  for (PetscInt cell = 0; cell < std::ssize(mesh.cells); ++cell) {
    const Region region = mesh.cells[cell].region;
    solution.node_displacements(cell, displacements);
    solution.sample_motion(cell, health_points_, values);
    double least_ratio = least_volume_ratio(mesh.dim, nodes_, mesh.cell_nodes(cell), displacements);
    double initial_volume = 0;
    double volume = 0;
    for (int q = 0; q < rule.size(); ++q) {
      const PointValues& at = values[q];
      const double initial = rule.weights[q] * std::abs(determinant(at.initial_map));
      const double ratio = determinant(identity_tensor + at.displacement_gradient);
      initial_volume += initial;
      volume += initial * ratio;
      least_ratio = std::min(least_ratio, ratio);
      if (region != Region::fluid) continue;
      divergence += std::abs(initial * ratio) * at.divergence * at.divergence;
      norms.include(at.mesh_velocity_gradient, dt);
    }
    health.min_jacobian = std::min(health.min_jacobian, volume / initial_volume);
    Compression& worst = health.compression.at(static_cast<int>(region));
    if (least_ratio < worst.ratio) worst = {least_ratio, cell};
  }
  std::array least{health.compression[0].ratio, health.compression[1].ratio, health.min_jacobian};
  reduce_in_place(mesh.comm, least, MPI_MIN);
  for (const int region : {0, 1}) {
    if (least[region] < health.compression[region].ratio) health.compression[region] = {least[region], -1};
  }
  health.min_jacobian = least[2];
  health.div_l2 = std::sqrt(global_sum(mesh.comm, divergence));
  health.stability = norms.step_over_bound(mesh.comm, scheme_, dt);
  return health;
}

std::vector<Flux> Measures::fluxes(const Solution& solution) const {
  const Quadrature& rule = facet_rule(solution.mesh());
  std::vector<FacetValues> values(rule.size());
  std::vector<Flux> fluxes;
  for (const std::vector<FluidSide>& sides : flux_sides_) {
    FluxSums integrals;
    for (const FluidSide& side : sides) {
      solution.sample_traces(side.cell, side.facet, facet_points_[side.facet], values);
      const double weight = solution.mesh().section_weight(side.cell, side.facet);
      for (int q = 0; q < rule.size(); ++q) integrals.include(values[q], weight * rule.weights[q], side.inner);
    }
    reduce_in_place(solution.mesh().comm, integrals.sums, MPI_SUM);
    fluxes.push_back(integrals.flux());
  }
  return fluxes;
}

}  // namespace piola
