// A stack of small games of one shape, each of which is worked on by one thread.
#pragma once

#include <functional>

#include "games/dense/dense.hpp"

namespace nashfast {

struct Stack {
  StridedTensor payoffs;  // with axes (games, players, m_1, ..., m_n)
  Index games;
  std::vector<Index> actions;

  // Calls visit(i, game) for each game that is `wanted`. One with a payoff that is not finite is
  // left out if `lenient`, and otherwise refused by its number.
  void for_each(bool lenient, const std::function<bool(Index)>& wanted,
                const std::function<void(Index, const DenseGame&)>& visit) const;
};

// For each game: its flat profile, its players' payoffs, its exploitability, and whether it is
// done.
struct Answers {
  double *profiles, *payoffs, *exploitabilities;
  bool* converged;
};

// Finds a logit equilibrium where a game's τ is positive, and otherwise a Nash equilibrium: the
// default method's, or if `principal` the limit of the logit branch. If `warm`, it starts from the
// profiles in `answers`. A game that the deadline keeps it from judging is left unjudged.
void solve_many(const Stack& stack, const double* taus, bool principal, bool warm, Answers answers);
// Judges the profiles whose exploitability is NaN, which it calls unconverged.
void judge_the_rest(const Stack& stack, Answers answers);

}  // namespace nashfast
