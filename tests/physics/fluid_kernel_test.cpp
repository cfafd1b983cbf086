#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "piola/physics/fluid.hpp"
#include "piola/physics/mesh_motion.hpp"

namespace piola {
namespace {

double noise() {
  static std::mt19937 generator(1);
  return std::uniform_real_distribution(-1.0, 1.0)(generator);
}

struct Thinning : ViscosityLaw {
  [[nodiscard]] Value at(double rate_squared) const override {
    return {0.3 * std::pow(1 + 0.1 * rate_squared, -0.3), -0.009 * std::pow(1 + 0.1 * rate_squared, -1.3)};
  }
};

/// The unit simplex, mirrored in the odd lanes, with each node moved at random by up to `roughness`.
std::vector<Pack> simplices(int dim, int order, double roughness) {
  const Basis basis(dim, order);
  std::vector<Pack> nodes(basis.size() * dim);
  for (int a = 0; a < basis.size() * dim; ++a) {
    for (int lane = 0; lane < lane_count; ++lane) {
      const double sign = lane % 2 == 1 && a % dim == 0 ? -1 : 1;
      nodes[a][lane] = sign * basis.position(a / dim)[a % dim] + roughness * noise();
    }
  }
  return nodes;
}

struct Variant {
  bool conservative, thinning, continuous, convection = true;
};

/// The largest difference between the Jacobian and central differences of the residual, along random directions and
/// relative to the largest change. Each lane has its own cell, viscosity and drag.
double jacobian_error(int dim, int order, const Variant& variant) {
  const CellSizes size(dim, order);
  const Thinning law;
  std::array<FluidParameters, lane_count> fluids;
  FluidBatch cells(size);
  cells.nodes = simplices(dim, order, 0.02 / (order * order));
  cells.shift = 7;
  cells.force = {0.5, -2, dim == 3 ? 1.0 : 0.0};
  for (int lane = 0; lane < lane_count; ++lane) {
    fluids[lane] = {1.3,
                    0.1 * (1 + lane),
                    variant.thinning ? &law : nullptr,
                    12,
                    0.8,
                    variant.conservative,
                    variant.convection,
                    2.0 * lane};
    cells.fluid[lane] = &fluids[lane];
    for (int a = 0; a < size.fluid; ++a) {
      cells.state[a][lane] = noise() * (a < size.mesh ? 1 : 0.002);
      cells.history[a][lane] = noise();
    }
  }

  const std::vector<int> numbers = number_trace_nodes(dim, order, variant.continuous);
  const int repeated = dim * (static_cast<int>(numbers.size()) - 1 - std::ranges::max(numbers));
  const auto place = [&](int a) {
    const int on_trace = a - size.velocity_traces;
    if (a >= size.pressure_traces) return a - repeated;
    return on_trace < 0 ? a : size.velocity_traces + numbers[on_trace / dim] * dim + on_trace % dim;
  };
  const int rows = size.mesh - repeated;
  const int columns = size.fluid - repeated;
  const auto kernel = make_fluid_kernel(dim, order, variant.continuous);
  kernel->linearise(cells, true);

  double worst = 0;
  std::vector<double> entries(rows * columns, NAN);
  for (const bool along_shape : {false, true}) {
    std::vector<double> direction(columns);
    for (int c = 0; c < columns; ++c) direction[c] = (c >= rows) == along_shape ? noise() : 0;
    constexpr double step = 1e-7;
    std::vector<Pack> differences(rows);
    for (const double sign : {-1.0, 1.0}) {
      FluidBatch moved = cells;
      for (int a = 0; a < size.fluid; ++a) moved.state[a] += sign * step * direction[place(a)];
      std::vector<Pack> residual(size.mesh);
      EXPECT_EQ(kernel->residual(moved, residual.data()), -1);
      for (int a = 0; a < size.mesh; ++a) differences[place(a)] += sign / (2 * step) * residual[a];
    }
    for (int lane = 0; lane < lane_count; ++lane) {
      kernel->jacobian(lane, {entries.data(), rows, columns});
      std::vector<double> product(rows);
      add_product(1, ConstMatrix{entries.data(), rows, columns}, direction.data(), product.data());
      const double scale = std::max(std::ranges::max(product), -std::ranges::min(product));
      for (int r = 0; r < rows; ++r) {
        const double error = std::abs(product[r] - differences[r][lane]) / scale;
        if (!std::isnan(worst) && !(error <= worst)) worst = error;
      }
    }
  }
  return worst;
}

TEST(FluidKernel, TheJacobianIsTheDerivativeOfTheResidual) {
  for (const int dim : {2, 3}) {
    for (int order = 1; order <= 4; ++order) {
      for (const Variant& variant :
           {Variant{false, false, false}, Variant{true, false, true}, Variant{false, true, true},
            Variant{true, true, false}, Variant{false, false, true, false}}) {
        EXPECT_LT(jacobian_error(dim, order, variant), 1e-7) << dim << "D, order " << order;
      }
    }
  }
}

TEST(FluidKernel, ContinuousTracesShareTheNodesOfTheCell) {
  EXPECT_EQ(number_trace_nodes(2, 1, true), (std::vector{0, 1, 2, 1, 2, 0}));
  EXPECT_EQ(std::ranges::max(number_trace_nodes(3, 2, true)) + 1, 10);
  EXPECT_EQ(std::ranges::max(number_trace_nodes(3, 4, true)) + 1, 34);
  EXPECT_EQ(std::ranges::max(number_trace_nodes(3, 2, false)) + 1, 24);
}

TEST(FluidKernel, NamesTheLaneThatHasFolded) {
  const CellSizes size(2, 2);
  const FluidParameters fluid{.density = 1, .viscosity = 1, .stabilization = 12};
  FluidBatch cells(size);
  cells.nodes = simplices(2, 2, 0);
  cells.fluid.fill(&fluid);
  for (int a = 0; a < size.cell_vector; a += 2) cells.state[size.mesh + a][3] = -2 * cells.nodes[a][3];
  std::vector<Pack> residual(size.mesh);
  EXPECT_EQ(make_fluid_kernel(2, 2, false)->residual(cells, residual.data()), 3);
}

/// The displacement x e_0 + x e_1 has the energy 2 kappa a volume if harmonic, and (2 + 1 + 1.5) kappa if elastic.
TEST(MeshKernel, HasTheEnergyOfAUniformStrainAndItsOwnMatrix) {
  for (const int dim : {2, 3}) {
    for (int order = 1; order <= 4; ++order) {
      for (int variant = 0; variant < 4; ++variant) {
        const bool elastic = variant % 2 == 1;
        const auto kernel = make_mesh_kernel(dim, order, elastic ? MeshModel::elastic : MeshModel::harmonic);
        MeshBatch cells{simplices(dim, order, 0), Pack{1, 2, 3, 4}, variant >= 2};
        ASSERT_TRUE(kernel->are_straight(cells.nodes));
        const int count = static_cast<int>(cells.nodes.size());
        std::vector<Pack> displacement(count);
        std::vector<Pack> residual(count);
        for (int a = 0; a < count; a += dim) displacement[a] = displacement[a + 1] = cells.nodes[a];
        kernel->residual(cells, displacement.data(), residual.data());
        const Pack energy = combine(displacement.data(), residual.data(), count) / cells.kappa;
        EXPECT_NEAR(energy[1] * (dim == 2 ? 2 : 6), elastic ? 4.5 : 2, 1e-12);

        if (!cells.straight) cells.nodes = simplices(dim, order, 0.002);
        EXPECT_EQ(kernel->are_straight(cells.nodes), cells.straight || order == 1);
        std::vector<double> direction(count);
        for (int a = 0; a < count; ++a) displacement[a][3] = direction[a] = noise();
        kernel->residual(cells, displacement.data(), residual.data());
        kernel->linearise(cells, displacement.data());
        std::vector<double> entries(count * count);
        std::vector<double> product(count);
        kernel->stiffness(3, {entries.data(), count, count});
        add_product(1, ConstMatrix{entries.data(), count, count}, direction.data(), product.data());
        for (int a = 0; a < count; ++a) ASSERT_NEAR(product[a], residual[a][3], 1e-12) << dim << "D, order " << order;
      }
    }
  }
}

/// F = diag(2, 1) has the stress 2 - 1/2 along x, and a rotation has none.
TEST(MeshKernel, TheNeoHookeanModelResistsStretchesButNoRotation) {
  for (const int dim : {2, 3}) {
    const auto kernel = make_mesh_kernel(dim, 2, MeshModel::neo_hookean);
    const MeshBatch cells{simplices(dim, 2, 0), Pack{1, 2, 3, 4}, true};
    const int count = static_cast<int>(cells.nodes.size());
    std::vector<Pack> displacement(count);
    std::vector<Pack> residual(count);
    for (int a = 0; a < count; a += dim) displacement[a] = cells.nodes[a];
    kernel->residual(cells, displacement.data(), residual.data());
    const Pack work = combine(displacement.data(), residual.data(), count) / cells.kappa;
    EXPECT_NEAR(work[1] * (dim == 2 ? 2 : 6), 1.5, 1e-12);

    for (int a = 0; a < count; a += dim) {
      displacement[a] = -cells.nodes[a + 1] - cells.nodes[a];
      displacement[a + 1] = cells.nodes[a] - cells.nodes[a + 1];
    }
    kernel->residual(cells, displacement.data(), residual.data());
    for (const Pack& entry : residual) EXPECT_NEAR(entry[2], 0, 1e-12);
  }
}

}  // namespace
}  // namespace piola
