// Finds the players of a table who can be swapped, and makes each set of them a role.
#pragma once

#include <memory>
#include <vector>

#include "games/symmetric/symmetric.hpp"

namespace nashfast {

struct Interchangeable {
  std::vector<std::vector<int>> roles;  // the players of each, in the order of their first
  Index payoffs_read = 0;
};

enum class Scrutiny {
  kSample,       // for a caller who checks on the table whatever comes of it
  kEveryPayoff,  // none differs by more than rounding
};

// Both need a game with a table.
Interchangeable find_interchangeable(const ExactGame& game, Scrutiny scrutiny);
std::unique_ptr<SymmetricGame> merge_players(const ExactGame& game, const Interchangeable& found);

}  // namespace nashfast
