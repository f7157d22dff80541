// Expectations over one player's payoff tensor, each in a single pass over it.
#pragma once

#include "simd/kernels.hpp"

namespace nashfast {

// A tensor of rows, and the entries to visit along each of its other axes. The entries' starts
// along all the axes add up to a row's start, and their weights multiply.
struct Tensor {
  const void* data;
  Storage storage;
  const WeightedRows* axes;
  int rank;      // the number of axes, without the row's
  Index length;  // of a row
};

// out = Σ weight · row, or Σ weight · |row|. out is padded. Axis i has `sizes[i]` entries in all,
// visited or not, and the tensor has no gaps.
void expected_row(const Tensor& tensor, const Index* sizes, bool absolute, double* out);

// For each axis i and each entry j visited on it, the expected row given that entry, at
// blocks[i] + j * padded(length). The rank is at least 1.
void conditional_rows(const Tensor& tensor, double* const* blocks);

// A gapless tensor of numbers, with a strategy along each axis and a place for it in a profile.
struct ScalarAxis {
  Index size;
  const double* x;
  Index start;
};

// out[start + j] += the expected w · row given entry j, for each axis. The tensor has no gaps, and
// every entry is visited.
void add_conditional_products(const Tensor& tensor, const ScalarAxis* axes, const double* w,
                              double* out);

// out[start + j] += the expected value given entry j, for each axis. Overwrites `values`.
void add_conditional_values(double* values, const ScalarAxis* axes, int rank, double* out);

// The same given an entry on each of two axes, into both triangles of a matrix `size` wide.
void add_pairwise_values(double* values, const ScalarAxis* axes, int rank, Index size, double* out);

}  // namespace nashfast
