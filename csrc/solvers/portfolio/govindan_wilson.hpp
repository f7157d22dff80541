// Continuation at τ = 0, on the support alone. Each action gets a random bonus, so large at first
// that the equilibrium is pure, and the equilibria are followed as the bonuses shrink to nothing
// (Govindan and Wilson, 2003). Supports stay small, so a step reads little of the game, and the
// bonuses break every tie along the way. On a linear game this is Lemke's algorithm.
#pragma once

#include <memory>

#include "solvers/portfolio/search.hpp"

namespace nashfast {

// Given a `start`, the first bonuses are the ones that make it an equilibrium.
std::unique_ptr<Search> make_bonus_search(Linearisation& model, Stream stream,
                                          const std::vector<double>& start);

// Only the path from `start`, for at most `steps`.
void follow_bonuses(Linearisation& model, Stream stream, const std::vector<double>& start,
                    int steps, Findings& findings);

}  // namespace nashfast
