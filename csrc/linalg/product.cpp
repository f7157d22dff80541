#include "linalg/product.hpp"

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "simd/kernels.hpp"

namespace nashfast {

void subtract_product(Index rows, Index columns, Index depth, const double* a, Index a_stride,
                      const double* b, Index b_stride, double* c, Index c_stride) {
  constexpr Index kRows = 64, kColumns = 120, kDepth = 128;
  const auto kernel = kernels().subtract_product;
  if (rows <= kRows && columns * depth <= kColumns * kDepth) {
    return kernel(rows, columns, depth, a, a_stride, b, b_stride, c, c_stride);
  }
  // A shallow product takes more columns at a time, in about as much of the cache.
  const Index wide = kColumns * ceil_div(kDepth, std::max<Index>(depth, 1));
  parallel_for(ceil_div(rows, kRows), cost::kMultiplyAdd * rows * columns * depth, [&](Index part) {
    const Index i = part * kRows;
    for (Index k = 0; k < depth; k += kDepth) {
      for (Index j = 0; j < columns; j += wide) {
        kernel(std::min(kRows, rows - i), std::min(wide, columns - j), std::min(kDepth, depth - k),
               a + i * a_stride + k, a_stride, b + k * b_stride + j, b_stride, c + i * c_stride + j,
               c_stride);
      }
    }
  });
}

}  // namespace nashfast
