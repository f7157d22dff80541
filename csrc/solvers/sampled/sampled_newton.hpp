// The default method for a game that can only be sampled.
//
// A round plays the current profile. Each query tells every player the payoff of the action that
// they drew, so it serves them all, for the deviation payoffs and for their Jacobian. Then comes
// one Levenberg-Marquardt step (barrier_step.hpp). Rounds grow with the queries spent, and the
// barrier that keeps rare actions sampled falls with the noise, so nothing depends on the budget.
// Once the profile has settled, the answer comes from all the rounds near it (hedge.hpp). Steps
// that get stuck above the noise begin again from a random profile, and the best answer is kept.
// The Jacobian also gives control variates, which take out much of the noise of the others' draws.
#pragma once

#include <memory>

#include "solvers/solver.hpp"

namespace nashfast {

// An empty `start` is the uniform profile.
std::unique_ptr<Solver> make_sampled_newton(const Game& game, const std::vector<double>& start,
                                            Stream stream);

}  // namespace nashfast
