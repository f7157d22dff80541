#include "linalg/lu.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "linalg/product.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

Index middle_of(Index first, Index last) { return first + padded((last - first) / 2); }

}  // namespace

void DenseLu::reset(Index size) {
  size_ = size;
  // Columns a large power of two apart would compete for the same lines of the cache.
  stride_ = padded(size) % 64 == 0 ? padded(size + padded(1)) : padded(size);
  if (size > 1000) require_memory(8.0 * size * stride_, "the solver's linear system");
  assign_zeros(values_, padded(size) * stride_);
  inverse_pivots_.assign(padded(size), 0);
  swaps_.resize(size);
}

LuFactors DenseLu::factors() const {
  auto& self = const_cast<DenseLu&>(*this);  // a solve only reads them
  return {self.values_.data(), size_, stride_, self.swaps_.data(), self.inverse_pivots_.data()};
}

int DenseLu::factor() {
  // A caller's kernel may have written whole vectors.
  for (Index i = size_; i < padded(size_); ++i) {
    for (Index j = 0; j < size_; ++j) at(i, j) = 0;
  }
  const Index done = factor_columns(0, size_);
  bool negative = false;
  smallest_pivot_ = std::numeric_limits<double>::infinity();
  for (Index k = 0; k < size_ && k <= done; ++k) {
    smallest_pivot_ = std::min(smallest_pivot_, std::abs(at(k, k)));
    negative ^= (at(k, k) < 0) != (swaps_[k] != k);
  }
  return done < size_ ? 0 : negative ? -1 : 1;
}

// What does not fit the cache is halved, so that nearly all of its work is in matrix products.
Index DenseLu::factor_columns(Index first, Index last) {
  constexpr Index kInCache = 1 << 16, kNarrowest = 16;
  if ((last - first) * (size_ - first) <= kInCache || last - first <= kNarrowest) {
    return kernels().lu.factor(factors(), first, last);
  }
  const Index middle = middle_of(first, last), done = factor_columns(first, middle);
  if (done < middle) return done;
  poll_interrupt();
  eliminate(first, middle, middle, last);
  update(middle, padded(size_), first, middle, middle, last);
  return factor_columns(middle, last);
}

void DenseLu::eliminate(Index first, Index last, Index from, Index to) {
  if (last - first <= 32) return kernels().lu.eliminate(factors(), first, last, from, to);
  const Index middle = middle_of(first, last);
  eliminate(first, middle, from, to);
  update(middle, last, first, middle, from, to);
  eliminate(middle, last, from, to);
}

// A[row:row_end, from:to] -= A[row:row_end, first:last] A[first:last, from:to].
void DenseLu::update(Index row, Index row_end, Index first, Index last, Index from, Index to) {
  subtract_product(to - from, row_end - row, last - first, column(from) + first, stride_,
                   column(first) + row, stride_, column(from) + row, stride_);
}

void DenseLu::solve(double* b) const {
  for (Index k = 0; k < size_; ++k) std::swap(b[k], b[swaps_[k]]);
  Scratch scratch;
  double* x = scratch.take(padded(size_));
  std::fill(std::copy_n(b, size_, x), x + padded(size_), 0.0);
  kernels().lu.solve(factors(), x);
  std::copy_n(x, size_, b);
}

void DenseLu::solve_transposed(double* b) const {
  Scratch scratch;
  double* x = scratch.take(padded(size_));
  std::fill(std::copy_n(b, size_, x), x + padded(size_), 0.0);
  kernels().lu.solve_transposed(factors(), x);
  for (Index k = size_ - 1; k >= 0; --k) std::swap(x[k], x[swaps_[k]]);
  std::copy_n(x, size_, b);
}

bool DenseLu::solve_damped(double damping, double* b) const {
  DenseLu normal;
  normal.reset(size_);
  Scratch scratch;
  double* negated_transpose = scratch.zeros(size_ * stride_);
  double* projected = scratch.take(size_);
  for (Index j = 0; j < size_; ++j) {
    if (j % 256 == 255) poll_interrupt();
    const double* own = &values_[j * stride_];
    for (Index i = 0; i < size_; ++i) negated_transpose[i * stride_ + j] = -own[i];
    projected[j] = dot(own, b, size_);
    normal.at(j, j) = damping;
  }
  subtract_product(size_, padded(size_), size_, values_.data(), stride_, negated_transpose, stride_,
                   normal.values_.data(), stride_);
  if (normal.factor() == 0) return false;
  normal.solve(projected);
  std::copy_n(projected, size_, b);
  return true;
}

}  // namespace nashfast
