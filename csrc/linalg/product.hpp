// Products of matrices, in blocks that fit the cache and on several threads.
#pragma once

#include "simd/padding.hpp"

namespace nashfast {

// C -= A B for row-major matrices, where `columns` is a padded length.
void subtract_product(Index rows, Index columns, Index depth, const double* a, Index a_stride,
                      const double* b, Index b_stride, double* c, Index c_stride);

}  // namespace nashfast
