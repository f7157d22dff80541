// The sums over sampled payoff rows from which the two-sample loss follows.
#pragma once

namespace nashfast {
namespace {

// R rows, of V vectors each or, if V is 0, of any length.
// Adds Σ d² to `squares`, and the square of each row's Σ d to `squared_totals`.
template <int R, int V>
inline void add_some_residuals(const double* const* rows, Index length, const double* shift,
                               Vec last_lanes, const double* const* upcoming, double* sum,
                               Vec& squares, Vec& squared_totals) {
  const Index last = (V ? V * kLanes : padded(length)) - kLanes;
  Vec first[R], totals[4], own_squares[R];
  for (int r = 0; r < 4; ++r) totals[r] = broadcast(0);
  for (int r = 0; r < R; ++r) first[r] = broadcast(rows[r][0]), own_squares[r] = broadcast(0);
  const auto add_vector = [&](Index a, bool is_last) {
    const Vec offset = load(shift + a);
    Vec all = broadcast(0);
    for (int r = 0; r < R; ++r) {
      Vec d = load(rows[r] + a) - first[r] - offset;
      if (is_last) d = keep(d, last_lanes);
      all = r ? all + d : d;
      totals[r] = totals[r] + d;
      own_squares[r / 2] = multiply_add(d, d, own_squares[r / 2]);
    }
    store(sum + a, load(sum + a) + all);
  };
  for (Index a = 0; a < last; a += kLanes) {
    if (upcoming && a % (2 * kLanes) == 0) {
      for (int r = 0; r < R; ++r) fetch(upcoming[r] + a);
    }
    add_vector(a, false);
  }
  if (upcoming) {
    for (int r = 0; r < R; ++r) fetch(upcoming[r] + last), fetch(upcoming[r] + length - 1);
  }
  add_vector(last, true);
  for (int r = 0; r < (R + 1) / 2; ++r) squares = squares + own_squares[r];
  const Vec each = sum_each(totals[0], totals[1], totals[2], totals[3]);
  squared_totals = multiply_add(each, each, squared_totals);
}

template <int V>
double add_residuals_of_width(const double* const* rows, Index count, Index length,
                              const double* shift, bool distant, double* sum) {
  // About as many cache lines in flight as a core can wait for.
  const Index lead = length <= 8 ? 24 : length <= 32 ? 12 : length <= 128 ? 8 : 4;
  const Vec last_lanes = first_lanes(length - padded(length) + kLanes);
  Vec squares = broadcast(0), squared_totals = broadcast(0);
  Index i = 0;
  for (; i + 4 <= count; i += 4) {
    const double* const* upcoming = distant && i + lead + 4 <= count ? rows + i + lead : nullptr;
    add_some_residuals<4, V>(rows + i, length, shift, last_lanes, upcoming, sum, squares,
                             squared_totals);
  }
  for (; i < count; ++i) {
    add_some_residuals<1, V>(rows + i, length, shift, last_lanes, nullptr, sum, squares,
                             squared_totals);
  }
  double totals[4];
  store(totals, sum_each(squares, squared_totals, squares, squares));
  return totals[0] - totals[1] / length;
}

double add_residuals(const double* const* rows, Index count, Index length, const double* shift,
                     bool distant, double* sum) {
  const auto kernel = length <= kLanes       ? add_residuals_of_width<1>
                      : length <= 2 * kLanes ? add_residuals_of_width<2>
                                             : add_residuals_of_width<0>;
  return kernel(rows, count, length, shift, distant, sum);
}

}  // namespace
}  // namespace nashfast
