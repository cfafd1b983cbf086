#include "piola/physics/fluid/kernel.hpp"

namespace piola {

std::unique_ptr<FluidKernel> make_fluid_kernel_3d(int order) { return make_fixed_fluid_kernel<3>(order); }

}  // namespace piola
