// Times the cell kernels beside this machine's rates of multiplying matrices and of streaming memory.

#include <benchmark/benchmark.h>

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
  explicit Specimen(const benchmark::State& state) : size(state.range(0), state.range(1)) {
    const Basis basis(size.dim, size.order);
    for (int n = 0; n < size.nodes; ++n) store_point(basis.position(n), &nodes[n * size.dim], size.dim);
  }

  CellSizes size;
  std::unique_ptr<FluidKernel> kernel = make_fluid_kernel(size.dim, size.order);
  std::vector<double> nodes = std::vector<double>(size.cell_vector);
  std::vector<double> closure = noise(size.fluid, 1e-3);
  FluidCell cell{nodes.data(), closure.data(), closure.data()};
  FluidParameters fluid{.density = 1, .viscosity = 1, .stabilization = 12, .upwind = 1, .shift = 10};
};

void residual(benchmark::State& state) {
  const Specimen specimen(state);
  const std::vector cells(FluidKernel::batch_size, specimen.cell);
  std::vector<double> rows(cells.size() * specimen.size.mesh);
  while (state.KeepRunningBatch(FluidKernel::batch_size))
    specimen.kernel->residuals(specimen.fluid, cells, rows.data());
  report_rate(state, "flops", specimen.kernel->residual_flops());
}

/// The third argument is 1 for shape derivatives.
void condensed_jacobian(benchmark::State& state) {
  const Specimen specimen(state);
  const bool with_shape = state.range(2) != 0;
  const int rows = specimen.size.mesh;
  const int columns = with_shape ? specimen.size.fluid : rows;
  const int own = specimen.size.velocity_traces;
  std::vector<double> entries(rows * columns);
  std::vector<double> kept(rows * columns);
  const Matrix block{entries.data(), rows, columns};
  const Matrix parts{kept.data(), rows, columns};
  while (state.KeepRunning()) {
    specimen.kernel->jacobian(specimen.fluid, specimen.cell, block);
    eliminate(block, parts.block(0, 0, own, own), parts.block(0, own, own, columns - own));
  }
  report_rate(state, "flops", specimen.kernel->jacobian_flops(with_shape) + elimination_flops(block, own));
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
BENCHMARK(condensed_jacobian)->Args({2, 3, 1})->Args({3, 2, 0})->Args({3, 2, 1});
BENCHMARK(matrix_product);
BENCHMARK(stream);

}  // namespace
}  // namespace piola

BENCHMARK_MAIN();
