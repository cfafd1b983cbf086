#include "piola/physics/solid.hpp"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "piola/physics/materials.hpp"

namespace piola {
namespace {

using Numbers = std::vector<double>;

Numbers noise(std::size_t count, double size, unsigned seed) {
  std::mt19937 generator(seed);
  Numbers values(count);
  for (double& value : values) value = size * (2.0 * static_cast<double>(generator()) / std::mt19937::max() - 1);
  return values;
}

void expect_same(const Numbers& found, const Numbers& expected, double tolerance) {
  double error = 0;
  double size = 0;
  for (std::size_t i = 0; i < expected.size(); ++i) {
    error += std::abs(found[i] - expected[i]);
    size += std::abs(expected[i]);
  }
  EXPECT_LT(error, tolerance * size);
}

/// A slanted cell of a graded material, of negative orientation, deformed and moving.
struct Specimen {
  Specimen(int dimension, int order, bool continuous, double bulge, const SolidLaw& law)
      : dim(dimension), kernel(make_solid_kernel(dim, order, continuous)) {
    const Basis basis(dim, order);
    const Tensor map{{{0.2, 1.1, 0.1}, {0.9, -0.1, 0.3}, {0.2, 0.1, 1.2}}};
    Numbers nodes = noise(basis.size() * dim, bulge, 1);
    for (int a = 0; a < basis.size() * dim; ++a) nodes[a] += (map * basis.position(a / dim))[a % dim];
    for (const Point& xi : kernel->operators().tables.cell.points) {
      data.push_back({.density = 2,
                      .mu = 1 + xi[0],
                      .lambda = 5 - 2 * xi[1],
                      .viscosity = 0.3 + xi[1],
                      .parameters = {0.3, 0.5, 0.1},
                      .fibers = {{{0.8, 0.6, 0}, {0.6, -0.8, 0}}}});
    }
    kernel->operators().append(nodes.data(), 7, data, operators);
    const double size = 0.2 / basis.size();
    displacement = noise(kernel->operators().columns * dim, size, 2);
    velocity = noise(displacement.size(), 1, 3);
    prestrain = noise(displacement.size(), size, 4);
    cell = {.operators = operators,
            .law = &law,
            .data = data,
            .reference = Reference::stress_free,
            .retardation = law.traits.uses_rate ? 0.4 : 0,
            .shift = 3,
            .displacement = displacement.data(),
            .velocity = velocity.data()};
  }

  void refer_to(Reference reference) {
    cell.reference = reference;
    cell.prestrain =
        reference == Reference::prestressed || reference == Reference::predeformed ? prestrain.data() : nullptr;
    if (reference != Reference::finding_prestress && reference != Reference::finding_unloaded) return;
    cell.shift = 0;
    std::ranges::fill(velocity, 0);
  }

  /// With the displacement moved by `step` along a direction, and its rates with it.
  Numbers residual(double step = 0, const Numbers& direction = {}) {
    Numbers d = displacement;
    Numbers v = velocity;
    Numbers acceleration(d.size());
    for (std::size_t a = 0; a < direction.size(); ++a) {
      d[a] += step * direction[a];
      v[a] += cell.shift * step * direction[a];
    }
    for (std::size_t a = 0; a < v.size(); ++a) acceleration[a] = cell.shift * v[a];
    SolidCell moved = cell;
    moved.displacement = d.data();
    moved.velocity = v.data();
    Numbers result(d.size());
    EXPECT_TRUE(kernel->residual(moved, acceleration.data(), result.data()));
    return result;
  }

  void expect_exact_jacobian() {
    const int count = static_cast<int>(displacement.size());
    const Numbers direction = noise(count, 1, 5);
    Numbers entries(count * count, HUGE_VAL);
    Numbers product(count);
    kernel->jacobian(cell, {entries.data(), count, count});
    add_product(1, ConstMatrix{entries.data(), count, count}, direction.data(), product.data());
    constexpr double step = 1e-7;
    Numbers difference = residual(step, direction);
    const Numbers behind = residual(-step, direction);
    for (int a = 0; a < count; ++a) difference[a] = (difference[a] - behind[a]) / (2 * step);
    expect_same(product, difference, 1e-7);
    if (!cell.law->traits.is_symmetric || cell.reference == Reference::finding_unloaded) return;
    Numbers transposed(entries.size());
    for (int c = 0; c < count * count; ++c) transposed[c] = entries[c % count * count + c / count];
    expect_same(transposed, entries, 1e-13);
  }

