// The losses that came before the paper's (its Table 1), as functions of the deviation payoffs.
#pragma once

#include "sampling/estimators.hpp"

namespace nashfast {

struct EarlierLoss {
  // In the order of the table in nashfast/losses.py.
  enum Kind { kExploitability, kNashConv, kSquaredGains, kGradientNikaidoIsoda };
  Kind kind;
  double parameter;  // τ for the first two, and the step for the last

  // g holds one pointer for each role.
  double operator()(const Shape& shape, const double* x, const double* const* g) const;
};

// One value for each of `profiles` flat profiles.
void exact_earlier_losses(const ExactGame& game, EarlierLoss loss, const double* x, Index profiles,
                          double* out);

// The mean of the loss when one draw of the others' actions stands in for their strategies.
void sampled_earlier_losses(const Game& game, EarlierLoss loss, const double* x, Index profiles,
                            Index samples, Stream stream, Estimate* out);

}  // namespace nashfast
