#include "piola/physics/fluid/kernel.hpp"

namespace piola {

std::vector<int> number_trace_nodes(int dim, int order, bool continuous) {
  const Basis basis(dim, order);
  std::vector<int> at_cell_node(basis.size(), -1);
  std::vector<int> numbers;
  int count = 0;
  for (int facet = 0; facet <= dim; ++facet) {
    for (const int node : basis.facet_nodes(facet)) {
      if (!continuous || at_cell_node[node] < 0) at_cell_node[node] = count++;
      numbers.push_back(at_cell_node[node]);
    }
  }
  return numbers;
}

std::unique_ptr<FluidKernel> make_fluid_kernel(int dim, int order, bool continuous_traces) {
  if (dim == 2) return std::make_unique<fluid::Kernel<2>>(order, continuous_traces);
  return std::make_unique<fluid::Kernel<3>>(order, continuous_traces);
}

}  // namespace piola
