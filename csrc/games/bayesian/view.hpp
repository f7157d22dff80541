// One player's view of a profile: the rows of their table that it reaches, and how likely each is.
//
// The others are brought in one at a time. Each turns the weights' axis of their type into an axis
// of the table's rows, so the work follows the axes that the payoffs and the prior really have.
#pragma once

#include <cstdint>

#include "games/bayesian/bayesian.hpp"

namespace nashfast {

class BayesianGame::View {
 public:
  // Rows of a slab. Each has an array of weights, over the types of the players still pending.
  struct Rows {
    Index count;
    const Index* starts;
    const double* weights;
    std::uint32_t pending;  // a bit for each player
  };

  // Starts count `unit` for each row: its length in the table, or 1 in what collapse() returns.
  View(const BayesianGame& game, int player, const double* x, Index unit, Scratch& scratch);

  // Before any other player is brought in.
  Rows given(int role, Scratch& scratch) const;
  // Where the other's player is of that type, and takes their first action.
  Rows against(const Rows& rows, int other, Scratch& scratch) const;
  // What to add to the starts, for `other` to take this action.
  Index shift(int other, Action action) const;
  // With every pending player following the profile.
  WeightedRows settled(Rows rows, Scratch& scratch) const;

  // The expected payoff of each of the role's actions.
  void expect(int role, WeightedRows rows, Index shift, bool absolute, double* out) const;
  // Each row of the role's slab, as one number: its product with w, over the evidence.
  const double* collapse(int role, const double* w, Scratch& scratch) const;

 private:
  // A player's strategies, summed over whatever neither the prior nor the table tells apart.
  struct Behaviour {
    struct Term {
      Index type, slot;
      double weight;
    };
    const Term* terms;
    Index term_count;
    const Index* starts;  // of each slot
    Index slots;
  };
  struct Other {
    Index types, actions, stride;  // of the table
    Behaviour behaviour;
  };

  Behaviour summarise(int player, const double* x, Scratch& scratch) const;
  Rows bring_in(const Rows& rows, int player, const Behaviour& behaviour, Scratch& scratch) const;
  Rows fix_type(const Rows& rows, int role, Index start, double weight, Scratch& scratch) const;
  const double* slab(int role) const;

  const BayesianGame& game_;
  const Table& table_;
  Other* others_;  // by player
};

}  // namespace nashfast
