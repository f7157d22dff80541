// A smaller game, each of whose equilibria gives one of a table.
#pragma once

#include <memory>
#include <vector>

#include "solvers/portfolio/search.hpp"

namespace nashfast {

struct Reduction {
  std::unique_ptr<ExactGame> game;  // null if there is none worth having
  // For each place in the table's flat profile, the place in the smaller game's, or -1 for an
  // action that is not played.
  std::vector<Index> sources;
  Index payoffs_read = 0;
};

// Gives interchangeable players one strategy. Such an equilibrium always exists (Nash, 1951).
Reduction share_strategies(const ExactGame& game);

// Leaves out each action that another equals or beats against everything: copies, and actions that
// are weakly dominated. One round of it.
Reduction drop_dominated(const DenseTable& table);

// The whole portfolio again, on the smaller game. Null if there is none.
std::unique_ptr<Search> make_reduced_search(Linearisation& model, Reduction reduction);

}  // namespace nashfast
