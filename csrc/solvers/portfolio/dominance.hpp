// Dominance of one action by another, in a table of payoffs against configurations of the others.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "core/types.hpp"

namespace nashfast {

// Which payoffs count as equal.
struct Ties {
  double precision = 0;  // relative, for payoffs that are not whole numbers below 2^48
  double margin = 0;     // absolute

  double rounding(double payoff) const {
    const double size = std::abs(payoff);
    return size < 0x1p48 && payoff == static_cast<Index>(payoff) ? 0 : precision * size;
  }
  bool is_ahead(double a, double b) const {
    return a - b > margin && a - b > margin + std::max(rounding(a), rounding(b));
  }
};

// A rival is ahead in every row; or never behind and somewhere ahead; or just never behind.
enum class Dominance { kStrict, kWeak, kOrCopy };

// For each action of the (rows, actions) payoffs, a rival that has none itself, or -1.
std::vector<Index> find_rivals(const double* payoffs, Index rows, Index actions, Dominance kind,
                               Ties ties);

}  // namespace nashfast
