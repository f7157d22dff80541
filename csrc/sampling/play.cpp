#include "sampling/play.hpp"

#include "core/cost.hpp"
#include "core/parallel.hpp"
#include "core/sampler.hpp"

namespace nashfast {

bool has_bounds(const Game& game) {
  for (int role = 0; role < game.shape().roles(); ++role) {
    if (!std::isfinite(game.range(role).width())) return false;
  }
  return true;
}

Index Play::capacity() const {
  return game_.batching().concurrent ? ceil_div(1 << 17, players_) : game_.batching().queries;
}

void Play::reserve(Index queries) {
  if (queries * players_ <= static_cast<Index>(joints_.size())) return;
  joints_.resize(queries * players_);
  payoffs_.resize(queries * players_);
}

void Play::draw(const double* x, Stream stream, Index first, Index count) {
  reserve(count);
  Scratch scratch;
  Sampler sampler(game_.shape(), scratch);
  sampler.set_profile(x);
  // The sampler writes one player at a time, so a tile must fit the cache.
  const Index tile = std::max<Index>(4096 / players_, 16);
  parallel_for(ceil_div(count, tile), cost::kDrawAction * count * players_, [&](Index part) {
    const Index done = part * tile;
    sampler.draw(stream, first + done, std::min(tile, count - done), joint(done));
  });
}

void Play::ask(Index queries, Stream noise) {
  const Game::Batching batching = game_.batching();
  const Index parts = batching.concurrent ? std::min<Index>(queries, 16) : 1;
  poll_interrupt();
  parallel_for(parts, batching.nanoseconds * queries * players_, [&](Index part) {
    const Index first = part_start(queries, parts, part);
    game_.payoffs(joint(first), part_start(queries, parts, part + 1) - first, noise.child(part),
                  payoffs(first));
  });
}

void Play::widen(Index queries, std::vector<double>& lows, std::vector<double>& highs) {
  for (Index query = 0; query < queries; ++query) {
    for (int player = 0; player < players_; ++player) {
      const int role = game_.shape().role_of(player);
      lows[role] = std::min(lows[role], payoffs(query)[player]);
      highs[role] = std::max(highs[role], payoffs(query)[player]);
    }
  }
}

}  // namespace nashfast
