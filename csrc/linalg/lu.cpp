#include "linalg/lu.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "simd/kernels.hpp"

namespace nashfast {
namespace {

// Kernels::subtract_product, in blocks that fit the cache and on several threads.
void subtract_product(Index rows, Index columns, Index depth, const double* a, Index a_stride,
                      const double* b, Index b_stride, double* c, Index c_stride) {
  constexpr Index kRows = 64, kColumns = 120, kDepth = 128;
  const auto kernel = kernels().subtract_product;
  if (rows <= kRows && columns * depth <= kColumns * kDepth) {
    return kernel(rows, columns, depth, a, a_stride, b, b_stride, c, c_stride);
  }
  parallel_for(ceil_div(rows, kRows), 0.04 * rows * columns * depth, [&](Index part) {
    const Index i = part * kRows;
    for (Index k = 0; k < depth; k += kDepth) {
      for (Index j = 0; j < columns; j += kColumns) {
        kernel(std::min(kRows, rows - i), std::min(kColumns, columns - j),
               std::min(kDepth, depth - k), a + i * a_stride + k, a_stride, b + k * b_stride + j,
               b_stride, c + i * c_stride + j, c_stride);
      }
    }
  });
}

// The columns that are eliminated without a matrix product.
constexpr Index kPanel = 4;
static_assert(padded(kPanel) == kPanel);

Index middle_of(Index first, Index last) { return first + padded((last - first) / 2); }

}  // namespace

void DenseLu::reset(Index size) {
  constexpr Index kZerosBetweenPolls = 1 << 22;
  size_ = size;
  // Columns a large power of two apart would compete for the same lines of the cache.
  stride_ = padded(size) % 64 == 0 ? padded(size + padded(1)) : padded(size);
  if (size > 1000) require_memory(8.0 * size * stride_, "the solver's linear system");
  values_.clear();
  values_.reserve(size * stride_);
  // In pieces, as the first touch of gigabytes takes seconds.
  for (Index left = size * stride_; left > 0; left -= kZerosBetweenPolls) {
    values_.resize(values_.size() + std::min(left, kZerosBetweenPolls));
    if (left > kZerosBetweenPolls) poll_interrupt();
  }
  inverse_pivots_.resize(size);
  swaps_.resize(size);
}

void DenseLu::add_outer_products(const double* rows, Index count, Index stride,
                                 const double* weights) {
  constexpr Index kDepth = 128;
  Scratch scratch;
  double* scaled = scratch.take(size_ * kDepth);
  for (Index first = 0; first < count; first += kDepth, rows += kDepth * stride) {
    const Index depth = std::min(kDepth, count - first);
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0; i < depth; ++i) {
        scaled[j * depth + i] = -weights[first + i] * rows[i * stride + j];
      }
    }
    subtract_product(size_, padded(size_), depth, scaled, depth, rows, stride, values_.data(),
                     stride_);
  }
}

int DenseLu::factor() {
  sign_ = 1;
  smallest_pivot_ = std::numeric_limits<double>::infinity();
  factor_columns(0, size_);
  return sign_;
}

// Recursive, so that nearly all the work is in matrix products.
void DenseLu::factor_columns(Index first, Index last) {
  if (last - first <= kPanel) return factor_panel(first, last);
  const Index middle = middle_of(first, last);
  factor_columns(first, middle);
  if (sign_ == 0) return;
  eliminate(first, middle, middle, last);
  update(middle, padded(size_), first, middle, middle, last);
  factor_columns(middle, last);
}

void DenseLu::factor_panel(Index first, Index last) {
  for (Index k = first; k < last; ++k) {
    double* own = column(k);
    Index best = k;
    double largest = std::abs(own[k]);
    for (Index i = k + 1; i < size_; ++i) {
      const double size = std::abs(own[i]);
      best = size > largest ? i : best;
      largest = std::max(largest, size);
    }
    smallest_pivot_ = std::min(smallest_pivot_, largest);
    if (!(largest > 1e-300 && largest < 1e300)) {
      sign_ = 0;
      return;
    }
    if ((swaps_[k] = best) != k) {
      sign_ = -sign_;
      for (Index j = 0; j < size_; ++j) std::swap(at(k, j), at(best, j));
    }
    if (own[k] < 0) sign_ = -sign_;
    const double inverse = inverse_pivots_[k] = 1 / own[k];
    for (Index i = k + 1; i < size_; ++i) own[i] *= inverse;
    for (Index j = k + 1; j < last; ++j) {
      double* later = column(j);
      const double factor = later[k];
      for (Index i = k + 1; i < size_; ++i) later[i] -= factor * own[i];
    }
  }
}

// Applies the inverse of L's diagonal block [first, last) to the columns [from, to).
void DenseLu::eliminate(Index first, Index last, Index from, Index to) {
  if (last - first > kPanel) {
    const Index middle = middle_of(first, last);
    eliminate(first, middle, from, to);
    update(middle, last, first, middle, from, to);
    return eliminate(middle, last, from, to);
  }
  const double *l0 = column(first) + first, *l1 = l0 + stride_, *l2 = l1 + stride_;
  for (Index j = from; j < to; ++j) {
    double* u = column(j) + first;
    u[1] -= l0[1] * u[0];
    u[2] -= l0[2] * u[0] + l1[2] * u[1];
    u[3] -= l0[3] * u[0] + l1[3] * u[1] + l2[3] * u[2];
  }
}

// A[row:row_end, from:to] -= A[row:row_end, first:last] A[first:last, from:to].
void DenseLu::update(Index row, Index row_end, Index first, Index last, Index from, Index to) {
  subtract_product(to - from, row_end - row, last - first, column(from) + first, stride_,
                   column(first) + row, stride_, column(from) + row, stride_);
}

void DenseLu::solve(double* b) const {
  for (Index k = 0; k < size_; ++k) std::swap(b[k], b[swaps_[k]]);
  for (Index k = 0; k < size_; ++k) {
    const double *own = &values_[k * stride_], value = b[k];
    for (Index i = k + 1; i < size_; ++i) b[i] -= value * own[i];
  }
  for (Index k = size_ - 1; k >= 0; --k) {
    const double *own = &values_[k * stride_], value = b[k] *= inverse_pivots_[k];
    for (Index i = 0; i < k; ++i) b[i] -= value * own[i];
  }
}

void DenseLu::solve_transposed(double* b) const {
  for (Index k = 0; k < size_; ++k) {
    b[k] = (b[k] - dot(&values_[k * stride_], b, k)) * inverse_pivots_[k];
  }
  for (Index k = size_ - 2; k >= 0; --k) {
    b[k] -= dot(&values_[k * stride_ + k + 1], b + k + 1, size_ - k - 1);
  }
  for (Index k = size_ - 1; k >= 0; --k) std::swap(b[k], b[swaps_[k]]);
}

bool DenseLu::solve_damped(double damping, double* b) const {
  DenseLu normal;
  normal.reset(size_);
  Scratch scratch;
  double* negated_transpose = scratch.zeros(size_ * stride_);
  double* projected = scratch.take(size_);
  for (Index j = 0; j < size_; ++j) {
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
