#include "games/game.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "core/memory.hpp"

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

Game::Batching Game::batching_of_rows(bool distant, double nanoseconds) const {
  const Index width = std::max<Index>(shape_.size(), shape_.players());
  const Index fewest = std::min<Index>(ceil_div(1 << 21, width), 32);
  const Index joint_actions = std::clamp<Index>(ceil_div(1 << 15, width), fewest, 256);
  return {joint_actions * shape_.size(), true, distant, nanoseconds};
}

}  // namespace nashfast
