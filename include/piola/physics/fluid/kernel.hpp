#pragma once

#include "piola/physics/fluid/jacobian.hpp"

namespace piola::fluid {

/// The FluidKernel of a dimension, for any order.
template <int D>
class Kernel final : public FluidKernel {
 public:
  Kernel(int order, bool continuous_traces) : fields_(order), jacobian_(fields_, continuous_traces) {}

  int residual(const FluidBatch& cells, Pack* result) override {
    fields_.evaluate(cells);
    residual_.integrate(cells, result);
    for (int lane = 0; lane < lane_count; ++lane) {
      if (fields_.least_J[lane] <= 0) return lane;
    }
    return -1;
  }

  void momenta(const FluidBatch& cells, Pack* result) override { fields_.momenta(cells, result); }

  void viscous_stress(const FluidBatch& cells, int count, Tensor* result) override {
    fields_.evaluate(cells);
    for (int lane = 0; lane < count; ++lane) {
      for (int m = 0; m < fields_.size.low_nodes; ++m) {
        Tensor& T = *result++ = {};
        for (int i = 0; i < D * D; ++i) T[i / D][i % D] = fields_.stress[m][voigt_index<D>(i / D, i % D)][lane];
      }
    }
  }

  void linearise(const FluidBatch& cells, bool shape_derivatives) override {
    fields_.evaluate(cells);
    jacobian_.integrate(shape_derivatives);
  }

  void jacobian(int lane, Matrix result) const override { jacobian_.write(lane, result); }

  [[nodiscard]] double residual_flops() const override {
    const CellSizes& size = fields_.size;
    const int derivatives = 4 * D * size.low_nodes * size.cell_vector;
    const int in_cell = 4 * size.cell_vector + 5 * D * D * size.low_nodes + 12 * D * D * D;
    const int on_facet = 6 * size.trace_vector + 2 * D * D * fields_.facet.low_nodes + 12 * D * D;
    return 2.0 * (derivatives + fields_.cell.points * in_cell + size.facets * fields_.facet.points * on_facet);
  }

  [[nodiscard]] double jacobian_flops(bool shape_derivatives) const override {
    return residual_flops() + jacobian_.flops(shape_derivatives);
  }

 private:
  Fields<D> fields_;
  Residual<D> residual_{fields_};
  Jacobian<D> jacobian_;
};

}  // namespace piola::fluid