  int dim;
  std::unique_ptr<SolidKernel> kernel;
  std::vector<MaterialData> data;
  Numbers operators, displacement, velocity, prestrain;
  SolidCell cell;
};

const SolidLaw& rubber() { return neo_hookean_law(); }

TEST(SolidKernel, JacobianIsExactForEveryLawAndReference) {
  using enum Reference;
  for (const SolidModel& model : solid_models()) {
    const auto sheet = in_plane_stress(model.law);
    for (const auto& [dim, law] : {std::pair{2, model.law},
                                   {3, model.law},
                                   {3, with_viscosity(model.law)},
                                   {2, sheet},
                                   {2, with_viscosity(sheet)}}) {
      for (const Reference reference : {stress_free, finding_prestress, prestressed, finding_unloaded, predeformed}) {
        SCOPED_TRACE(fmt::format("{} in {}D, reference {}", model.name, dim, static_cast<int>(reference)));
        Specimen specimen(dim, 2, dim == 3, 0.01, *law);
        specimen.refer_to(reference);
        specimen.expect_exact_jacobian();
      }
    }
  }
}

TEST(SolidKernel, JacobianIsExactForEveryShapeOfCell) {
  for (int c = 0; c < 32; ++c) {
    SCOPED_TRACE(c);
    Specimen(2 + c % 2, 1 + c / 8, c / 2 % 2 == 1, c / 4 % 2 * 0.002, rubber()).expect_exact_jacobian();
  }
}

TEST(SolidKernel, StraightCellsAreTheLimitOfCurvedOnes) {
  for (const int dim : {2, 3}) {
    Specimen straight(dim, 3, false, 0, rubber());
    Specimen curved(dim, 3, false, 1e-12, rubber());
    EXPECT_LT(10 * straight.operators.size(), curved.operators.size());
    expect_same(straight.residual(), curved.residual(), 1e-9);
  }
}

TEST(SolidKernel, ContinuousTracesSumTheEquationsOfTheFacets) {
  for (int c = 0; c < 8; ++c) {
    const int dim = 2 + c % 2;
    Specimen shared(dim, 1 + c / 2, true, 0.002, rubber());
    Specimen separate(dim, 1 + c / 2, false, 0.002, rubber());
    const SolidOperators& folded = shared.kernel->operators();
    const auto shared_place = [&](int a) {
      const int trace = a / dim - folded.size.nodes;
      return trace < 0 ? a
                       : folded.trace_column(trace / folded.size.trace_nodes, trace % folded.size.trace_nodes) * dim +
                             a % dim;
    };
    for (int a = 0; a < folded.size.solid; ++a) separate.displacement[a] = shared.displacement[shared_place(a)];
    const Numbers by_facet = separate.residual();
    Numbers sums(shared.displacement.size());
    for (int a = 0; a < folded.size.solid; ++a) sums[shared_place(a)] += by_facet[a];
    expect_same(shared.residual(), sums, 1e-12);
  }
  EXPECT_EQ(make_solid_kernel(3, 2, true)->operators().columns, 10 + 10);
}

TEST(SolidKernel, APredeformedCellStartsWithTheForcesThatFoundItsUnloadedShape) {
  for (const SolidModel& model : solid_models()) {
    Specimen inverse(3, 2, false, 0.01, *model.law);
    Specimen forward(3, 2, false, 0.01, *model.law);
    inverse.refer_to(Reference::finding_unloaded);
    forward.refer_to(Reference::predeformed);
    std::ranges::copy(inverse.displacement, forward.prestrain.begin());
    std::ranges::fill(forward.displacement, 0);
    std::ranges::fill(forward.velocity, 0);
    expect_same(forward.residual(), inverse.residual(), 1e-13);
  }
}

}  // namespace
}  // namespace piola
