#include "piola/physics/fluid/kernel.hpp"

namespace piola {

std::unique_ptr<FluidKernel> make_fluid_kernel_2d(int order) { return make_fixed_fluid_kernel<2>(order); }

}  // namespace piola
