// Searches for tables with a structure that nobody declared. Each is null where it finds none.
#pragma once

#include "solvers/portfolio/search.hpp"
#include "solvers/structure/reduction.hpp"

namespace nashfast {

// Two players whose game is zero-sum after rescaling, and shifting by the opponent's action.
std::unique_ptr<Search> make_zero_sum_search(Linearisation& model,
                                             const std::vector<double>& start);
// Two players on a grid of prices, bids or times, in any order.
std::unique_ptr<Search> make_grid_search(Linearisation& model);
// The whole portfolio again, on a smaller game.
std::unique_ptr<Search> make_reduced_search(Linearisation& model, Reduction reduction);

}  // namespace nashfast
