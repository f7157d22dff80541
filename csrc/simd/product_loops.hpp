// The matrix product inside the LU factorisation. Each entry is summed in one fixed order.
#pragma once

namespace nashfast {
namespace {

template <int R, int V>
inline void subtract_tile(Index depth, const double* a, Index a_stride, const double* b,
                          Index b_stride, double* c, Index c_stride) {
  Vec sums[R][V];
  for (int r = 0; r < R; ++r) {
    for (int v = 0; v < V; ++v) sums[r][v] = broadcast(0);
  }
  for (Index k = 0; k < depth; ++k, b += b_stride) {
    for (int r = 0; r < R; ++r) {
      const Vec factor = broadcast(a[r * a_stride + k]);
      for (int v = 0; v < V; ++v) {
        sums[r][v] = multiply_add(factor, load(b + v * kLanes), sums[r][v]);
      }
    }
  }
  for (int r = 0; r < R; ++r) {
    for (int v = 0; v < V; ++v) {
      double* entry = c + r * c_stride + v * kLanes;
      store(entry, load(entry) - sums[r][v]);
    }
  }
}

template <int R>
inline void subtract_strip(Index columns, Index depth, const double* a, Index a_stride,
                           const double* b, Index b_stride, double* c, Index c_stride) {
  Index j = 0;
  for (; j + 3 * kLanes <= columns; j += 3 * kLanes) {
    subtract_tile<R, 3>(depth, a, a_stride, b + j, b_stride, c + j, c_stride);
  }
  for (; j < columns; j += kLanes) {
    subtract_tile<R, 1>(depth, a, a_stride, b + j, b_stride, c + j, c_stride);
  }
}

void subtract_product(Index rows, Index columns, Index depth, const double* a, Index a_stride,
                      const double* b, Index b_stride, double* c, Index c_stride) {
  Index i = 0;
  for (; i + 4 <= rows; i += 4) {
    subtract_strip<4>(columns, depth, a + i * a_stride, a_stride, b, b_stride, c + i * c_stride,
                      c_stride);
  }
  for (; i < rows; ++i) {
    subtract_strip<1>(columns, depth, a + i * a_stride, a_stride, b, b_stride, c + i * c_stride,
                      c_stride);
  }
}

}  // namespace
}  // namespace nashfast
