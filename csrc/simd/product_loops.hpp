// The matrix product inside the LU factorisation. Each entry is summed in one fixed order.
#pragma once

#include "simd/vec.hpp"

namespace nashfast {
namespace {

// R rows of C -= A B, in tiles of up to K vectors that stay in registers.
template <int R, int K>
NASHFAST_LOOP void subtract_strip(Index columns, Index depth, const double* a, Index a_stride,
                                  const double* b, Index b_stride, double* c, Index c_stride) {
  for_each_vector<double, K>(0, columns, [&](auto at) {
    Vec<> sums[R][at.kVectors];
    for (int r = 0; r < R; ++r) {
      for (int v = 0; v < at.kVectors; ++v) sums[r][v] = at.load(c + r * c_stride, v);
    }
    for (Index k = 0; k < depth; ++k) {
      for (int r = 0; r < R; ++r) {
        const Vec<> factor = broadcast(a[r * a_stride + k]);
        for (int v = 0; v < at.kVectors; ++v) {
          sums[r][v] = sums[r][v] - factor * at.load(b + k * b_stride, v);
        }
      }
    }
    for (int r = 0; r < R; ++r) {
      for (int v = 0; v < at.kVectors; ++v) at.store(c + r * c_stride, sums[r][v], v);
    }
  });
}

void subtract_product(Index rows, Index columns, Index depth, const double* a, Index a_stride,
                      const double* b, Index b_stride, double* c, Index c_stride) {
  for (Index i = 0; i < rows; i += i + 4 <= rows ? 4 : 1) {
    (i + 4 <= rows ? subtract_strip<4, 3> : subtract_strip<1, 4>)(columns, depth, a + i * a_stride,
                                                                  a_stride, b, b_stride,
                                                                  c + i * c_stride, c_stride);
  }
}

}  // namespace
}  // namespace nashfast
