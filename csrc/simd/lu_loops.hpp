// LU with partial pivoting in Crout's order, four columns at a time, and its triangular solves.
//
// In that order a panel takes all its updates in one deep product, and is stored once. See
// Dongarra, Duff, Sorensen and van der Vorst, Numerical Linear Algebra for High-Performance
// Computers (1998).
#pragma once

#include "simd/product_loops.hpp"

namespace nashfast {
namespace {

constexpr int kPanel = 4;
static_assert(padded(1) == kPanel);

// Eliminates with the pivot in column C of the panel at (k, k), if C is not -1. In the same pass
// it finds the next column's pivot, whose row it returns.
template <int C>
Index sweep_panel(LuFactors lu, Index k) {
  double* const panel = lu.values + k * lu.stride;
  const Vec<> inverse = broadcast(C < 0 ? 0 : lu.inverse_pivots[k + C]);
  const Vec<> pivot_row = broadcast(1.0 * (k + C));
  Vec<> u[kPanel], best{}, best_row = broadcast(k + C + 1.0);
  for (int j = C + 1; j < kPanel && C >= 0; ++j) u[j] = broadcast(panel[j * lu.stride + k + C]);
  const auto sweep = [&](auto at, bool is_top) {
    const Vec<> rows = broadcast(1.0 * at.index) + lane_numbers();
    const auto below = [&](Vec<> yes, Vec<> no) {
      return is_top ? where_less(pivot_row, rows, yes, no) : yes;
    };
    Vec<> l{};
    if (C >= 0) {
      const Vec<> own = at.load(panel + C * lu.stride);
      l = below(own * inverse, Vec<>{});
      at.store(panel + C * lu.stride, below(l, own));
    }
    for (int j = C + 1; j < (C < 0 ? 1 : kPanel); ++j) {
      Vec<> value = at.load(panel + j * lu.stride);
      if (C >= 0) at.store(panel + j * lu.stride, value = value - l * u[j]);
      if (j > C + 1) continue;
      const Vec<> size = below(absolute(value), Vec<>{});
      best_row = where_less(best, size, rows, best_row);
      best = larger(size, best);
    }
  };
  for_each_vector(k, k + kPanel, [&](auto at) { sweep(at, true); });
  for_each_vector(k + kPanel, lu.size, [&](auto at) { sweep(at, false); });
  // Of equal entries, the first.
  const Vec<> rows = where_less(best, broadcast(largest(best)), broadcast(1e18), best_row);
  return static_cast<Index>(-largest(Vec<>{} - rows));
}

void swap_entries(double* column, Index i, Index j) {
  const double kept = column[i];
  column[i] = column[j], column[j] = kept;
}

// From the panel's column C on, given its pivot's row. Returns the first column that is not done.
template <int C>
Index factor_panel(LuFactors lu, Index k, Index row) {
  if constexpr (C < kPanel) {
    if (k + C == lu.size) return k + C;
    double* const panel = lu.values + k * lu.stride;
    const double pivot = panel[C * lu.stride + row], size = pivot > -pivot ? pivot : -pivot;
    lu.swaps[k + C] = row;
    for (int j = 0; j < kPanel; ++j) swap_entries(panel + j * lu.stride, k + C, row);
    if (!(size > 1e-300 && size < 1e300)) return k + C;
    lu.inverse_pivots[k + C] = 1 / pivot;
    return factor_panel<C + 1>(lu, k, sweep_panel<C>(lu, k));
  }
  return k + C;
}

// u <- L⁻¹ u, for the unit lower triangle of a diagonal block.
void solve_lower_block(const double* l, Index stride, double* u) {
  const double u0 = u[0], u1 = u[1] - l[1] * u0, u2 = u[2] - l[2] * u0 - l[stride + 2] * u1;
  u[3] = u[3] - l[3] * u0 - l[stride + 3] * u1 - l[2 * stride + 3] * u2;
  u[1] = u1, u[2] = u2;
}

// Finishes U's four rows from k on, in the columns [from, to).
void finish_rows(LuFactors lu, Index first, Index k, Index from, Index to) {
  constexpr int kWide = kLanes<> < kPanel ? 4 : 8;  // enough sums to keep the multipliers busy
  const Index s = lu.stride;
  const double* l = lu.values + first * s + k;
  for (Index j = from; j < to && k > first; j += kWide) {
    double* column = lu.values + j * s;
    if (to - j > kPanel) {
      subtract_strip<kWide, 2>(kPanel, k - first, column + first, s, l, s, column + k, s);
    } else {
      subtract_strip<kPanel, 2>(kPanel, k - first, column + first, s, l, s, column + k, s);
    }
  }
  for (Index j = from; j < to; ++j)
    solve_lower_block(lu.values + k * s + k, s, lu.values + j * s + k);
}

// In a tiny matrix each step waits for the last, and a search across lanes only adds to the wait.
template <int N>
Index factor_tiny(LuFactors lu) {
  const Index n = lu.size;
  double (*const a)[N] = reinterpret_cast<double (*)[N]>(lu.values);
  for (Index k = 0; k < n; ++k) {
    Index row = k;
    double best = 0;
    for (Index i = k; i < n; ++i) {
      const double size = a[k][i] > -a[k][i] ? a[k][i] : -a[k][i];
      row = size > best ? i : row;
      best = size > best ? size : best;
    }
    lu.swaps[k] = row;
    const double pivot = a[k][row];
    for (Index j = 0; j <= k; ++j) swap_entries(a[j], k, row);
    if (!(best > 1e-300 && best < 1e300)) return k;
    const double inverse = lu.inverse_pivots[k] = 1 / pivot;
    for (Index i = k + 1; i < n; ++i) a[k][i] *= inverse;
    for (Index j = k + 1; j < n; ++j) {
      swap_entries(a[j], k, row);
      for (Index i = k + 1; i < n; ++i) a[j][i] -= a[k][i] * a[j][k];
    }
  }
  return n;
}

NASHFAST_LOOP Index factor_columns(LuFactors lu, Index first, Index last) {
  if (lu.stride <= 8) return lu.stride == 4 ? factor_tiny<4>(lu) : factor_tiny<8>(lu);
  const Index s = lu.stride;
  for (Index k = first; k < last; k += kPanel) {
    double* const panel = lu.values + k * s;
    if (k > first) {
      subtract_strip<kPanel, 3>(lu.size - k, k - first, panel + first, s, lu.values + first * s + k,
                                s, panel + k, s);
    }
    const Index end = factor_panel<0>(lu, k, sweep_panel<-1>(lu, k));
    if (end < k + kPanel && end < last) return end;
    Index rows[kPanel];
    for (int c = 0; c < kPanel; ++c) rows[c] = k + c < end ? lu.swaps[k + c] : k + c;
    const auto swap_in = [&](Index from, Index to) {
      for (Index j = from; j < to; ++j) {
        for (int c = 0; c < kPanel; ++c) swap_entries(lu.values + j * s, k + c, rows[c]);
      }
    };
    swap_in(0, k), swap_in(k + kPanel, lu.size);
    finish_rows(lu, first, k, k + kPanel, last);
  }
  return last;
}

NASHFAST_LOOP void eliminate(LuFactors lu, Index first, Index last, Index from, Index to) {
  for (Index k = first; k < last; k += kPanel) finish_rows(lu, first, k, from, to);
}

NASHFAST_LOOP void solve(LuFactors lu, double* b) {
  const Index s = lu.stride;
  const auto subtract_panel = [&](Index k, Index from, Index to) {
    Vec<> x[kPanel];
    for (int c = 0; c < kPanel; ++c) x[c] = broadcast(b[k + c]);
    for_each_vector(from, to, [&](auto at) {
      Vec<> sum = at.load(b);
      for (int c = 0; c < kPanel; ++c) sum = sum - x[c] * at.load(lu.values + (k + c) * s);
      at.store(b, sum);
    });
  };
  for (Index k = 0; k < lu.size; k += kPanel) {
    solve_lower_block(lu.values + k * s + k, s, b + k);
    subtract_panel(k, k + kPanel, lu.size);
  }
  for (Index k = padded(lu.size) - kPanel; k >= 0; k -= kPanel) {
    for (int c = kPanel - 1; c >= 0; --c) {
      double x = b[k + c];
      for (int j = kPanel - 1; j > c; --j) x -= lu.values[(k + j) * s + k + c] * b[k + j];
      b[k + c] = x * lu.inverse_pivots[k + c];
    }
    subtract_panel(k, 0, k);
  }
}

NASHFAST_LOOP void solve_transposed(LuFactors lu, double* b) {
  const Index s = lu.stride;
  const auto subtract_dots = [&](Index k, Index from, Index to) {
    Vec<> sums[kPanel] = {};
    for_each_vector(from, to, [&](auto at) {
      for (int c = 0; c < kPanel; ++c)
        sums[c] = sums[c] + at.load(b) * at.load(lu.values + (k + c) * s);
    });
    for (int c = 0; c < kPanel; c += 2)
      store(b + k + c, load<double, 2>(b + k + c) - totals(sums[c], sums[c + 1]));
  };
  for (Index k = 0; k < lu.size; k += kPanel) {
    subtract_dots(k, 0, k);
    for (int c = 0; c < kPanel; ++c) {
      for (int j = 0; j < c; ++j) b[k + c] -= lu.values[(k + c) * s + k + j] * b[k + j];
      b[k + c] *= lu.inverse_pivots[k + c];
    }
  }
  for (Index k = padded(lu.size) - kPanel; k >= 0; k -= kPanel) {
    subtract_dots(k, k + kPanel, padded(lu.size));
    for (int c = kPanel - 2; c >= 0; --c) {
      for (int j = c + 1; j < kPanel; ++j) b[k + c] -= lu.values[(k + c) * s + k + j] * b[k + j];
    }
  }
}

}  // namespace
}  // namespace nashfast
