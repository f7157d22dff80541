// Local search for a polymatrix game of many players who each face only a few others.
//
// There a path's length grows exponentially with the players, but equilibria in which few players
// mix are plentiful. Annealing over pure strategies and mixing pairs leaves only a few players
// unhappy, and a short path of bonuses then tries to cure those.
#pragma once

#include <memory>

#include "solvers/portfolio/search.hpp"

namespace nashfast {

bool suits_repair(const ExactGame& game);
std::unique_ptr<Search> make_repair_search(Linearisation& model, Stream stream);

}  // namespace nashfast
