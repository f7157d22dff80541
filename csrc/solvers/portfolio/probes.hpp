// What a few of a table's payoffs tell of its structure.
//
// A sample takes far less time than reading the table. It can mislead, which costs only time: every
// answer is judged on the game as given.
#pragma once

#include "games/dense/dense_table.hpp"
#include "games/exact_game.hpp"

namespace nashfast {

// The variance of the sum of the players' standardised payoffs, over what it would be if they were
// independent: 0 in a zero-sum game, and 1 + (players - 1) ρ in a covariant one.
double common_interest(const ExactGame& game);

// Whether the first player's payoffs against some actions resemble those against others, as
// they do on a grid of prices, bids or times in whatever order. In a random table they do not.
bool has_similar_actions(const DenseTable& table);

// With two players, the c > 0 for which A + cB is a sum of a function of the row and one of the
// column, or 0. Such a game has the equilibria of a zero-sum game (Moulin and Vial, 1978), as
// contests do.
double zero_sum_ratio(const DenseTable& table);

}  // namespace nashfast
