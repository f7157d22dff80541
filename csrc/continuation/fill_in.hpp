// How much of a sparse Jacobian turns dense as it is factorised.
#pragma once

#include "games/exact_game.hpp"

namespace nashfast {

// The share of the roles that is left when eliminating those with the fewest neighbours first stops
// being cheap: none of a tree, little of a grid, and over a quarter of a random graph.
double dense_share(const Blocks& h);

}  // namespace nashfast
