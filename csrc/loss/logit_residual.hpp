// How far a profile is from a logit equilibrium (McKelvey and Palfrey, 1995): the spread of the
// residual g - τ ln x over each role's actions, in payoff units. It is zero exactly at one, and
// bounds the gain in the game with entropy.
#pragma once

#include "loss/verdict.hpp"

namespace nashfast {

struct LogitResidual {
  double largest = 0;  // over the roles, as a fraction of each one's range
  bool met = true;
};

// From x's deviation payoffs. Only the tolerance's first two limits count.
LogitResidual logit_residual(const Game& game, const double* x, const double* g, double tau,
                             const Tolerance& tolerance);

}  // namespace nashfast
