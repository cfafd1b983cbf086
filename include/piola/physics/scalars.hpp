#pragma once

#include <cmath>

// Numbers, vectors and tensors that hold one value for each of several cells, so that a kernel written for one cell
// runs on all of them in the processor's vector registers.

#define PIOLA_INLINE [[gnu::always_inline]] inline
#define PIOLA_UNROLL _Pragma("GCC unroll 9")

namespace piola {

inline constexpr int lane_count = 4;

/// One number for each cell of a batch. A cell's place in it is its lane.
using Pack = double __attribute__((vector_size(lane_count * sizeof(double))));

/// The square root, lane by lane.
PIOLA_INLINE Pack root(Pack a) {
  PIOLA_UNROLL for (int lane = 0; lane < lane_count; ++lane) a[lane] = std::sqrt(a[lane]);
  return a;
}

/// N Packs, or N such Tuples, with the operations of a vector space.
template <class T, int N>
struct Tuple {
  T entries[N];

  Tuple() = default;
  template <class... Rest>
  PIOLA_INLINE Tuple(const T& first, const T& second, const Rest&... rest) : entries{first, second, rest...} {}
  // Copied as a whole, GCC would pass it through memory.
  PIOLA_INLINE Tuple(const Tuple& b) { *this = b; }
  PIOLA_INLINE Tuple& operator=(const Tuple& b) {  // NOLINT(bugprone-unhandled-self-assignment)
    PIOLA_UNROLL for (int i = 0; i < N; ++i) entries[i] = b[i];
    return *this;
  }

  PIOLA_INLINE T& operator[](int i) { return entries[i]; }
  PIOLA_INLINE const T& operator[](int i) const { return entries[i]; }

  PIOLA_INLINE void operator+=(const Tuple& b) { PIOLA_UNROLL for (int i = 0; i < N; ++i) entries[i] += b[i]; }
  PIOLA_INLINE void operator-=(const Tuple& b) { PIOLA_UNROLL for (int i = 0; i < N; ++i) entries[i] -= b[i]; }
  PIOLA_INLINE friend Tuple operator+(const Tuple& a, const Tuple& b) {
    Tuple sum;
    PIOLA_UNROLL for (int i = 0; i < N; ++i) sum[i] = a[i] + b[i];
    return sum;
  }
  PIOLA_INLINE friend Tuple operator-(const Tuple& a, const Tuple& b) {
    Tuple difference;
    PIOLA_UNROLL for (int i = 0; i < N; ++i) difference[i] = a[i] - b[i];
    return difference;
  }
  PIOLA_INLINE friend Tuple operator*(Pack factor, const Tuple& a) {
    Tuple product;
    PIOLA_UNROLL for (int i = 0; i < N; ++i) product[i] = factor * a[i];
    return product;
  }
  PIOLA_INLINE friend Tuple operator*(double factor, const Tuple& a) {
    static_assert(lane_count == 4);
    return Pack{factor, factor, factor, factor} * a;
  }
};

template <int D>
using PackVector = Tuple<Pack, D>;
/// By rows.
template <int D>
using PackTensor = Tuple<PackVector<D>, D>;

/// The sum of weights[i] * items[i] over i < count, which is at least 1.
template <class Weight, class T>
PIOLA_INLINE T combine(const Weight* weights, const T* items, int count) {
  T sum = weights[0] * items[0];
  for (int i = 1; i < count; ++i) sum += weights[i] * items[i];
  return sum;
}

/// The sum of v[i] * A[i]: the dot product with a vector, and A^T v with a tensor.
template <class Vector, class T, int N>
PIOLA_INLINE T dot(const Vector& v, const Tuple<T, N>& A) {
  T sum = v[0] * A[0];
  PIOLA_UNROLL for (int i = 1; i < N; ++i) sum += v[i] * A[i];
  return sum;
}

template <int D>
PIOLA_INLINE PackVector<D> operator*(const PackTensor<D>& A, const PackVector<D>& v) {
  PackVector<D> product;
  PIOLA_UNROLL for (int i = 0; i < D; ++i) product[i] = dot(A[i], v);
  return product;
}

template <int D>
PIOLA_INLINE PackTensor<D> operator*(const PackTensor<D>& A, const PackTensor<D>& B) {
  PackTensor<D> product;
  PIOLA_UNROLL for (int i = 0; i < D; ++i) product[i] = dot(A[i], B);
  return product;
}

template <int D>
PIOLA_INLINE PackTensor<D> outer(const PackVector<D>& a, const PackVector<D>& b) {
  PackTensor<D> product;
  PIOLA_UNROLL for (int i = 0; i < D; ++i) product[i] = a[i] * b;
  return product;
}

template <int D>
PIOLA_INLINE PackVector<D> column(const PackTensor<D>& A, int j) {
  PackVector<D> entries;
  PIOLA_UNROLL for (int i = 0; i < D; ++i) entries[i] = A[i][j];
  return entries;
}

template <int D>
PIOLA_INLINE PackTensor<D> transpose(const PackTensor<D>& A) {
  PackTensor<D> transposed;
  PIOLA_UNROLL for (int j = 0; j < D; ++j) transposed[j] = column(A, j);
  return transposed;
}

template <int D>
PIOLA_INLINE Pack trace(const PackTensor<D>& A) {
  Pack sum = A[0][0];
  PIOLA_UNROLL for (int i = 1; i < D; ++i) sum += A[i][i];
  return sum;
}

/// det(A) times the transposed inverse.
template <int D>
PIOLA_INLINE PackTensor<D> cofactor(const PackTensor<D>& A) {
  if constexpr (D == 2) {
    return {{A[1][1], -A[1][0]}, {-A[0][1], A[0][0]}};
  } else {
    PackTensor<D> result;
    PIOLA_UNROLL for (int i = 0; i < D; ++i) {
      const PackVector<D>& a = A[(i + 1) % 3];
      const PackVector<D>& b = A[(i + 2) % 3];
      result[i] = {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
    }
    return result;
  }
}

/// The D numbers of a node in an array that is stored node by node.
template <int D>
PIOLA_INLINE PackVector<D> node_vector(const Pack* values, int node) {
  PackVector<D> v;
  PIOLA_UNROLL for (int i = 0; i < D; ++i) v[i] = values[node * D + i];
  return v;
}

template <int D>
PIOLA_INLINE void set_node_vector(Pack* values, int node, const PackVector<D>& v) {
  PIOLA_UNROLL for (int i = 0; i < D; ++i) values[node * D + i] = v[i];
}

}  // namespace piola
