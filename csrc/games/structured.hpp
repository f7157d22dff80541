// What the symmetric, sparse and polymatrix games share.
#pragma once

#include <algorithm>

#include "games/game.hpp"

namespace nashfast {

// Batches whose sampled rows fit the cache or, in a large game, are enough to pay for a pass over
// it.
inline Game::Batching batching_of_rows(const Shape& shape, bool distant, double nanoseconds) {
  const Index width = std::max<Index>(shape.size(), shape.players());
  const Index fewest = std::min<Index>(ceil_div(1 << 21, width), 32);
  const Index joint_actions = std::clamp<Index>(ceil_div(1 << 15, width), fewest, 256);
  return {joint_actions * shape.size(), true, distant, nanoseconds};
}

}  // namespace nashfast
