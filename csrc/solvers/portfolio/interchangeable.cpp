// Gives the players whom a sample of the payoffs cannot tell apart one strategy.
#include "games/symmetric/interchangeable.hpp"

#include "solvers/portfolio/reduction.hpp"

namespace nashfast {

Reduction share_strategies(const ExactGame& game) {
  const Shape& shape = game.shape();
  const Interchangeable found = find_interchangeable(game, Scrutiny::kSample);
  Reduction reduction;
  reduction.payoffs_read = found.payoffs_read;
  if (found.roles.size() == shape.players()) return reduction;

  reduction.game = merge_players(game, found);
  reduction.payoffs_read += reduction.game->exact_queries();
  reduction.sources.resize(shape.size());
  const Shape& shared = reduction.game->shape();
  for (int role = 0; role < shared.roles(); ++role) {
    for (const int player : found.roles[role]) {
      for (Index a = 0; a < shared.actions(role); ++a)
        reduction.sources[shape.start(player) + a] = shared.start(role) + a;
    }
  }
  return reduction;
}

}  // namespace nashfast
