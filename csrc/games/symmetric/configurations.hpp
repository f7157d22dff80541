// The rows of a symmetric game: how many of the other players take each action.
#pragma once

#include <vector>

#include "core/shape.hpp"

namespace nashfast {

// C(actions + players - 1, players), which may be infinite.
double count_multisets(Index actions, Index players);

// Numbers the ways in which interchangeable players can pick actions, in colexicographic order: by
// the players on the last action, then by those on the one before it, and so on.
class Multisets {
 public:
  Multisets(Index actions, Index most_players);

  // The ways for `players` to pick among the actions up to `action`.
  Index ways(Index action, Index players) const { return ways_[action * width_ + players]; }
  // With the players sorted by action, a rank is the sum of this over their places.
  Index term(Index action, Index place) const {
    return ways(action, place + 1) - ways(action, place);
  }

  Index rank(const Action* sorted, Index players) const;
  // ranks[a]: the rank once a player of action a has left, for each a that is played.
  void ranks_without(const Action* sorted, Index players, Index* ranks) const;
  // ranks[a]: the rank once another player has joined with action a, for every a.
  void ranks_with(const Action* sorted, Index players, Index* ranks) const;

  // Calls visit(action, its players) for each action that is played, from the last to the first.
  template <class Visit>
  void unrank(Index rank, Index players, const Visit& visit) const {
    while (players > 0) {
      const Index action = first_true(actions_, [&](Index a) { return ways(a, players) > rank; });
      const Index from_end = ways(action, players) - rank;
      const Index rest = first_true(players, [&](Index n) { return ways(action, n) >= from_end; });
      visit(action, players - rest);
      rank = ways(action, rest) - from_end;
      players = rest;
    }
  }

 private:
  template <class Test>
  static Index first_true(Index end, const Test& test) {
    Index first = 0;
    while (first < end) {
      const Index middle = (first + end) / 2;
      if (test(middle)) {
        end = middle;
      } else {
        first = middle + 1;
      }
    }
    return first;
  }

  Index actions_, width_;
  std::vector<Index> ways_;
};

// Steps to the sorted actions of the next rank. After the last it gives the first, and false.
bool next_multiset(Action* sorted, Index players, Index actions);

// A role's row is Σ stride(role, other) · (the rank of its opponents in `other`), and the last role
// varies fastest.
class Configurations {
 public:
  // Throws TooLarge, unless there is room for `bytes` for each payoff of every row.
  Configurations(const Shape& shape, double bytes);

  const Shape& shape() const { return shape_; }
  const Multisets& multisets(int role) const { return multisets_[role]; }
  Index rows(int role) const { return rows_[role]; }
  Index stride(int role, int other) const { return strides_[Index{role} * shape_.roles() + other]; }

  // Writes shape().size() counts.
  void counts(int role, Index row, Index* out) const;

 private:
  Shape shape_;
  std::vector<Multisets> multisets_;
  std::vector<Index> rows_, strides_;
};

// `bins` has room for `actions` counts.
void sort_actions(const Action* played, Index players, Index actions, Index* bins, Action* sorted);

}  // namespace nashfast
