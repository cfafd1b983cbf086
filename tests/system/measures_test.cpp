#include "piola/system/measures/measures.hpp"

#include <gtest/gtest.h>

#include "piola/petsc/errors.hpp"
#include "piola/system/conditions/manufactured_case.hpp"

namespace piola {
namespace {

/// Given fields on a mesh of straight cells.
class GivenSolution : public Solution {
 public:
  using Fields = std::function<void(Region, PointValues&)>;
  GivenSolution(const Mesh& mesh, Fields fields) : mesh_(mesh), fields_(std::move(fields)) {}

  [[nodiscard]] const Mesh& mesh() const override { return mesh_; }
  [[nodiscard]] double time() const override { return 0.9; }
  void sample(PetscInt cell, const SamplePoints& points, std::span<PointValues> values) const override {
    for (std::size_t q = 0; q < values.size(); ++q) values[q] = at(cell, points.points[q]);
  }
  void sample_facet(PetscInt cell, int facet, const SamplePoints& points,
                    std::span<FacetValues> values) const override {
    for (std::size_t q = 0; q < values.size(); ++q) {
      const PointValues inside = at(cell, points.points[q]);
      values[q] = {.normal = normal(cell, facet), .velocity = inside.velocity, .pressure = inside.pressure};
    }
  }
  void trace_forces(std::span<const PetscInt> /*cells*/, std::span<double> /*forces*/) const override {}
  [[nodiscard]] Point reaction(const std::vector<bool>& /*group_sets*/) const override { return {}; }
  [[nodiscard]] double lumped(int /*number*/) const override { return 0; }
  void node_displacements(PetscInt cell, std::span<double> displacements) const override {
    const Basis basis(mesh_.dim, mesh_.order);
    for (int node = 0; node < basis.size(); ++node) {
      store_point(at(cell, basis.position(node)).displacement, &displacements[node * mesh_.dim], mesh_.dim);
    }
  }
  [[nodiscard]] double energy() const override { return 0; }

 private:
  [[nodiscard]] PointValues at(PetscInt cell, const Point& xi) const {
    const int dim = mesh_.dim;
    const Basis basis(dim, mesh_.order);
    const auto corner = [&](int vertex, int i) { return mesh_.cell_nodes(cell)[basis.vertex_node(vertex) * dim + i]; };
    PointValues values{.initial_map = identity_tensor};
    for (int i = 0; i < dim; ++i) {
      for (int j = 0; j < dim; ++j) values.initial_map[i][j] = corner(j + 1, i) - corner(0, i);
      values.initial_position[i] = corner(0, i) + dot(values.initial_map[i], xi);
    }
    fields_(mesh_.cells[cell].region, values);
    return values;
  }
  [[nodiscard]] Point normal(PetscInt cell, int facet) const {
    const Tensor map = at(cell, {}).initial_map;
    return std::abs(determinant(map)) * (transpose(inverse(map)) * reference_normal(mesh_.dim, facet));
  }

  const Mesh& mesh_;
  Fields fields_;
};

class ParallelMeasures : public testing::TestWithParam<int> {
 protected:
  [[nodiscard]] Mesh load(int order, bool all_fluid = false) const {
    MeshSettings settings;
    settings.file = std::string(PIOLA_SOURCE_DIR "/meshes/") + (dim == 2 ? "square.geo" : "cube.geo");
    if (all_fluid) {
      settings.fluid_regions = GroupNames{"-fluid_regions", {"all"}};
      settings.solid_regions = GroupNames{"-solid_regions", {"none"}};
    }
    return load_mesh(PETSC_COMM_WORLD, settings, order);
  }

