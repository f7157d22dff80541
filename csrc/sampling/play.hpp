// A reusable batch of joint actions and everyone's payoffs for them.
#pragma once

#include <vector>

#include "core/parallel.hpp"
#include "core/sampler.hpp"
#include "games/game.hpp"

namespace nashfast {

class Play {
 public:
  explicit Play(const Game& game) : game_(game), players_(game.shape().players()) {}

  // The most queries that one batch should have.
  Index capacity() const {
    const Game::Batching batching = game_.batching();
    return batching.concurrent ? ceil_div(1 << 17, players_) : batching.queries;
  }

  void reserve(Index queries) {
    if (queries * players_ <= static_cast<Index>(joints_.size())) return;
    joints_.resize(queries * players_);
    payoffs_.resize(queries * players_);
  }

  Action* joint(Index query) { return joints_.data() + query * players_; }
  double* payoffs(Index query) { return payoffs_.data() + query * players_; }

  // Fills the batch with the stream's draws from number `first` on.
  void draw(const Sampler& sampler, Stream stream, Index first, Index count) {
    reserve(count);
    // The sampler writes one player at a time, so a tile must fit the cache.
    const Index tile = std::max<Index>(4096 / players_, 16);
    parallel_for(ceil_div(count, tile), 2.0 * count * players_, [&](Index part) {
      const Index done = part * tile;
      sampler.draw(stream, first + done, std::min(tile, count - done), joint(done));
    });
  }

  // Finds the payoffs of the first `queries` joint actions.
  void ask(Index queries, Stream noise) {
    const Game::Batching batching = game_.batching();
    const Index parts = batching.concurrent ? std::min<Index>(queries, 16) : 1;
    poll_interrupt();
    parallel_for(parts, batching.nanoseconds * queries * players_, [&](Index part) {
      const Index first = part_start(queries, parts, part);
      game_.payoffs(joint(first), part_start(queries, parts, part + 1) - first, noise.child(part),
                    payoffs_.data() + first * players_);
    });
  }

 private:
  const Game& game_;
  const Index players_;
  std::vector<Action> joints_;
  std::vector<double> payoffs_;
};

}  // namespace nashfast
