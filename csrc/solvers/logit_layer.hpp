// A logit equilibrium (McKelvey and Palfrey, 1995) as a function of the payoffs, for those who need
// many: its value, and its derivative by the implicit function theorem.
#pragma once

#include "games/exact_game.hpp"

namespace nashfast {

// Writes where the principal branch first reaches τ, or how far it got. Returns whether it arrived,
// and if asked, at a point that is `differentiable`: where the branch neither turns nor forks.
bool principal_logit(const ExactGame& game, double tau, double* x, bool differentiable = false);

// Moves x to the logit equilibrium that Newton's method finds from it, if that finds one quickly.
bool newton_to_logit(const ExactGame& game, double tau, double* x);

// Moves x to a logit equilibrium near it, if it finds one: the nearer of Newton's and of the one in
// which players end if they keep moving towards their logit responses.
bool nearby_logit(const ExactGame& game, double tau, double* x);

enum class Regularity { kRegular, kNoEquilibrium, kTie, kSingular };

// The derivative dx of the equilibrium at x, or just beside it, as each action's payoff gains its
// `bonus`. At τ = 0 that is a Nash equilibrium. Only a regular one has a derivative.
Regularity push_forward(const ExactGame& game, double tau, const double* x, const double* bonus,
                        double* dx);

// At the equilibrium x: from a function's gradient by the profile to its gradient w by a bonus on
// each action's payoff, in one transposed solve.
void differentiate_logit(const ExactGame& game, double tau, const double* x,
                         const double* cotangent, double* w);

}  // namespace nashfast
