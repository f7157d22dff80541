// The losses that came before the paper's, as functions of the deviation payoffs: Table 1 of Gemp,
// Marris and Piliouras (ICLR 2024).
#pragma once

#include "sampling/estimators.hpp"

namespace nashfast {

struct EarlierLoss {
  enum Kind { kExploitability, kNashConv, kSquaredGains, kGradientNikaidoIsoda };
  Kind kind;
  double parameter;  // τ for the first two, and the step for the last

  double operator()(const Shape& shape, const double* x, const double* g) const;
};

// The mean of the loss when one draw of the others' actions stands in for their strategies.
void sampled_earlier_losses(const Game& game, EarlierLoss loss, const double* x, Index profiles,
                            Index samples, Stream stream, Estimate* out);

}  // namespace nashfast
