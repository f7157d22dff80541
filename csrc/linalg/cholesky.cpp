#include "linalg/cholesky.hpp"

#include <algorithm>
#include <cmath>

#include "core/cost.hpp"
#include "core/memory.hpp"
#include "core/parallel.hpp"
#include "core/simplex.hpp"
#include "linalg/product.hpp"
#include "simd/padding.hpp"

namespace nashfast {
namespace {

// Of its diagonal entry, the least pivot that is more than rounding error.
constexpr double kLeastPivot = 1e-15;

}  // namespace

void add_outer_products(PaddedRows a, PaddedRows b, const double* weights, Index count,
                        Submatrix out) {
  constexpr Index kStrip = 48, kDepth = 128;
  const double work = cost::kMultiplyAdd * count * a.length * b.length;
  parallel_for(ceil_div(a.length, kStrip), work, [&](Index strip) {
    const Index top = strip * kStrip, rows = std::min(kStrip, a.length - top);
    const Index left = a.first == b.first ? top : 0;
    Scratch scratch;
    double* negated = scratch.take(rows * std::min(kDepth, count));
    for (Index first = 0; first < count; first += kDepth) {
      const Index depth = std::min(kDepth, count - first);
      for (Index i = 0; i < depth; ++i) {
        const double *row = a.first + (first + i) * a.stride + top, weight = -weights[first + i];
        for (Index j = 0; j < rows; ++j) negated[j * depth + i] = weight * row[j];
      }
      subtract_product(rows, padded(b.length - left), depth, negated, depth,
                       b.first + first * b.stride + left, b.stride,
                       out.first + top * out.stride + left, out.stride);
      if (work > cost::kBetweenPolls) poll_interrupt();
    }
  });
}

void ArrowCholesky::reset(const std::vector<Index>& blocks, Index tail) {
  panels_.clear();
  panel_of_.clear();
  Index entries = 0;
  const auto add = [&](Index size, Index border) {
    const Index first = panel_of_.size(), stride = border + padded(tail) + padded(1);
    panel_of_.resize(first + size, panels_.size());
    panels_.push_back({first, size, border, stride, entries});
    entries += size * stride;
  };
  for (const Index size : blocks) add(size, padded(size));
  add(tail, 0);
  if (entries > 1 << 20) require_memory(8.0 * entries, "the solver's linear system");
  assign_zeros(values_, entries);
  inverse_pivots_.resize(panel_of_.size());
}

Submatrix ArrowCholesky::at(Index i, Index j) {
  const Panel& panel = panels_[panel_of_[i]];
  const Index tail = panels_.back().first;
  const Index column = j < tail ? j - panel.first : panel.border + j - tail;
  return {&values_[panel.start + (i - panel.first) * panel.stride + column], panel.stride};
}

void ArrowCholesky::factor() {
  // Until its row is factored, a place in inverse_pivots_ holds the least pivot to accept.
  for (Index i = 0; i < panel_of_.size(); ++i) inverse_pivots_[i] = kLeastPivot * *at(i, i).first;
  const Panel& tail = panels_.back();
  for (const Panel& panel : panels_) {
    factor_rows(panel, 0, panel.size);
    if (&panel == &tail || tail.size == 0) continue;
    const std::vector<double> minus_ones(panel.size, -1.0);
    const PaddedRows border{values_.data() + panel.start + panel.border, tail.size, panel.stride};
    add_outer_products(border, border, minus_ones.data(), panel.size, at(tail.first, tail.first));
  }
}

// Recursive, so that nearly all the work is in matrix products.
void ArrowCholesky::factor_rows(const Panel& panel, Index first, Index last) {
  const Index stride = panel.stride, width = stride - padded(1);
  double* const rows = values_.data() + panel.start;
  if (last - first > padded(1)) {
    const Index middle = first + padded((last - first) / 2);
    factor_rows(panel, first, middle);
    const std::vector<double> minus_ones(middle - first, -1.0);
    const double* corner = rows + first * stride + middle;
    add_outer_products({corner, last - middle, stride}, {corner, width - middle, stride},
                       minus_ones.data(), middle - first,
                       {rows + middle * stride + middle, stride});
    return factor_rows(panel, middle, last);
  }
  for (Index k = first; k < last; ++k) {
    double *own = rows + k * stride, &inverse = inverse_pivots_[panel.first + k];
    const double scale = inverse = own[k] > inverse ? 1 / std::sqrt(own[k]) : 0;
    for (Index j = k; j < width; ++j) own[j] *= scale;
    for (Index i = k + 1; i < last; ++i) {
      double *later = rows + i * stride, factor = own[i];
      for (Index j = i; j < width; ++j) later[j] -= factor * own[j];
    }
  }
}

void ArrowCholesky::solve(double* b) const {
  const Panel& tail = panels_.back();
  const auto shared = [&](const Panel& panel) { return &panel == &tail ? 0 : tail.size; };
  double* const end = b + tail.first;
  for (const Panel& panel : panels_) {
    double* own = b + panel.first;
    for (Index k = 0, size = shared(panel); k < panel.size; ++k) {
      const double* row = &values_[panel.start + k * panel.stride];
      const double value = own[k] *= inverse_pivots_[panel.first + k];
      for (Index j = k + 1; j < panel.size; ++j) own[j] -= value * row[j];
      for (Index j = 0; j < size; ++j) end[j] -= value * row[panel.border + j];
    }
  }
  for (auto panel = panels_.rbegin(); panel != panels_.rend(); ++panel) {
    double* own = b + panel->first;
    for (Index k = panel->size - 1; k >= 0; --k) {
      const double* row = &values_[panel->start + k * panel->stride];
      own[k] -= dot(row + k + 1, own + k + 1, panel->size - k - 1) +
                dot(row + panel->border, end, shared(*panel));
      own[k] *= inverse_pivots_[panel->first + k];
    }
  }
}

}  // namespace nashfast
