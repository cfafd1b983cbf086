// Times the cell kernels beside this machine's rates of multiplying matrices and of streaming memory.

#include <benchmark/benchmark.h>

#include <algorithm>
#include <numeric>
#include <random>
#include <vector>

#include "piola/element/basis.hpp"
#include "piola/petsc/blas.hpp"
#include "piola/physics/cell_sizes.hpp"
#include "piola/physics/fluid.hpp"

namespace piola {
namespace {

std::vector<double> noise(std::size_t count, double size) {
  std::mt19937 generator(count);
  std::uniform_real_distribution<double> number(-size, size);
  std::vector<double> values(count);
  for (double& value : values) value = number(generator);
  return values;
}

void report_rate(benchmark::State& state, const char* name, double amount) {
  state.counters[name] = benchmark::Counter(amount, benchmark::Counter::kIsIterationInvariantRate);
}

/// A slightly deformed, moving cell of the dimension and order that the benchmark's arguments give.
struct Specimen {
  explicit Specimen(const benchmark::State& state) : size(state.range(0), state.range(1)), cells(size) {
    const Basis basis(size.dim, size.order);
    for (int a = 0; a < size.cell_vector; ++a) cells.nodes[a] += basis.position(a / size.dim)[a % size.dim];
    const std::vector<double> closure = noise(size.fluid, 1e-3);
    for (int a = 0; a < size.fluid; ++a) cells.state[a] = cells.history[a] += closure[a];
    cells.fluid.fill(&fluid);
    cells.shift = 10;
  }

  CellSizes size;
  FluidBatch cells;
  FluidParameters fluid{.density = 1, .viscosity = 1, .stabilization = 12, .upwind = 1};
};

void residual(benchmark::State& state) {
  const Specimen specimen(state);
  const auto kernel = make_fluid_kernel(specimen.size.dim, specimen.size.order, false);
  std::vector<Pack> result(specimen.size.mesh);
  while (state.KeepRunningBatch(lane_count)) kernel->residual(specimen.cells, result.data());
  report_rate(state, "flops", kernel->residual_flops());
}

/// The third argument is 1 for shape derivatives, the fourth for continuous traces, and the fifth for condensation.
void jacobian(benchmark::State& state) {
  const Specimen specimen(state);
  const CellSizes& size = specimen.size;
  const bool shape_derivatives = state.range(2) != 0;
  const bool continuous = state.range(3) != 0;
  const bool condensed = state.range(4) != 0;
  const auto kernel = make_fluid_kernel(size.dim, size.order, continuous);
  const int trace_nodes = 1 + std::ranges::max(number_trace_nodes(size.dim, size.order, continuous));
  const int own = size.velocity_traces;
  const int rows = own + trace_nodes * size.dim + size.facets * size.trace_nodes;
  const int columns = rows + (shape_derivatives ? size.cell_vector : 0);
  std::vector<double> entries(rows * columns);
  std::vector<double> kept(rows * columns);
  const Matrix block{entries.data(), rows, columns};
  const Matrix parts{kept.data(), rows, columns};
  while (state.KeepRunningBatch(lane_count)) {
    kernel->linearise(specimen.cells, shape_derivatives);
    for (int lane = 0; lane < lane_count; ++lane) {
      kernel->jacobian(lane, block);
      if (condensed) eliminate(block, parts.block(0, 0, own, own), parts.block(0, own, own, columns - own));
    }
  }
  report_rate(state, "flops",
              kernel->jacobian_flops(shape_derivatives) + (condensed ? elimination_flops(block, own) : 0));
}

void matrix_product(benchmark::State& state) {
  constexpr int n = 480;
  const std::vector<double> factor = noise(n * n, 1);
  std::vector<double> product(n * n);
  while (state.KeepRunning()) subtract_product({factor.data(), n, n}, {factor.data(), n, n}, {product.data(), n, n});
  report_rate(state, "flops", 2.0 * n * n * n);
}

/// Reads 400 MB once.
void stream(benchmark::State& state) {
  const std::vector<std::int64_t> values(50'000'000, 1);
  while (state.KeepRunning()) benchmark::DoNotOptimize(std::reduce(values.begin(), values.end()));
  report_rate(state, "bytes", 8.0 * static_cast<double>(values.size()));
}

BENCHMARK(residual)->Args({2, 3})->Args({3, 2});
BENCHMARK(jacobian)->Args({2, 3, 1, 0, 1})->Args({3, 2, 0, 0, 1})->ArgsProduct({{3}, {2}, {1}, {0, 1}, {0, 1}});
BENCHMARK(matrix_product);
BENCHMARK(stream);

}  // namespace
}  // namespace piola

BENCHMARK_MAIN();
