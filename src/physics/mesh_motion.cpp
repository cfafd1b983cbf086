#include "piola/physics/mesh_motion.hpp"

#include <vector>

#include "piola/element/nodal.hpp"

namespace piola {

void mesh_stiffness(const WeightedPoints& at, int dim, const double* nodes, bool elastic, double weight,
                    Matrix result) {
  constexpr double lambda_over_mu = 1.5;
  const int count = at.node_count;
  std::vector<Point> slopes(count);
  set_zero(result);
  for (int q = 0; q < at.size(); ++q) {
    const Tensor G = cell_jacobian(at, q, nodes, dim);
    const Tensor to_physical = transpose(inverse(G));
    const double dx = weight * at.weights[q] * std::abs(determinant(G));
    for (int n = 0; n < count; ++n) slopes[n] = to_physical * at.gradients[q * count + n];
    for (int n = 0; n < count; ++n) {
      for (int l = 0; l < count; ++l) {
        Tensor block = dot(slopes[n], slopes[l]) * identity_tensor;
        if (elastic) block = block + outer(slopes[l], slopes[n]) + outer(lambda_over_mu * slopes[n], slopes[l]);
        for (int i = 0; i < dim; ++i) {
          for (int j = 0; j < dim; ++j) result(n * dim + i, l * dim + j) += dx * block[i][j];
        }
      }
    }
  }
}

}  // namespace piola
