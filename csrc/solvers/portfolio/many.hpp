// The default solver on a stack of small games of one shape, each on one thread.
#pragma once

#include <vector>

#include "games/dense/dense_table.hpp"

namespace nashfast {

// `stack` has axes (games, players, m_1, ..., m_n). Writes each game's flat profile, its players'
// payoffs, its exploitability and whether that is down to rounding error.
void solve_many(const StridedTensor& stack, Index games, const std::vector<Index>& actions,
                double* profiles, double* payoffs, double* exploitabilities, bool* converged);

}  // namespace nashfast
