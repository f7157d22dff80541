// The probability of missing every entry of a sparse game.
#pragma once

#include "games/sparse/sparse_index.hpp"

namespace nashfast {

// For each action, the probability that the others complete it to a joint action that is not
// listed. One minus the listed probability would cancel, so this adds up the gaps between the
// sorted entries instead: a small result has all its digits, and an impossible one is exactly zero.
void unlisted_probabilities(const Shape& shape, const KeyLayout& layout, const SparseIndex& index,
                            const double* x, double* out);

}  // namespace nashfast
