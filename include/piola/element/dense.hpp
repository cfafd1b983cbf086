#pragma once

namespace piola {

/// A non-owning view of a dense matrix stored by rows.
template <class Number>
struct MatrixView {
  Number* data;
  int rows;
  int columns;
  int stride = columns;

  Number& operator()(int row, int column) const { return data[row * stride + column]; }
  [[nodiscard]] MatrixView block(int row, int column, int height, int width) const {
    return {data + row * stride + column, height, width, stride};
  }
  operator MatrixView<const Number>() const { return {data, rows, columns, stride}; }
};
using Matrix = MatrixView<double>;
using ConstMatrix = MatrixView<const double>;

void set_zero(Matrix A);
void copy(ConstMatrix from, Matrix to);
void copy(ConstMatrix from, MatrixView<float> to);
void copy(MatrixView<const float> from, Matrix to);
/// to += from.
void add(ConstMatrix from, Matrix to);

// The products take their views by reference: copying a view that was just built stalls the processor for about as
// long as a small product takes.

/// C += factor A B.
void add_product(double factor, const ConstMatrix& A, const ConstMatrix& B, const Matrix& C);
/// C += A^T B.
void add_transposed_product(const ConstMatrix& A, const ConstMatrix& B, const Matrix& C);
/// y += factor A x, computed in double precision.
void add_product(double factor, const ConstMatrix& A, const double* x, double* y);
void add_product(double factor, const MatrixView<const float>& A, const double* x, double* y);
/// y += factor A^T x, computed in double precision.
void add_transposed_product(double factor, const ConstMatrix& A, const double* x, double* y);
void add_transposed_product(double factor, const MatrixView<const float>& A, const double* x, double* y);
/// Replaces a square matrix by its inverse. A singular one gives entries that are not finite.
void invert(Matrix A);

/// Static condensation of `block` = [A B; C D], where A has the size of `inverse`. Writes A^-1 to `inverse` and A^-1 B
/// to `response`, and replaces D by the Schur complement D - C A^-1 B.
void eliminate(Matrix block, Matrix inverse, Matrix response);
inline double elimination_flops(ConstMatrix block, int own) {
  return 2.0 * own * (own * own + (block.columns - own) * block.rows);
}

}  // namespace piola