  const int dim = GetParam();
  Case setup;
};

// The fluid has grown by half along every axis in a step of 2. So F = 2/3 I, and all norms are known.
TEST_P(ParallelMeasures, HealthOfASwellingFluid) {
  const Mesh mesh = load(2);
  Tensor unit = identity_tensor;
  unit[2][2] = dim - 2;
  const GivenSolution solution(mesh, [&](Region region, PointValues& at) {
    at.displacement_gradient = (region == Region::fluid ? 0.5 : 0.7) * unit;
    at.mesh_velocity_gradient = 1.0 / 6 * unit;
    at.divergence = at.initial_position[1];
  });
  const double J = std::pow(1.5, dim);
  const double root = std::sqrt(dim);
  const Health health = Measures(setup, mesh).health(solution, 2);
  EXPECT_NEAR(health.min_jacobian, J, 1e-13);
  EXPECT_NEAR(health.div_l2, std::sqrt(J / 6), 1e-13);
  EXPECT_NEAR(health.stability, 2 * (1.5 * root / 6 + (1 + dim / 2.0) * root * root / 4), 1e-13);

  setup.scheme = Scheme::conservative;
  const double bound = J * (1 + (2 + 2.0 * dim / 9) * dim + dim * dim / 2.0);
  EXPECT_NEAR(Measures(setup, mesh).health(solution, 2).stability, 2 * root / 6 * std::sqrt(bound), 1e-13);
  EXPECT_EQ(Measures(setup, mesh).health(solution, 0).stability, 0);
}

// The displacement -0.4 X^2 along x gives the ratio 1 - 0.8 X, which is least at the right end of each region.
TEST_P(ParallelMeasures, CompressionIsTakenAtPoints) {
  const Mesh mesh = load(2);
  const GivenSolution solution(mesh, [](Region, PointValues& at) {
    at.displacement[0] = -0.4 * at.initial_position[0] * at.initial_position[0];
    at.displacement_gradient[0][0] = -0.8 * at.initial_position[0];
  });
  const Health health = Measures(setup, mesh).health(solution, 0);
  EXPECT_NEAR(health.compression[0].ratio, 0.6, 1e-11);
  EXPECT_NEAR(health.compression[1].ratio, 0.2, 1e-11);
  EXPECT_GT(health.min_jacobian, 0.21);
}

TEST_P(ParallelMeasures, Fluxes) {
  const Mesh mesh = load(2);
  setup.output.fluxes = {{"in", {"-flux_in", {"left"}}}, {"lid", {"-flux_lid", {"top"}}}};
  const GivenSolution solution(mesh, [](Region, PointValues& at) {
    const auto [x, y, z] = at.initial_position;
    at.velocity = {y * y, x, z};
    at.pressure = x + y;
  });
  const Measures measures(setup, mesh);
  const std::vector<Flux> fluxes = measures.fluxes(solution);
  EXPECT_NEAR(fluxes.at(0).flow_rate, -1.0 / 3, 1e-13);
  EXPECT_NEAR(fluxes.at(0).mean_pressure, 0.5, 1e-13);
  EXPECT_NEAR(fluxes.at(1).flow_rate, 0.125, 1e-13);
  EXPECT_NEAR(fluxes.at(1).mean_pressure, 1.25, 1e-13);
  EXPECT_FALSE(measures.errors(solution));

  setup.output.fluxes = {{"dry", {"-flux_dry", {"right"}}}};
  EXPECT_THROW(Measures(setup, mesh), Failure);
}

// Fields that are s times the exact ones are off by (s - 1) / s.
TEST_P(ParallelMeasures, ErrorsAreRelativeToTheComputedFields) {
  const Mesh mesh = load(4);
  setup.manufactured = Manufactured::large;
  const auto exact = manufactured_solution(setup, dim);
  const GivenSolution solution(mesh, [&](Region region, PointValues& at) {
    const bool fluid = region == Region::fluid;
    const Point X = at.initial_position;
    const ExactField motion = fluid ? exact->mesh_displacement(X, 0.9) : exact->displacement(X, 0.9);
    at.displacement = (fluid ? 1.25 : 5) * motion.value;
    at.displacement_gradient = (fluid ? 0.8 : 10) * motion.gradient;
    const ExactField flow = exact->velocity(X + at.displacement, 0.9);
    at.velocity = 2 * (fluid ? flow.value : motion.rate);
    at.velocity_gradient = (fluid ? 2 : 0) * flow.gradient;
    at.pressure = 4 * exact->pressure(X + at.displacement, 0.9);
  });
  const Errors errors = Measures(setup, mesh).errors(solution).value_or(Errors{});
  EXPECT_NEAR(errors.u, 0.5, 1e-13);
  EXPECT_NEAR(errors.p, 0.75, 1e-13);
  EXPECT_NEAR(errors.d, 0.8, 1e-13);
  EXPECT_NEAR(errors.eta, 0.2, 1e-13);
  EXPECT_NEAR(errors.grad_d, 0.9, 1e-13);
  EXPECT_NEAR(errors.grad_eta, 0.25, 1e-13);
  EXPECT_NEAR(errors.grad_u, 0.5, 2e-3);  // the solid's part is interpolated
}

TEST_P(ParallelMeasures, PressureErrorIgnoresAFreeConstant) {
  const Mesh mesh = load(1, true);
  setup.manufactured = Manufactured::large;
  const auto exact = manufactured_solution(setup, dim);
  const GivenSolution solution(
      mesh, [&](Region, PointValues& at) { at.pressure = exact->pressure(at.initial_position, 0.9) + 3; });
  EXPECT_LT(Measures(setup, mesh).errors(solution).value_or(Errors{.p = 1}).p, 1e-7);
}

INSTANTIATE_TEST_SUITE_P(Measures, ParallelMeasures, testing::Values(2, 3));

}  // namespace
}  // namespace piola
