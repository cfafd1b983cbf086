#include "piola/physics/fluid/kernel.hpp"

namespace piola {

std::unique_ptr<FluidKernel> make_fluid_kernel(int dim, int order, bool continuous_traces) {
  if (dim == 2) return std::make_unique<fluid::Kernel<2>>(order, continuous_traces);
  return std::make_unique<fluid::Kernel<3>>(order, continuous_traces);
}

}  // namespace piola
