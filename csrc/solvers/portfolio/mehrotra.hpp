// A two-player constant-sum game is a linear program. Mehrotra's (1992) interior-point method
// solves it in about a dozen factorisations, where pivots and logit steps grow in number with the
// actions.
#pragma once

#include <memory>

#include "solvers/portfolio/search.hpp"

namespace nashfast {

// Whether it is a two-player table whose payoffs, each player's scaled to [0, 1], add up to 1.
bool is_constant_sum(const ExactGame& game);
std::unique_ptr<Search> make_interior_search(Linearisation& model);

}  // namespace nashfast
