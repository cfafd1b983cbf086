// Small blocks are packed on the stack.
#define EIGEN_STACK_ALLOCATION_LIMIT 1048576

#include "piola/element/dense.hpp"

#include <Eigen/Core>
#include <Eigen/LU>
#include <algorithm>

namespace piola {
namespace {

using ByRows = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Eigen::Map<ByRows, 0, Eigen::OuterStride<>> mapped(Matrix A) { return {A.data, A.rows, A.columns, A.stride}; }
Eigen::Map<const ByRows, 0, Eigen::OuterStride<>> mapped(ConstMatrix A) {
  return {A.data, A.rows, A.columns, A.stride};
}

}  // namespace

void set_zero(Matrix A) {
  for (int row = 0; row < A.rows; ++row) std::fill_n(&A(row, 0), A.columns, 0.0);
}

void copy(ConstMatrix from, Matrix to) {
  for (int row = 0; row < from.rows; ++row) std::copy_n(&from(row, 0), from.columns, &to(row, 0));
}

void add_product(double factor, ConstMatrix A, ConstMatrix B, Matrix C) {
  mapped(C).noalias() += factor * mapped(A) * mapped(B);
}

void add_transposed_product(ConstMatrix A, ConstMatrix B, Matrix C) {
  mapped(C).noalias() += mapped(A).transpose() * mapped(B);
}

void add_product(double factor, ConstMatrix A, const double* x, double* y) {
  Eigen::Map<Eigen::VectorXd>(y, A.rows).noalias() +=
      factor * mapped(A) * Eigen::Map<const Eigen::VectorXd>(x, A.columns);
}

void invert(Matrix A) {
  thread_local Eigen::PartialPivLU<ByRows> factors;
  factors.compute(mapped(A));
  mapped(A) = factors.inverse();
}

void eliminate(Matrix block, Matrix inverse, Matrix response) {
  const int own = inverse.rows;
  copy(block.block(0, 0, own, own), inverse);
  invert(inverse);
  set_zero(response);
  add_product(1, inverse, block.block(0, own, own, response.columns), response);
  add_product(-1, block.block(own, 0, block.rows - own, own), response,
              block.block(own, own, block.rows - own, response.columns));
}

}  // namespace piola
