// Sums over a symmetric game's rows, each weighted by the probability of its configuration.
#pragma once

#include "core/memory.hpp"
#include "games/symmetric/configurations.hpp"
#include "simd/kernels.hpp"

namespace nashfast {

// The multinomial n! Π x^c / c! of n players over a list of actions, as scale · Π factor(j)[c_j].
// Each factor is taken relative to its largest value, so that no n overflows or underflows it, and
// is a recurrence from there, which keeps the digits that a sum of log-factorials would cancel.
struct Multinomial {
  // x may be off the simplex. The arrays live in `scratch`.
  Multinomial(const double* x, const Action* actions, Index size, Index players, Scratch& scratch);

  const double* factor(Index j) const { return factors + j * (players + 1); }
  // How many terms it has.
  double terms() const;

  const Action* actions;
  Index size, players;
  Index support = 0;
  double scale = 1;
  double* factors;
  double* unplayed;  // unplayed[j]: the product of factor(i)[0] for i < j
};

// One role among a player's opponents. Most draw their actions, and up to two are pinned to theirs.
struct Opponents {
  static constexpr Action kNone = 0x7fffffff;

  const Multinomial* drawn;
  const Multisets* multisets;
  Index stride;                     // of their rank, in elements of the table
  Action pins[2] = {kNone, kNone};  // ascending, and among drawn->actions
};

// A share of the sum: the parts split it the same way on any number of threads.
struct Share {
  Index part = 0, parts = 1;
};

// out += Σ weight · row, without the multinomials' scales. `add` is a kernel such as add_rows.
// Visits only rows of non-zero weight.
void add_weighted_rows(const Opponents* roles, int count, Share share, const void* table,
                       Index length, decltype(TableKernels::add_rows) add, double* out);

}  // namespace nashfast
