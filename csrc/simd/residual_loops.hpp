// The sums over sampled payoff rows from which the two-sample loss follows.
#pragma once

#include "simd/vec.hpp"

namespace nashfast {
namespace {

// For R rows, adds Σ d² to `squares`, and the square of each row's Σ d to `squared_totals`.
template <int R>
void add_some_residuals(const double* const* rows, Index length, const double* shift,
                        const double* const* upcoming, double* sum, Vec<>& squares,
                        Vec<double, 2>& squared_totals) {
  const Index last = (length - 1) & -kLanes<>;
  const Vec<> left = broadcast(1.0 * (length - last));
  Vec<> first[R], row_sums[R + 1] = {}, own_squares[2] = {};
  for (int r = 0; r < R; ++r) first[r] = broadcast(rows[r][0]);
  const auto add_vector = [&](auto at, bool is_last) {
    const Vec<> offset = at.load(shift);
    Vec<> all = at.load(sum);
    for (int r = 0; r < R; ++r) {
      Vec<> d = at.load(rows[r]) - first[r] - offset;
      if (is_last) d = where_less(lane_numbers(), left, d, Vec<>{});
      all = all + d;
      row_sums[r] = row_sums[r] + d;
      own_squares[r / 2] = own_squares[r / 2] + d * d;
    }
    at.store(sum, all);
  };
  for (Index a = 0; a < last; a += kLanes<>) {
    for (int r = 0; r < R && upcoming && a % 8 == 0; ++r) prefetch(upcoming[r] + a);
    add_vector(At<double, 1>{a}, false);
  }
  for (int r = 0; r < R && upcoming; ++r)
    prefetch(upcoming[r] + last), prefetch(upcoming[r] + length - 1);
  for_each_vector(last, length, [&](auto at) { add_vector(at, true); });
  squares = squares + (own_squares[0] + own_squares[1]);
  for (int r = 0; r < R; r += 2) {
    const auto each = totals(row_sums[r], row_sums[r + 1]);
    squared_totals = squared_totals + each * each;
  }
}

NASHFAST_LOOP double add_residuals(const double* const* rows, Index count, Index length,
                                   const double* shift, bool distant, double* sum) {
  // About as many cache lines in flight as a core can wait for.
  const Index lead = length <= 8 ? 24 : length <= 32 ? 12 : length <= 128 ? 8 : 4;
  Vec<> squares{};
  Vec<double, 2> squared_totals{};
  Index i = 0;
  for (; i + 4 <= count; i += 4) {
    const double* const* upcoming = distant && i + lead + 4 <= count ? rows + i + lead : nullptr;
    add_some_residuals<4>(rows + i, length, shift, upcoming, sum, squares, squared_totals);
  }
  for (; i < count; ++i) {
    add_some_residuals<1>(rows + i, length, shift, nullptr, sum, squares, squared_totals);
  }
  return total(squares) - (squared_totals.lanes[0] + squared_totals.lanes[1]) / length;
}

}  // namespace
}  // namespace nashfast
