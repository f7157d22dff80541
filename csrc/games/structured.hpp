// What the symmetric, sparse and polymatrix games share.
#pragma once

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

#include "games/game.hpp"

namespace nashfast {

inline bool is_payoff(double value) { return std::abs(value) <= kLargestPayoff; }

[[noreturn]] inline void refuse_payoff(const std::string& place, double value) {
  throw std::invalid_argument(place + " is " + describe_number(value) +
                              "; payoffs must be finite, and at most 1e300 in size");
}

// Batches whose joint actions and sampled rows fit the cache, however large the game.
inline Game::Batching batching_in_cache(const Shape& shape, bool distant, double nanoseconds) {
  const Index joint_actions = ceil_div(1 << 15, std::max<Index>(shape.size(), shape.players()));
  return {std::clamp<Index>(joint_actions, 8, 256) * shape.size(), true, distant, nanoseconds};
}

}  // namespace nashfast
