// A reusable batch of joint actions and everyone's payoffs for them.
#pragma once

#include <vector>

#include "games/game.hpp"

namespace nashfast {

// Whether every role's range of payoffs is known.
bool has_bounds(const Game& game);

class Play {
 public:
  explicit Play(const Game& game) : game_(game), players_(game.shape().players()) {}

  // The most queries that one batch should have.
  Index capacity() const;
  void reserve(Index queries);
  Action* joint(Index query) { return joints_.data() + query * players_; }
  double* payoffs(Index query) { return payoffs_.data() + query * players_; }

  // Fills the batch with the stream's draws from x, from number `first` on.
  void draw(const double* x, Stream stream, Index first, Index count);
  // Finds the payoffs of the first `queries` joint actions.
  void ask(Index queries, Stream noise);
  // Widens each role's range to take in those payoffs.
  void widen(Index queries, std::vector<double>& lows, std::vector<double>& highs);

 private:
  const Game& game_;
  const Index players_;
  std::vector<Action> joints_;
  std::vector<double> payoffs_;
};

}  // namespace nashfast
