#include "games/game.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/memory.hpp"
#include "games/query_queue.hpp"

namespace nashfast {

PayoffRange PayoffRange::with_exact_offset(double low, double high) {
  // Sterbenz's lemma: the difference of two floats within a factor of two is exact.
  if (low > 0 && high <= 2 * low) return {low, high, low};
  if (high < 0 && low >= 2 * high) return {low, high, high};
  return {low, high, 0};
}

Game::Game(Shape shape) : shape_(std::move(shape)) {
  constexpr double kUnknown = std::numeric_limits<double>::infinity();
  ranges_.assign(shape_.roles(), {-kUnknown, kUnknown});
}

std::vector<RolePair> Game::pairs() const {
  require_memory(4.0 * shape_.roles() * shape_.roles(), "the list of pairs of players");
  std::vector<RolePair> all;
  for (int role = 0; role < shape_.roles(); ++role) {
    for (int other = role; other < shape_.roles(); ++other) {
      if (shape_.opponents(role, other) > 0) all.push_back({role, other});
    }
  }
  return all;
}

void Game::rows(const Action* joints, Index batch, Stream noise, const double** rows,
                double* space) const {
  std::fill_n(space, batch * shape_.size(), 0.0);
  QueryQueue queue(*this, noise, batch * shape_.size());
  for (Index i = 0; i < batch; ++i) {
    for (int role = 0; role < shape_.roles(); ++role) {
      const int player = shape_.first_player(role);
      double* row = space + i * shape_.size() + shape_.start(role);
      rows[role * batch + i] = row;
      for (Action a = 0; a < shape_.actions(role); ++a) {
        queue.ask(joints + i * shape_.players(), {player, a, 1, row + a});
      }
    }
  }
  queue.flush();
}

void Game::sampled_pullback(const Action* joints, Index batch, Stream noise, const double* const* w,
                            double* const* out) const {
  const std::vector<RolePair> all_pairs = pairs();
  QueryQueue queue(*this, noise, batch * block_queries(shape_, all_pairs));
  for (Index i = 0; i < batch; ++i) {
    for (const RolePair pair : all_pairs) {
      for (Action a = 0; a < shape_.actions(pair.role); ++a) {
        for (Action b = 0; b < shape_.actions(pair.other); ++b) {
          queue.ask_block_entry(joints + i * shape_.players(), pair, a, b, 1, w[i], out[i]);
        }
      }
    }
  }
  queue.flush();
}

}  // namespace nashfast
