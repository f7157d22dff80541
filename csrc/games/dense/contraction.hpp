// Expectations over one player's payoff tensor, each in a single pass over it.
#pragma once

#include <functional>

#include "simd/padding.hpp"

namespace nashfast {

// A tensor of rows, and the entries to visit along each of its other axes. The entries' starts
// along all the axes add up to a row's start, and their weights multiply.
struct Tensor {
  const void* data;
  Storage storage;
  const WeightedRows* axes;
  int rank;                      // the number of axes, without the row's
  Index length;                  // of a row
  const Index* sizes = nullptr;  // of the axes, with the entries that are not visited
};

// out = Σ weight · row, or Σ weight · |row|. out is padded. The tensor has sizes, and no gaps.
void expected_row(const Tensor& tensor, bool absolute, double* out);

// For each axis i and each entry j visited on it, the expected row given that entry, at
// blocks[i] + j * padded(length). The rank is at least 1.
void conditional_rows(const Tensor& tensor, double* const* blocks);

// Replaces each row by w · row, and visits the result, whose rows are the last axis. Then does the
// same to that, with that axis's weights for w, until no axis is left. Every entry must be visited.
void peel(Tensor tensor, const double* w, const std::function<void(const Tensor&)>& visit);

// For each axis i and each entry j on it, adds w · (the expected row given that entry) to
// out[i][j]. Every entry must be visited.
void add_conditional_products(Tensor tensor, const double* w, double* const* out);

}  // namespace nashfast
