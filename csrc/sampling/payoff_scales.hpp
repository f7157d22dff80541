// The unit of each role's payoffs, by which a solver sets its temperatures and steps.
#pragma once

#include <vector>

#include "games/game.hpp"

namespace nashfast {

// None if the game knows its ranges.
Index payoff_scale_queries(const Game& game);

// Each role's range if known, or else the range seen in some uniform play. 1 in place of 0.
std::vector<double> payoff_scales(const Game& game, Stream stream);

}  // namespace nashfast
